import type { ConfigKind } from '../../base/finding-kinds.js';
import { listOf } from '../../base/errors.js';
import type { Finding, FindingSite } from '../../streams/finding.js';
import type { Site } from '../../base/site.js';
import type { Setting } from '../inventory.js';
import { MODULE } from '../modules.js';
import type { Core } from '../core.js';
import { finding } from './finding.js';

/** A value on which cores must agree. */
interface Agreement<Type> {
  readonly kind: ConfigKind;
  /** "the len of region 0". */
  readonly what: string;
  /** Nothing, or a `null` value, keeps a core out of the comparison. */
  readonly read: (core: Core) => Setting<Type> | undefined;
  readonly format?: (value: Type) => string;
  readonly symptom: string;
  readonly cure?: string;
  /** The module whose use stands for the line of a default. */
  readonly module?: string;
}

/** One finding if the cores that know the value do not all have the same. */
export function disagreement<Type>(cores: readonly Core[], rule: Agreement<Type>): Finding[] {
  const { kind, what, read, format = String, symptom, module } = rule;
  const groups = new Map<string, { labels: string[]; site: FindingSite }>();
  for (const core of cores) {
    const { value = null, site } = read(core) ?? {};
    if (value === null) continue;
    const text = format(value);
    if (!groups.has(text)) groups.set(text, { labels: [], site: placeIn(core, site, module) });
    groups.get(text)!.labels.push(core.label);
  }
  if (groups.size < 2) return [];
  const versions = [...groups].map(([text, { labels }]) => `${text} on ${listOf(labels)}`);
  const message = `The cores disagree on ${what}: ${versions.join('; ')}. ${symptom}`;
  const cure = rule.cure ?? 'Give every core the same value, best from one shared script.';
  return [
    finding(
      kind,
      [...groups.values()].map(({ site }) => site),
      message,
      cure,
    ),
  ];
}

/** A line of a core's script. For a default, it is where the script uses `module`. */
export function placeIn(
  core: Core,
  site: Site | undefined,
  module: string = MODULE.Ipc,
): FindingSite {
  const fallback = core.used.get(module) ?? core.settings.processors.site;
  return { ...(site ?? fallback ?? { file: core.file, line: 1, column: 1 }), thread: core.label };
}

export function pairsOf<Item>(items: readonly Item[]): [Item, Item][] {
  return items.flatMap((a, index) => items.slice(index + 1).map((b): [Item, Item] => [a, b]));
}
