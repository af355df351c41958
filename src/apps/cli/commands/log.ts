import type { Command } from 'commander';

/** Adds `vakt log`. */
export function addLog(_program: Command): void {}
