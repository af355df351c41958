export type { DismanOptions } from './assembly.js';
export { Disman, type DismanTable } from './client.js';
export { type DismanConfig, dismanSchema } from './config.js';
export type { TriggerConfig, TriggerEventConfig, TriggerObjectsConfig } from './event/config.js';
export type { TriggerCounters } from './event/resources.js';
export type { M2mAlarmConfig, M2mEventConfig } from './m2m/config.js';
