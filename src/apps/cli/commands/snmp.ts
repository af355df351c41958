import type { Command } from 'commander';
import {
  createNode,
  type Endpoint,
  formatEndpoint,
  hasCode,
  messageOf,
  printable,
  stopOnSignal,
  VaktError,
} from '../../../runtime/index.js';
import {
  createReceiver,
  createSession,
  isException,
  type Mibs,
  type Oid,
  parseVarbind,
  type Session,
  type Varbind,
} from '../../snmp/index.js';
import { parseEndpoint } from '../arguments.js';
import { parseInstance } from '../manager/instances.js';
import {
  type Flags,
  mibsOf,
  parseCount,
  type RequestFlags,
  resolved,
  userOf,
  withFlags,
  withRequestFlags,
} from '../manager/options.js';
import { Output } from '../manager/output.js';

interface Job {
  readonly session: Session;
  readonly output: Output;
  readonly args: string[];
  readonly flags: RequestFlags;
}

/** Turns the faults that lie in the arguments into wrong usage. */
function blameUsage(command: Command, error: unknown): never {
  if (!hasCode(error, 'bad_config', 'badarg', 'bad_oid')) throw error;
  return command.error(messageOf(error).replace(/^The configuration is/, 'The options are'));
}

/** Adds the likely cause to the failures that do not tell it. */
function withAdvice(error: unknown, community: string | undefined): unknown {
  const advised = (code: string, advice: string): VaktError =>
    new VaktError(code, `${messageOf(error)} ${advice}`);
  if (hasCode(error, 'timeout') && community !== undefined) {
    return advised('timeout', 'An agent is also silent when the community is wrong.');
  }
  return hasCode(error, 'no_such_object') ? advised('no_such_object', 'See --mib.') : error;
}

function needCredentials(flags: Flags, command: Command): void {
  if (flags.community !== undefined || flags.user !== undefined) return;
  command.error('Give a community with -c, or an SNMPv3 user with -u.');
}

async function ask(command: Command, work: (job: Job) => Promise<unknown>): Promise<void> {
  const [agent, rest] = command.processedArgs as [Endpoint, string | string[]];
  const flags = command.opts<RequestFlags>();
  needCredentials(flags, command);
  const { snmpVersion: version, context, engineId, timeout, retries } = flags;
  const user = version === '1' || version === '2c' ? undefined : userOf(flags, command);
  const community = user || version === '3' ? undefined : flags.community;
  const mibs = mibsOf(flags);
  const options = { version, community, user, context, engineId, timeout, retries, mibs };
  const session = createSession(createNode(), { ...(await resolved(agent)), ...options });
  try {
    await work({ session, output: new Output(mibs, flags), args: [rest].flat(), flags });
  } catch (error) {
    throw withAdvice(error, community);
  } finally {
    await session.close();
  }
}

/** Reads `NAME=VALUE` and `NAME TYPE VALUE`, in any mix. */
function assignments(mibs: Mibs, words: readonly string[]): Varbind[] {
  const varbinds: Varbind[] = [];
  for (let at = 0; at < words.length; ) {
    const [word = '', letter, value] = words.slice(at);
    const split = word.indexOf('=');
    const instance = parseInstance(mibs, split > 0 ? word.slice(0, split) : word);
    if (split > 0) varbinds.push(parseVarbind(mibs, instance, word.slice(split + 1)));
    else if (value !== undefined) varbinds.push(parseVarbind(mibs, instance, value, letter));
    else throw new VaktError('badarg', `Give ${printable(word)} as NAME=VALUE or NAME TYPE VALUE.`);
    at += split > 0 ? 1 : 3;
  }
  return varbinds;
}

function objectsOf({ session, args }: Job): (string | Oid)[] {
  return args.map((text) => parseInstance(session.mibs, text));
}

async function printOrFail(output: Output, varbinds: readonly Varbind[]): Promise<void> {
  await output.varbinds(varbinds);
  if (varbinds.some(isException)) process.exitCode = 1;
}

async function get(job: Job): Promise<void> {
  const { session, output } = job;
  const varbinds = await session.get(objectsOf(job));
  await printOrFail(output, varbinds);
  for (const { oid } of varbinds.filter(isException)) {
    const node = session.mibs.nodeAt(oid);
    if (node?.kind !== 'scalar' || node.oid.length < oid.length) continue;
    console.error(`The instance of a scalar ends in .0: try ${node.name}.0.`);
  }
}

