export {
  ALARM_HANDLER,
  AlarmHandler,
  type PlainAlarm,
  type PlainAlarmNotice,
  saslSupervisor,
} from './alarm-handler.js';
