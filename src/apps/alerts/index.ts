export { decodeAlert, type LoggedAlert } from './alert-data.js';
export { Alerts, type AlertsOptions } from './client.js';
export { type AlertsConfig, alertsSchema } from './config.js';
export type { PinStatus } from './feedback.js';
export { type AlertFollower, type FollowAlertsOptions, followAlerts } from './follower.js';
export type { AlertPosition } from './log-reader.js';
export type { PinLimit } from './pin.js';
