import { REPORTS, type ReportName } from './reports.js';

/** The counters that SNMPv2-MIB has, and no Report carries. */
export const BASIC_COUNTERS = [
  'snmpInPkts',
  'snmpInBadVersions',
  'snmpInASNParseErrs',
  'snmpInBadCommunityNames',
] as const;

/** How many messages an engine has got, and how many it refused for each reason. */
export type MessageCounters = Record<(typeof BASIC_COUNTERS)[number] | ReportName, number>;

/** A counter at zero for each name. */
export function zeroed<Name extends string>(names: readonly Name[]): Record<Name, number> {
  return Object.fromEntries(names.map((name) => [name, 0])) as Record<Name, number>;
}

/** The counters of an engine that has just started. */
export function messageCounters(): MessageCounters {
  return zeroed([...BASIC_COUNTERS, ...(Object.keys(REPORTS) as ReportName[])]);
}
