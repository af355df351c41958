import type { Command } from 'commander';

/** Adds `vakt mib`. */
export function addMib(_program: Command): void {}
