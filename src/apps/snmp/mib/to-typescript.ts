import type { MibModule, MibNode, Syntax } from './model.js';
import { isText } from './values.js';

const WIDTH = 100;

function quoted(text: string): string {
  return /^[\w .-]*$/.test(text) ? `'${text}'` : JSON.stringify(text);
}

function alternativesOf(syntax: Syntax): string[] {
  const { base, conventions } = syntax;
  const labels = Array.from(syntax.labels?.keys() ?? [], quoted);
  if (base === 'Bits') {
    return [labels.length > 0 ? `readonly (${labels.join(' | ')})[]` : 'Uint8Array'];
  }
  if (labels.length > 0 && base !== 'Counter64') {
    return conventions.includes('TruthValue') ? ['boolean'] : labels;
  }
  if (base === 'OctetString' || base === 'Opaque') {
    if (conventions.includes('DateAndTime')) return ['Date'];
    return isText(syntax) ? ['string'] : ['Uint8Array', 'string'];
  }
  if (base === 'ObjectIdentifier') return ['readonly number[]'];
  return [base === 'IpAddress' ? 'string' : base === 'Counter64' ? 'bigint' : 'number'];
}

/** The first sentence of a description, made safe for a comment. */
function comment(indent: string, text = ''): string[] {
  const [sentence = ''] = text.replace(/\s+/g, ' ').trim().split('. ', 1);
  const safe = sentence.slice(0, 200).replaceAll('*/', '* /');
  return safe ? [`${indent}/** ${safe} */`] : [];
}

function member({ name, syntax, description }: MibNode, isRequired: boolean): string[] {
  const head = `  ${/^[a-z_]\w*$/i.test(name) ? name : quoted(name)}${isRequired ? '' : '?'}:`;
  const alternatives = alternativesOf(syntax as Syntax);
  const line = `${head} ${alternatives.join(' | ')};`;
  const tall = `${head}\n${alternatives.map((type) => `    | ${type}`).join('\n')};`;
  return [...comment('  ', description), line.length > WIDTH && alternatives[1] ? tall : line];
}

function pascalCase(name: string): string {
  const words = name
    .split(/[^a-z\d]+/i)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  return words.join('').replace(/^(?![A-Z])/, '_');
}

/** A type that is about to be written. */
interface Shape {
  readonly name: string;
  readonly about: string;
  readonly required: readonly MibNode[];
  readonly optional: readonly MibNode[];
}

function indexColumns({ index = [] }: MibNode): MibNode[] {
  return index.map(({ node }) => node);
}

function shapesOf({ name: module, nodes }: MibModule): Shape[] {
  const shapes: Shape[] = [];
  for (const node of nodes.values()) {
    const { name, kind, parent, objects = [] } = node;
    if (kind === 'row') {
      const about = `A row of ${parent?.name}`;
      shapes.push({ name, about, required: indexColumns(node), optional: node.children });
    } else if (objects.length > 0) {
      const required = objects.flatMap((object) =>
        object.parent ? indexColumns(object.parent) : [],
      );
      const about = `The values for the notification ${name}`;
      shapes.push({ name: `${name}Values`, about, required, optional: objects });
    }
  }
  const scalars = [...nodes.values()].filter(({ kind }) => kind === 'scalar');
  if (scalars.length === 0) return shapes;
  const name = `${module.toLowerCase()}-scalars`;
  return [{ name, about: `The scalars of ${module}`, required: scalars, optional: [] }, ...shapes];
}

function declaration(name: string, { about, required, optional }: Shape): string {
  const members = new Map<string, string[]>();
  for (const node of required) members.set(node.name, member(node, true));
  for (const node of optional) {
    if (!members.has(node.name)) members.set(node.name, member(node, false));
  }
  const body = [...members.values()].flat();
  return [...comment('', `${about}.`), `export type ${name} = {`, ...body, '};'].join('\n');
}

/**
 * TypeScript for some modules: a type for each table's row, one for the values of each
 * notification, and one with the scalars of each module. It imports nothing.
 */
export function mibsToTypeScript(modules: readonly MibModule[]): string {
  const names = new Set(['Date', 'Uint8Array']);
  const declarations = modules.flatMap((module) =>
    shapesOf(module).map((shape) => {
      let name = pascalCase(shape.name);
      if (names.has(name)) name = pascalCase(`${module.name.toLowerCase()}-${shape.name}`);
      while (names.has(name)) name += '_';
      names.add(name);
      return declaration(name, shape);
    }),
  );
  const sources = modules.map(({ name }) => name).join(', ');
  const header = `// Made by \`vakt mib types\` from ${sources}.`;
  return `${[header, ...(declarations.length > 0 ? declarations : ['export {};'])].join('\n\n')}\n`;
}
