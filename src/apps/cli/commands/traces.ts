import type { Command } from 'commander';

/** Adds `vakt traces`. */
export function addTraces(_program: Command): void {}
