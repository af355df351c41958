import { once } from 'node:events';
import type { Command } from 'commander';
import { loadConfig } from '../../../index.js';
import { importDataDir, stopOnSignal, VaktError } from '../../../runtime/index.js';
import { parsePort } from '../arguments.js';
import { LocalCluster, type LocalClusterOptions } from '../cluster/local-cluster.js';

async function runLocal(options: LocalClusterOptions): Promise<void> {
  const cluster = new LocalCluster(options);
  const interrupt = new AbortController();
  const run = async (): Promise<void> => {
    try {
      const interrupted = once(interrupt.signal, 'abort');
      const lines = await cluster.start();
      console.log(['vakt ready: a cluster of three nodes', ...lines].join('\n  '));
      await interrupted;
    } finally {
      await cluster.stop();
    }
  };
  await stopOnSignal(() => interrupt.abort(), run());
}

async function runImport(file: string, options: { dataDir?: string }): Promise<void> {
  const { cluster, dataDir: configured } = await loadConfig(file);
  const dataDir = options.dataDir ?? configured;
  if (!cluster) throw new VaktError('bad_config', `${file} has no cluster section.`);
  if (!dataDir) throw new VaktError('bad_config', `${file} has no dataDir. Give --data-dir.`);
  console.log(`Copied ${await importDataDir(dataDir, cluster)} rows from ${dataDir} into etcd.`);
}

/** Adds `vakt cluster`. */
export function addCluster(program: Command): void {
  const cluster = program.command('cluster').description('try out failover, or move to it');
  cluster
    .command('local')
    .description(
      'run an etcd and three nodes on this machine, with the communities public and private',
    )
    .option('--data-dir <dir>', 'where they keep their files', 'data/cluster')
    .option('--snmp-port <port>', 'the first of three SNMP ports', parsePort, 16171)
    .option('--http-port <port>', 'the first of three console ports', parsePort, 16181)
    .action(runLocal);
  cluster
    .command('import')
    .description("move a stopped node's tables into etcd")
    .argument('<config>', 'a configuration with a cluster section')
    .option('--data-dir <dir>', "the data directory (default: the configuration's)")
    .action(runImport);
}
