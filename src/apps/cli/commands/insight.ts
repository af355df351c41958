import type { Command } from 'commander';

/** Adds `vakt insight`. */
export function addInsight(_program: Command): void {}
