import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../../../support/fixtures.js';

export const ROOT_OID = [1, 3, 6, 1, 4, 1, 99999];

const IMPORTS = `MODULE-IDENTITY, OBJECT-TYPE, NOTIFICATION-TYPE, enterprises, Integer32, Unsigned32,
  Counter32, Counter64, IpAddress, TimeTicks, zeroDotZero FROM SNMPv2-SMI
  TEXTUAL-CONVENTION, DisplayString, RowStatus, TruthValue, MacAddress, DateAndTime, StorageType,
  TestAndIncr FROM SNMPv2-TC`;

/** An SMIv2 module whose objects hang under `root`. The body starts on line 10. */
export function moduleText(body, { name = 'TEST-MIB', imports = '', arc = 99999 } = {}) {
  return `${name} DEFINITIONS ::= BEGIN
IMPORTS ${IMPORTS} ${imports};
root MODULE-IDENTITY LAST-UPDATED "202601010000Z" ORGANIZATION "" CONTACT-INFO ""
  DESCRIPTION "For tests."
  ::= { enterprises ${arc} }

${body}
END
`;
}

export function object(name, syntax, access, place, more = '') {
  const clauses = `SYNTAX ${syntax} MAX-ACCESS ${access} STATUS current DESCRIPTION "" ${more}`;
  return `${name} OBJECT-TYPE ${clauses} ::= { ${place} }\n`;
}

/** A table under `root`. A column is `[name, syntax, access, defval]`. */
export function table(stem, arc, index, columns) {
  const type = `${stem[0].toUpperCase()}${stem.slice(1)}Entry`;
  const members = columns.map(([name, syntax]) => `${name} ${syntax.replace(/ *[({].*/, '')}`);
  return [
    object(`${stem}Table`, `SEQUENCE OF ${type}`, 'not-accessible', `root ${arc}`),
    object(`${stem}Entry`, type, 'not-accessible', `${stem}Table 1`, index),
    `${type} ::= SEQUENCE { ${members.join(', ')} }\n`,
    ...columns.map(([name, syntax, access = 'not-accessible', defval], at) =>
      object(name, syntax, access, `${stem}Entry ${at + 1}`, defval && `DEFVAL { ${defval} }`),
    ),
  ].join('');
}

/** Writes a file into a temporary folder, and gives its path. */
export function writeMib(text, name = 'TEST-MIB.mib', dir = tempDir()) {
  writeFileSync(join(dir, name), text);
  return join(dir, name);
}
