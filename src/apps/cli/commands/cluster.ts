import type { Command } from 'commander';

/** Adds `vakt cluster`. */
export function addCluster(_program: Command): void {}
