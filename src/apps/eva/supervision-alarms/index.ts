export { type SupervisionAlarmsConfig, supervisionAlarmsSchema } from './config.js';
export { supervisionAlarms } from './server.js';
