import { z } from 'zod';

/** The `cluster` section of a configuration. */
export const clusterSchema = z.strictObject({
  /** The client URLs of etcd's members. */
  etcd: z
    .array(
      z.string().regex(/^https?:\/\/[^/\s@]+$/, 'expected http://HOST:PORT or https://HOST:PORT'),
    )
    .min(1),
  /** Starts every key, so that clusters can share an etcd. */
  prefix: z
    .string()
    .regex(/^[^\0]+\/$/, 'expected text that ends in /')
    .default('/vakt/'),
  /** How long a dead active node keeps its place. etcd counts whole seconds, two at least. */
  lease: z.int().min(2000).multipleOf(1000).default(3000),
  auth: z.strictObject({ username: z.string().min(1), password: z.string() }).optional(),
  /** PEM files: the authority that signed etcd's certificate, and this node's own pair. */
  tls: z
    .strictObject({
      caFile: z.string(),
      certFile: z.string().optional(),
      keyFile: z.string().optional(),
    })
    .optional(),
});

/** The `cluster` section as it is written. */
export type ClusterConfig = z.input<typeof clusterSchema>;
/** The `cluster` section with its defaults. */
export type ClusterSettings = z.output<typeof clusterSchema>;
