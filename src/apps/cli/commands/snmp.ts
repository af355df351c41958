import type { Command } from 'commander';

/** Adds `vakt snmp`. */
export function addSnmp(_program: Command): void {}
