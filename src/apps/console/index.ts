export { type AlertmanagerConfig, alertmanagerSchema } from './alertmanager/config.js';
export { alertmanagerSupervisor } from './alertmanager/supervisor.js';
export type { ConsoleClients } from './clients.js';
export { type HttpConfig, httpSchema } from './config.js';
export type { ApiRequest, ApiRoute, ApiRoutes, ConsolePage } from './page.js';
export { WebConsole } from './web-console.js';
