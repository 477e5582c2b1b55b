import { listOf, show } from '../base/errors.js';
import type { Finding } from '../streams/finding.js';
import type { Site } from '../base/site.js';
import { finding } from './checks/finding.js';
import { explainUnknown, type Facts } from './facts.js';
import type { Inventory, Setting } from './inventory.js';
import type { Decision, Recording, Remark } from './recording.js';
import type { ScriptHost } from './sandbox.js';

/** Something that the script reads and the reader was not told. */
export interface Unknown {
  readonly name: string;
  /** What would settle it. */
  readonly flag: string;
  /** It decided a branch, which was followed both ways. */
  readonly decidesBranch: boolean;
  /** What it leaves unknown. With nothing here, every way gave the same inventory. */
  readonly affects: readonly string[];
  readonly site: Site | undefined;
}

const MOST_NAMED = 6;
const TCONF_TICK = 'bios.CLK.MICROSECONDS';

/** The unknowns that decided a branch or reached the inventory. `untried` branches went one way. */
export function unknownsOf(
  inventory: Inventory,
  recordings: readonly Recording[],
  untried: readonly Decision[],
  facts: Facts,
): Unknown[] {
  const unknowns = new Map<string, Unknown>();
  const note = (causes: readonly string[] = [], site: Site | undefined, effect?: string): void => {
    for (const cause of causes) {
      const packageSite = inventory.used.get(cause);
      const { name, flag } = packageSite
        ? { name: `what ${cause} sets up`, flag: 'the same settings, written in the script' }
        : explainUnknown(cause, facts);
      const known = unknowns.get(name);
      unknowns.set(name, {
        name,
        flag,
        decidesBranch: known?.decidesBranch || effect === undefined,
        affects: [...new Set([...(known?.affects ?? []), ...(effect ? [effect] : [])])],
        site: known?.site ?? packageSite ?? site,
      });
    }
  };
  for (const { decisions } of recordings)
    for (const { causes, site } of decisions) note(causes, site);
  for (const [key, { causes, site }] of Object.entries(inventory.settings)) note(causes, site, key);
  for (const { kind, name, site, fields, conditions } of inventory.objects) {
    const object = kind === 'link' ? 'the entries of Ipc.setEntryMeta' : `${kind} ${name}`;
    note(conditions, site, kind === 'link' ? object : `whether ${object} exists`);
    for (const [key, setting] of Object.entries<Setting>(fields)) {
      note(
        setting.causes,
        setting.site ?? site,
        kind === 'link' ? object : `the ${key} of ${object}`,
      );
    }
  }
  for (const { failure, decisions, remarks } of recordings) {
    if (failure) note(decisions.at(-1)?.causes, failure.site, 'whether the script runs to its end');
    for (const { kind, causes, site } of remarks) {
      if (kind === 'missing') note(causes, site, 'the name of an include');
    }
  }
  for (const { causes, site } of untried) note(causes, site, 'branches that were too many to try');
  return [...unknowns.values()];
}

/** A warning for each unknown that matters. No Tconf script need set its tick, so that has none. */
export function unknownFindings(unknowns: readonly Unknown[]): Finding[] {
  return unknowns
    .filter(({ name, affects }) => affects.length > 0 && name !== TCONF_TICK)
    .map(({ name, flag, affects, decidesBranch, site }) =>
      finding(
        'unknown-value',
        [site],
        `The reader does not know ${name}, which ${decidesBranch ? 'decides a branch, and with it' : 'reaches'} ${summarise(affects)}. The checks that need it were left out.`,
        `Settle it with ${flag}.`,
      ),
    );
}

export function missingIncludes(
  remarks: readonly Remark[],
  main: string,
  host: ScriptHost,
): { unknown: Unknown; warning: Finding }[] {
  const missing = remarks.filter(({ kind, causes }) => kind === 'missing' && causes.length === 0);
  return [...new Map(missing.map((each) => [each.text, each])).values()].map(({ text, site }) => {
    const outside = host.findOutside(text, site.file, main);
    const option = `-I ${outside?.folder ?? host.suggestFolder(text, site.file) ?? '<folder>'}`;
    // No include path changes what an absolute path means.
    const isElsewhere = !outside && /^([a-z]:)?[\\/]/i.test(text);
    const flag = isElsewhere ? `a relative path in the script, and ${option}` : option;
    const problem = outside
      ? `exists, as ${outside.file}, but lies outside the folders that may be read`
      : isElsewhere
        ? 'is an absolute path that this machine does not have'
        : 'was not found within the include paths';
    return {
      unknown: {
        name: `the include ${text}`,
        flag,
        decidesBranch: false,
        affects: ['whatever it configures'],
        site,
      },
      warning: finding(
        'missing-include',
        [site],
        `The include ${show(text)} ${problem}, so this is a partial result. Objects may be missing, and no module's default is trusted.`,
        outside
          ? `Allow its folder with ${flag}.`
          : `${isElsewhere ? 'Give' : 'Add its folder, or the root of its package, with'} ${flag}.`,
      ),
    };
  });
}

export function summarise(affects: readonly string[]): string {
  if (affects.length <= MOST_NAMED) return listOf(affects);
  return listOf([...affects.slice(0, MOST_NAMED - 1), `${affects.length - MOST_NAMED + 1} more`]);
}