async function walk({ session, output, args: [object = ''], flags }: Job): Promise<void> {
  const root = parseInstance(session.mibs, object);
  const count = await output.varbinds(session.walk(root, flags.repetitions));
  if (count === 0) console.error(`The agent shows nothing under ${printable(object)}.`);
}

async function bulk(job: Job): Promise<void> {
  const { repetitions, nonRepeaters } = job.flags;
  await job.output.varbinds(await job.session.getBulk(objectsOf(job), repetitions, nonRepeaters));
}

async function table({ session, output, args: [name = ''], flags }: Job): Promise<void> {
  const rows = await session.tableVarbinds(name, flags.repetitions);
  output.table(rows);
  if (rows.length === 0) console.error(`The agent shows no rows in ${printable(name)}.`);
}

async function listen(where: Endpoint, flags: Flags, command: Command): Promise<void> {
  needCredentials(flags, command);
  const node = createNode();
  const output = new Output(mibsOf(flags), flags);
  const user = userOf(flags, command);
  const options = {
    ...(await resolved(where)),
    communities: flags.community === undefined ? [] : [flags.community],
    users: user ? [user] : [],
    engineId: flags.engineId,
  };
  const receiver = await createReceiver(node, options, (received) =>
    output.notification(received, node.clock.now()),
  );
  const stopped = stopOnSignal(() => node.stop(), node.stopped);
  console.error(`Listening for notifications on ${formatEndpoint(receiver.endpoint)}.`);
  await stopped;
  await receiver.close();
  for (const [name, count] of Object.entries(receiver.counters)) {
    if (count > 0) console.error(`${name}: ${count}`);
  }
}

/** Reads `PORT`, `HOST` or `HOST:PORT`. */
function parseListenAddress(text: string): Endpoint {
  return parseEndpoint(/^\d+$/.test(text) ? `127.0.0.1:${text}` : text, 162);
}

/** Adds `vakt snmp`. */
export function addSnmp(program: Command): void {
  const snmp = program.command('snmp').description('read, write and listen to SNMP agents');
  const repetitions = [
    '--repetitions <count>',
    'instances to ask for at a time (default: 25)',
    parseCount,
  ] as const;

  function request(name: string, summary: string, work: (job: Job) => Promise<unknown>): Command {
    const command = snmp.command(name).description(summary);
    return withRequestFlags(command)
      .argument('<agent>', 'HOST, HOST:PORT or [IPV6]:PORT', (text) => parseEndpoint(text, 161))
      .action(() => ask(command, work).catch((error) => blameUsage(command, error)));
  }

  request('get', 'read instances', get).argument(
    '<instance...>',
    'a name or an OID, such as sysName.0',
  );

  request('next', 'read the instance after each object', async (job) =>
    printOrFail(job.output, await job.session.getNext(objectsOf(job))),
  ).argument('<object...>', 'a name or an OID');

  request('bulk', 'send one GetBulk', bulk)
    .argument('<object...>', 'a name or an OID')
    .option(...repetitions)
    .option('--non-repeaters <count>', 'how many of the objects are read once only', parseCount);

  request('walk', 'read everything under an object', walk)
    .argument('[object]', 'a name or an OID', 'iso')
    .option(...repetitions);

  request('table', 'read a table as rows and columns', table)
    .argument('<table>', 'its name or its OID')
    .option(...repetitions);

  request('set', 'write instances, all or none', async ({ session, output, args }) =>
    output.varbinds(await session.set(assignments(session.mibs, args))),
  ).argument('<assignment...>', 'NAME=VALUE, or NAME TYPE VALUE with a type of i u c C t a o s x');

  withFlags(snmp.command('listen').description('print traps and informs until SIGINT or SIGTERM'))
    .argument('[address]', 'PORT, HOST or HOST:PORT (default: 127.0.0.1:162)', parseListenAddress)
    .action((address: Endpoint = parseListenAddress('162'), flags: Flags, command: Command) =>
      listen(address, flags, command).catch((error) => blameUsage(command, error)),
    );
}
