export type { ShellClients } from './helpers/helper.js';
export { InsightSession } from './insight/session.js';
export type { Outcome, ShellConnection } from './messages.js';
export { openShell, shellSupervisor } from './server.js';
export { displayOf, runShell } from './terminal.js';
export { attachRemote } from './transport/remote.js';
export { attachLocal } from './transport/socket.js';
