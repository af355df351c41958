import fc from 'fast-check';
import { MibError, Mibs, mibsToTypeScript, mibToSmiV1 } from 'vakt/snmp';
import { expect, test } from 'vitest';
import { needsSmiV1 } from '../../../../src/apps/snmp/index.js';
import { tempDir } from '../../../support/fixtures.js';
import { PORTS } from '../tables/served.js';
import { moduleText, object, writeMib } from './mib-text.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 600);
const SAMPLE = moduleText(`${PORTS}
  Flags ::= TEXTUAL-CONVENTION STATUS current DESCRIPTION "" SYNTAX BITS { a(0), b(9) }
  ${object('flags', 'Flags', 'read-write', 'root 8', 'DEFVAL { { a } }')}
  ${object('peer', 'IpAddress', 'read-write', 'root 9', "DEFVAL { '7f000001'H }")}
  note NOTIFICATION-TYPE OBJECTS { label, portName } STATUS current DESCRIPTION "" ::= { root 0 1 }`);
const WORDS = SAMPLE.match(/"[^"]*"|[\w-]+|::=|\.\.|\S/g);
const ODD = `" ' -- \0 MIN MAX MACRO IMPLIED CHOICE NULL [ ] -1 1e999 ${'9'.repeat(400)} '2'B ''H
  __proto__ constructor TRAP-TYPE ENTERPRISE MODULE EXPORTS DEFINITIONS`.split(/\s+/);

/** Compiles a text and makes the other forms of it. Only a MibError may come of that. */
function survives(mibs, file) {
  try {
    for (const module of mibs.loadAll(file)) {
      mibs.unload(module.name);
      mibsToTypeScript([module]);
      if (needsSmiV1(module)) mibToSmiV1(module);
    }
    return 'compiled';
  } catch (error) {
    if (!(error instanceof MibError)) throw error;
    expect(error.diagnostics.length).toBeLessThanOrEqual(202);
    return error.message;
  }
}

test('a module with words changed, added and dropped compiles or gives a MibError', () => {
  const dir = tempDir();
  const mibs = new Mibs();
  const outcomes = new Set();
  const word = fc.oneof(fc.constantFrom(...WORDS), fc.constantFrom(...ODD));
  const edit = fc.tuple(fc.nat(WORDS.length), fc.nat(2), fc.array(word, { maxLength: 2 }));
  const property = fc.property(
    fc.array(fc.noBias(edit), { minLength: 1, maxLength: 3 }),
    (edits) => {
      const words = [...WORDS];
      for (const [at, dropped, added] of edits) words.splice(at, dropped, ...added);
      outcomes.add(survives(mibs, writeMib(words.join('\n'), 'm', dir)) === 'compiled');
    },
  );
  fc.assert(property, { seed: 4, numRuns: RUNS });
  expect(outcomes).toEqual(new Set([true, false]));
});

test('random bytes after a header give a MibError', () => {
  const dir = tempDir();
  const mibs = new Mibs();
  const property = fc.property(fc.uint8Array({ maxLength: 300, size: 'max' }), (bytes) => {
    const text = Buffer.concat([Buffer.from('M DEFINITIONS ::= BEGIN '), bytes]);
    expect(survives(mibs, writeMib(text, 'm', dir))).toContain('error');
  });
  fc.assert(property, { seed: 4, numRuns: RUNS / 4 });
});

const many = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join('\n');

test.each([
  ['a chain of OIDs', many(20_000, (n) => `n${n} OBJECT IDENTIFIER ::= { n${n + 1} }`), 'chain'],
  ['a chain of types', many(20_000, (n) => `T${n} ::= T${n + 1}`), 'chain'],
  ['a tower of types', `T0 ::= INTEGER ${many(20_000, (n) => `T${n + 1} ::= T${n}`)}`, 'deep'],
  ['nested types', `T ::= ${'SEQUENCE OF '.repeat(50_000)}`, 'nested too deeply'],
  ['nested braces', `x OBJECT-TYPE DEFVAL ${'{'.repeat(100_000)}`, 'error'],
  ['a long OID', `x OBJECT IDENTIFIER ::= { ${'a(1) '.repeat(50_000)} }`, 'over 128 numbers'],
  ['one long line of comments', '-- a '.repeat(200_000), 'compiled'],
  ['open literals', `'${'0 '.repeat(100_000)}`, 'error'],
  ['too many marks', '('.repeat(2_000_001), 'error'],
])('%s is bounded', (_, body, outcome) => {
  expect(survives(new Mibs(), writeMib(moduleText(body)))).toContain(outcome);
});

test('a file of over 32 MiB is refused', () => {
  const file = writeMib(Buffer.alloc(2 ** 25 + 1, ' '));
  expect(() => new Mibs().load(file)).toThrow('over 32 MiB');
});
