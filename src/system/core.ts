import { z } from 'zod';
import type {
  Behaviour,
  Clock,
  Logger,
  Messenger,
  Network,
  Node,
  Store,
} from '../runtime/index.js';

function implementing<T>(what: string, ...methods: (keyof T)[]): z.ZodType<T, T> {
  const fits = (value: unknown): boolean =>
    methods.every((method) => typeof (value as T)?.[method] === 'function');
  return z.custom<T>(fits, `expected ${what}`);
}

/** The keys of a configuration that belong to no application. */
export const coreKeys = {
  name: z
    .string()
    .regex(/^[\w.@-]{1,64}$/, 'expected 1 to 64 letters, digits or . _ @ -')
    .default('vakt'),
  /** Without it everything is kept in memory. */
  dataDir: z.string().min(1).optional(),
  /** False trades the last moments before a power cut for speed. A crash still loses nothing. */
  fsync: z.boolean().default(true),
  /** A client runs no EVA, log or MESH server, and uses those of its peers. */
  role: z.enum(['server', 'client']).default('server'),
  logger: implementing<Logger>(
    'an object with error, warn and info',
    'error',
    'warn',
    'info',
  ).optional(),
  /** For tests: see `vakt/testing`. */
  clock: implementing<Clock>('a clock', 'now', 'monotonic', 'after', 'defer').optional(),
  network: implementing<Network>('a network', 'bind').optional(),
};

/** The settings that a set of keys gives. */
export type Settings<Keys extends z.ZodRawShape> = z.output<z.ZodObject<typeof coreKeys & Keys>>;

/** An application that has one instance among all nodes, and keeps its tables in `store`. */
export interface Service {
  readonly id: string;
  /** Called each time that this node becomes the active one. */
  start(store: Store): Behaviour<void>;
}

/** Decides where services run: here, nowhere on a client, or on a cluster's active node. */
export interface Services {
  /** What clients of services send through. In a cluster it follows a failover. */
  readonly via: Messenger;
  /** Adds a service after the earlier ones. On a lone server it is running when this resolves. */
  add(service: Service): Promise<void>;
  /** Says that all services are added. */
  ready(): Promise<void>;
}

/** What every application is set up on. */
export interface Core {
  readonly node: Node;
  /** This node's own tables. */
  readonly store: Store;
  /** Starts an application that runs on this node whatever its role. */
  run(id: string, root: Behaviour<void>): Promise<void>;
  /** Adds work for after the node has stopped; the last added runs first. */
  afterStop(close: () => unknown): void;
}
