import { show } from '../base/errors.js';
import { suggest } from '../base/nearest.js';
import type { Facts, MemoryMapEntry } from './facts.js';
import type { Json } from './recording.js';
import { InputError } from '../base/input-error.js';

/** What a project file says. Its paths are as written. */
export interface Project {
  readonly facts: Facts;
  readonly include: readonly string[];
  readonly external: readonly string[];
  readonly scripts: readonly ProjectScript[];
}

interface ProjectScript {
  readonly file: string;
  /** The processors that run it. With none, the script says. */
  readonly cores: readonly string[];
  readonly facts: Facts;
}

type Table = Record<string, Json>;

const FACTS = ['platform', 'device', 'target', 'memory', 'cfgArgs', 'args', 'set'];

export function parseProject(path: string, text: string): Project {
  const refuse = (what: string, value: unknown, expected: string): never => {
    throw new InputError(`In ${path}, ${what} is ${show(value)}.`, `Give ${expected}.`);
  };
  const tableOf = (value: Json | undefined, what: string, keys?: readonly string[]): Table => {
    if (typeof value !== 'object' || value === null || Array.isArray(value))
      return refuse(what, value, 'an object');
    const unknownName =
      keys && Object.keys(value).find((key) => !keys.includes(key) && key !== '$schema');
    if (unknownName === undefined) return value;
    throw new InputError(
      `In ${path}, ${what} has no key ${show(unknownName)}.`,
      suggest(unknownName, keys!),
    );
  };
  const textOf = (value: Json | undefined, what: string): string =>
    typeof value === 'string' ? value : refuse(what, value, 'a text');
  const listIn = (table: Table, key: string): Json[] => [table[key] ?? []].flat();
  const textsIn = (table: Table, key: string): string[] =>
    listIn(table, key).map((item) => textOf(item, `an item of ${key}`));
  const segmentOf = (value: Json, name: string): MemoryMapEntry => {
    const table = tableOf(value, `the segment ${name}`, ['base', 'len']);
    const [base, len] = ['base', 'len'].map(
      (key) =>
        parseAddress(String(table[key])) ??
        refuse(`the ${key} of ${name}`, table[key], 'a number, or a text such as "0x8000"'),
    );
    return { base: base!, len: len! };
  };
  const factsIn = (table: Table): Facts => {
    const optional = <Type>(
      key: string,
      read: (value: Json, what: string) => Type,
    ): Type | undefined => (table[key] === undefined ? undefined : read(table[key], key));
    const segments = Object.entries(optional('memory', tableOf) ?? {});
    return {
      platform: optional('platform', textOf),
      device: optional('device', textOf),
      target: optional('target', textOf),
      memory: Object.fromEntries(segments.map(([name, value]) => [name, segmentOf(value, name)])),
      cfgArgs: optional('cfgArgs', tableOf),
      args: optional('args', () => listIn(table, 'args').map(String)),
      set: optional('set', tableOf),
    };
  };

  const root = tableOf(parseJson(path, text), 'the project', [
    'scripts',
    'include',
    'external',
    ...FACTS,
  ]);
  const scripts = listIn(root, 'scripts').map((item) => {
    const table =
      typeof item === 'string'
        ? { file: item }
        : tableOf(item, 'a script', ['file', 'cores', ...FACTS]);
    return {
      file: textOf(table.file, "a script's file"),
      cores: textsIn(table, 'cores'),
      facts: factsIn(table),
    };
  });
  return {
    facts: factsIn(root),
    include: textsIn(root, 'include'),
    external: textsIn(root, 'external'),
    scripts,
  };
}

/** A decimal or hexadecimal address or length. */
export function parseAddress(text: string): number | undefined {
  const digits = text.trim().replaceAll('_', '');
  return /^(0x[\da-f]+|\d+)$/i.test(digits) && Number.isSafeInteger(Number(digits))
    ? Number(digits)
    : undefined;
}

function parseJson(file: string, text: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch (error) {
    const { message } = error as Error;
    const [, position] = /at position (\d+)/.exec(message) ?? [];
    const line = text.slice(0, Number(position)).split(/\r\n?|\n/).length;
    throw new InputError(
      `${file} is not JSON: ${message.replace(/ in JSON at .*/s, '')}.`,
      'JSON has no comments and no trailing commas, and a hexadecimal number goes in quotes.',
      position ? { file, line, column: 1 } : undefined,
    );
  }
}
