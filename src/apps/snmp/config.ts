import { isIP } from 'node:net';
import { z } from 'zod';
import { MAX_MESSAGE_SIZE } from './codec/ber.js';

const address = z.string().refine((text) => isIP(text) !== 0, 'expected an IP address');
const port = z.int().min(0).max(65_535);
const community = z.string().min(1).max(255);
const text = z.string().max(255);

/** The `snmp` section of a configuration. */
export const snmpSchema = z.strictObject({
  /** The UDP port to listen on; 0 takes a free one. Without it the agent only sends. */
  port: port.optional(),
  address: address.default('127.0.0.1'),
  communities: z
    .array(z.strictObject({ name: community, access: z.enum(['read', 'write']) }))
    .default([]),
  targets: z
    .array(
      z.strictObject({
        name: z.string().min(1).max(32).optional(),
        address,
        port: port.min(1).default(162),
        version: z.enum(['1', '2c']).default('2c'),
        community,
        tags: z.array(z.string().min(1)).default([]),
      }),
    )
    .default([]),
  /** Modules to serve, by name or by file, and the folders in which to look for modules. */
  mibs: z.array(z.string()).default([]),
  mibPath: z.array(z.string()).default([]),
  /** The system group. A manager's Set of the contact, name or location takes precedence. */
  system: z
    .strictObject({
      description: text,
      objectId: z.string(),
      contact: text,
      name: text,
      location: text,
    })
    .partial()
    .default({}),
  /** Serves the rest of MIB-II from this machine: interfaces, ip, icmp, tcp and udp. */
  mib2: z.boolean().default(false),
  maxMessageSize: z.int().min(484).max(MAX_MESSAGE_SIZE).default(16_384),
  /** Milliseconds that one callback may take before its request gets genErr. */
  instrumentationTimeout: z.number().positive().default(3000),
});

/** The `snmp` section as it is written. */
export type SnmpConfig = z.input<typeof snmpSchema>;
/** The `snmp` section with its defaults. */
export type SnmpSettings = z.output<typeof snmpSchema>;
