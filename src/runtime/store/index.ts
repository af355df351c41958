export { openStore, type StoreOptions } from './level.js';
export { type Retriable, transactionOnce } from './once.js';
export type { Store, Transaction } from './store.js';
export type { Key, Table } from './table.js';
