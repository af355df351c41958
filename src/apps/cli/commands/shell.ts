import type { Command } from 'commander';

/** Adds `vakt shell`. */
export function addShell(_program: Command): void {}
