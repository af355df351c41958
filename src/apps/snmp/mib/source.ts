import type { Findings, Place } from './diagnostics.js';
import type { Token } from './lexer.js';
import type { Range } from './model.js';

/** A type as it is written. */
export interface TypeSource {
  /** Two words make one name: `OCTET STRING`, `SEQUENCE OF`. */
  readonly name: Token;
  /** The n of `[APPLICATION n]`. */
  tag?: number;
  /** What a SEQUENCE OF is of. */
  entry?: Token;
  /** The names in a SEQUENCE or a CHOICE. */
  members?: Token[];
  ranges?: Range[];
  sizes?: Range[];
  labels?: Map<string, number>;
}

/** One step of an OID: `3`, `org` or `org(3)`. */
export interface Arc extends Place {
  readonly name: Token | undefined;
  readonly number: number | undefined;
}

/** One item of an INDEX clause: an object, or in SMIv1 a type. */
export interface IndexSource {
  readonly type: TypeSource;
  readonly implied: boolean;
}

/** A definition of a type or of an OID, with the clauses that it has. */
export interface Definition {
  readonly name: Token;
  /** `OBJECT-TYPE`, `OBJECT IDENTIFIER` and so on; `::=` for a plain type. */
  readonly macro: string;
  /** The keywords of its clauses, as they come. */
  readonly clauses: string[];
  /** Its OID. That of a trap is the enterprise, 0 and the trap's number. */
  arcs: Arc[];
  /** Whether a syntax error cut it short. */
  broken: boolean;
  syntax?: TypeSource;
  access?: Token;
  status?: Token;
  description?: string;
  reference?: string;
  units?: string;
  hint?: string;
  index?: IndexSource[];
  augments?: Token;
  /** What a notification carries, a group holds, or a compliance names in its own module. */
  objects?: Token[];
  defval?: Token[];
}

/** One name of an IMPORTS clause. */
export interface Import {
  readonly name: Token;
  readonly from: Token;
}

/** A module as it is written. */
export interface ModuleSource {
  readonly name: Token;
  readonly findings: Findings;
  readonly imports: Map<string, Import>;
  readonly macros: Set<string>;
  readonly types: Map<string, Definition>;
  readonly values: Map<string, Definition>;
}

/** The macros that define an OID, each with the clauses that it must have. */
export const MACROS: ReadonlyMap<string, readonly string[]> = new Map([
  ['OBJECT-TYPE', ['STATUS']],
  ['TRAP-TYPE', []],
  ['MODULE-IDENTITY', ['LAST-UPDATED', 'ORGANIZATION', 'CONTACT-INFO', 'DESCRIPTION']],
  ['OBJECT-IDENTITY', ['STATUS', 'DESCRIPTION']],
  ['NOTIFICATION-TYPE', ['STATUS', 'DESCRIPTION']],
  ['OBJECT-GROUP', ['OBJECTS', 'STATUS', 'DESCRIPTION']],
  ['NOTIFICATION-GROUP', ['NOTIFICATIONS', 'STATUS', 'DESCRIPTION']],
  ['MODULE-COMPLIANCE', ['STATUS', 'DESCRIPTION', 'MODULE']],
  ['AGENT-CAPABILITIES', ['PRODUCT-RELEASE', 'STATUS', 'DESCRIPTION']],
]);

/** Whether a name is that of a macro of the SMI. */
export function isMacro(name: string): boolean {
  return MACROS.has(name) || name === 'TEXTUAL-CONVENTION';
}
