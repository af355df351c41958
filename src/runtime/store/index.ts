export { openStore, type StoreOptions } from './level.js';
export { type Retriable, transactionOnce } from './once.js';
export type { Store, Transaction } from './store.js';
export type { Key, Table } from './table.js';
export { type Cluster, importDataDir, openCluster } from './etcd/cluster.js';
export { type ClusterConfig, clusterSchema } from './etcd/config.js';
export { retrying } from './retrying.js';
