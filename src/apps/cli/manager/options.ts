import { lookup } from 'node:dns/promises';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Endpoint, printable, VaktError } from '../../../runtime/index.js';
import { type Mibs, type SnmpVersion, shippedMibs, type UsmUser } from '../../snmp/index.js';
import { repeated } from '../arguments.js';

/** The flags that every `vakt snmp` command takes. */
export interface Flags {
  community?: string;
  user?: string;
  auth?: UsmUser['auth'];
  authPassword?: string;
  priv?: UsmUser['priv'];
  privPassword?: string;
  engineId?: string;
  mib?: string[];
  path?: string[];
  numeric?: boolean;
  json?: boolean;
}

/** The flags of the commands that ask an agent. */
export interface RequestFlags extends Flags {
  snmpVersion?: SnmpVersion;
  context?: string;
  timeout?: number;
  retries?: number;
  repetitions?: number;
  nonRepeaters?: number;
}

/** Reads a whole number that a PDU can carry. */
export function parseCount(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

/** Takes Net-SNMP's spellings too: `SHA-256`, `AES-256-C`. */
function protocolName(text: string): string {
  return text
    .toLowerCase()
    .replace(/-(?=\d)/, '')
    .replace(/-?c$/, '-reeder');
}

// Other users of the machine can read a command line, but not the environment.
function secret(flags: string, description: string, variable: string): Option {
  return new Option(flags, description).env(`VAKT_SNMP_${variable}`);
}

/** Adds the flags that every command takes. */
export function withFlags(command: Command): Command {
  const many = repeated(String);
  return command
    .addOption(secret('-c, --community <name>', 'the community of SNMPv1 or SNMPv2c', 'COMMUNITY'))
    .option('-u, --user <name>', 'the user of SNMPv3')
    .option('-a, --auth <protocol>', 'md5, sha, sha224, sha256, sha384 or sha512', protocolName)
    .addOption(secret('-A, --auth-password <text>', 'the password that signs', 'AUTH_PASSWORD'))
    .option(
      '-x, --priv <protocol>',
      'des, aes, aes192, aes256, aes192-reeder or aes256-reeder',
      protocolName,
    )
    .addOption(secret('-X, --priv-password <text>', 'the password that encrypts', 'PRIV_PASSWORD'))
    .option('-e, --engine-id <hex>', 'the authoritative engine (default: discovered)')
    .option('-m, --mib <module>', 'a module or a file to load, besides those of Vakt', many)
    .option('--path <dir>', 'a folder in which to look for modules', many)
    .option('--numeric', 'show OIDs as numbers')
    .option('--json', 'print JSON');
}

/** Adds the flags of the commands that ask an agent. */
export function withRequestFlags(command: Command): Command {
  const version = new Option('-v, --snmp-version <version>', '3 with a user, else 2c, by default');
  return withFlags(command)
    .addOption(version.choices(['1', '2c', '3']))
    .option('-n, --context <name>', 'the context of SNMPv3')
    .option('-t, --timeout <ms>', 'how long to wait for each try (default: 1000)', parseCount)
    .option('-r, --retries <count>', 'how many tries follow the first (default: 2)', parseCount);
}

/** The user that the flags give. A password in the environment counts only with its protocol. */
export function userOf(flags: Flags, command: Command): UsmUser | undefined {
  const { user: name, auth, priv } = flags;
  if (name === undefined) return undefined;
  const password = (key: 'authPassword' | 'privPassword', protocol?: string): string | undefined =>
    protocol || command.getOptionValueSource(key) !== 'env' ? flags[key] : undefined;
  const authPassword = password('authPassword', auth);
  return { name, auth, authPassword, priv, privPassword: password('privPassword', priv) };
}

/** The modules that come with Vakt, and those that the flags name. */
export function mibsOf({ path, mib }: Flags): Mibs {
  return shippedMibs(path, mib);
}

/** An endpoint with an IP address in place of a host name. */
export async function resolved({ address, port }: Endpoint): Promise<Endpoint> {
  const found = await lookup(address).catch((cause) => {
    throw new VaktError('no_such_host', `Cannot find the host ${printable(address)}.`, { cause });
  });
  return { address: found.address, port };
}
