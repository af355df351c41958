import type { Command } from 'commander';

/** Adds `vakt agent`. */
export function addAgent(_program: Command): void {}
