import { DiskLogFiles } from '../../../runtime/index.js';
import { type Change, SnmpError } from '../../snmp/index.js';
import { definitionSchema } from '../config.js';
import type { LogRow } from './tables.js';

/** The owner of every log that the system has made. */
export const LOCAL = 'local';

function refuse(column: string, why: string): never {
  throw new SnmpError('inconsistentValue', why, column);
}

function isLogName(name: string): boolean {
  try {
    return new DiskLogFiles('.', name).name === name && !/^\.|[\p{Cc}/\\]/u.test(name);
  } catch {
    return false;
  }
}

/** Refuses what a manager may never do to a row of logTable, whatever the other rows are. */
export function checkLogChange({ action, old, values }: Change<LogRow>): void {
  if (action === 'destroy') {
    if (old?.logOwner === LOCAL) refuse('logRowStatus', 'A local log cannot be destroyed.');
    return;
  }
  if (old?.logRowStatus === 'active') {
    const fixed = (Object.keys(values) as (keyof LogRow)[]).find(
      (column) => column !== 'logAdminStatus' && String(values[column]) !== String(old[column]),
    );
    if (fixed) refuse(fixed, `${fixed} is fixed once the log exists.`);
    return;
  }
  const { logName, logOwner, logMaxSize } = values;
  if (logName !== undefined && !isLogName(logName)) {
    throw new SnmpError('wrongValue', 'That is no name for a log.', 'logName');
  }
  if (!definitionSchema.shape.maxSize.safeParse(logMaxSize).success) {
    throw new SnmpError('wrongValue', 'That is too small for a log.', 'logMaxSize');
  }
  if (logOwner === LOCAL) refuse('logOwner', "The owner 'local' is the system's own.");
}

/** Whether a change brings a log into being. */
export function isActivation({ old, row }: Change<LogRow>): boolean {
  return row?.logRowStatus === 'active' && old?.logRowStatus !== 'active';
}
