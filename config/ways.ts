import { listOf } from '../base/errors.js';
import type { Finding } from '../streams/finding.js';
import type { Declared, Inventory, Setting } from './inventory.js';
import type { Decision, Recording, RunInput } from './recording.js';
import type { Sandbox } from './sandbox.js';

/** One way through a script: one answer to each branch that an unknown decides. */
export interface Way {
  readonly recording: Recording;
  readonly inventory: Inventory;
  readonly findings: readonly Finding[];
}

const MOST_WAYS = 128;
const BUDGET_MS = 4000;

export interface Exploration {
  readonly recordings: Recording[];
  /** The branches that were followed only one way. */
  readonly untried: Decision[];
}

/** Runs a script every way that its unknowns allow, those with the fewest true answers first. */
export function explore(sandbox: Sandbox, input: Omit<RunInput, 'answers'>): Exploration {
  const start = sandbox.host.cpuMs();
  const recordings: Recording[] = [];
  const pending: { before: readonly Decision[]; index: number }[] = [];
  const follow = (answers: boolean[]): void => {
    const recording = sandbox.run({ ...input, answers });
    const before = recording.decisions;
    recordings.push(recording);
    for (let index = answers.length; index < before.length; index++)
      pending.push({ before, index });
  };
  follow([]);
  while (
    pending.length > 0 &&
    recordings.length < MOST_WAYS &&
    sandbox.host.cpuMs() - start < BUDGET_MS
  ) {
    const { before, index } = pending.shift()!;
    follow([...before.slice(0, index).map(({ answer }) => answer), true]);
  }
  return { recordings, untried: pending.map(({ before, index }) => before[index]!) };
}

/** Given something of each run, the result names the unknowns whose branches made that differ. */
export function blamer(
  recordings: readonly Recording[],
): (signatures: readonly unknown[]) => string[] {
  const forks = recordings.map((each, index) => forkOf(each, recordings.slice(0, index)));
  return (signatures) => [
    ...new Set(
      forks.flatMap((fork, index) =>
        fork && signatures[index] !== signatures[fork.from] ? fork.decision.causes : [],
      ),
    ),
  ];
}

/** What holds on every way. A value that differs is unknown, and blames the branch that did it. */
export function merge(ways: readonly Way[]): Inventory {
  const blame = blamer(ways.map(({ recording }) => recording));
  const mergeSettings = <Shape extends object>(shapes: readonly (Shape | undefined)[]): Shape => {
    const all = shapes as readonly (Record<string, Setting> | undefined)[];
    const keys = new Set(all.flatMap((shape) => Object.keys(shape ?? {})));
    const entries = [...keys].map((key) => {
      const settings = all.map((shape) => shape?.[key]);
      const present = settings.filter((setting) => setting !== undefined);
      const site = present.find((setting) => setting.site)?.site;
      const values = settings.map((setting) => setting && JSON.stringify(setting.value));
      const isAgreed = new Set(values.filter((value) => value !== undefined)).size === 1;
      if (isAgreed && !present.some(({ causes }) => causes)) return [key, { ...present[0], site }];
      const causes = [
        ...present.flatMap((each) => each.causes ?? []),
        ...(isAgreed ? [] : blame(values)),
      ];
      return [key, { value: null, site, causes: [...new Set(causes)] }];
    });
    return Object.fromEntries(entries) as Shape;
  };

  const inventories = ways.map(({ inventory }) => inventory);
  const keyed = inventories.map(({ objects }) => byIdentity(objects));
  const objects = [...new Set(keyed.flatMap((each) => [...each.keys()]))].map((key): Declared => {
    const versions = keyed.map((each) => each.get(key));
    const object = versions.find((version) => version !== undefined)!;
    const fields = mergeSettings(versions.map((version) => version?.fields));
    if (versions.every(Boolean)) return { ...object, fields };
    return { ...object, fields, conditions: blame(versions.map(Boolean)) };
  });
  const first = inventories[0]!;
  return {
    dialect: first.dialect,
    kernel: inventories.find(({ kernel }) => kernel)?.kernel ?? null,
    leftOut: [...new Set(inventories.flatMap(({ leftOut }) => leftOut))],
    settings: mergeSettings(inventories.map(({ settings }) => settings)),
    objects,
    linkage: first.linkage,
    used: new Map(
      [...first.used].filter(([name]) => inventories.every(({ used }) => used.has(name))),
    ),
    isPartial: inventories.some(({ isPartial }) => isPartial),
  };
}

/** A finding of every way stands. One of only some ways is a note, since they may be impossible. */
export function weigh(ways: readonly Way[]): Finding[] {
  const keyOf = ({ kind, sites, cure }: Finding): string => JSON.stringify([kind, sites[0], cure]);
  const keys = ways.map(({ findings }) => new Set(findings.map(keyOf)));
  // One fault may show with other numbers on other ways.
  const faultOf = (each: Finding): string =>
    JSON.stringify([each.kind, each.sites[0], each.cure?.replace(/\d+/g, '')]);
  const faults = ways.map(({ findings }) => new Set(findings.map(faultOf)));
  const seen = new Set<string>();
  return ways.flatMap(({ findings }, index) =>
    findings.flatMap((each): Finding[] => {
      if (keys.every((set) => set.has(keyOf(each)))) return index === 0 ? [each] : [];
      const fault = faultOf(each);
      if (seen.has(fault)) return [];
      seen.add(fault);
      const when = conditionOf(
        ways.filter((_, way) => faults[way]!.has(fault)),
        ways,
      );
      return [{ ...each, severity: 'note', message: `${when}: ${each.message}` }];
    }),
  );
}

/** The answers that `some` ways have in common, and not all ways. */
function conditionOf(some: readonly Way[], all: readonly Way[]): string {
  const isOn = (ways: readonly Way[], { condition, answer }: Decision): boolean =>
    ways.every(({ recording }) =>
      recording.decisions.some((each) => each.condition === condition && each.answer === answer),
    );
  const common = some[0]!.recording.decisions
    .filter((decision) => isOn(some, decision) && !isOn(all, decision))
    .map(({ condition, answer }) => (answer ? condition : negated(condition)));
  return common.length > 0 ? `Only if ${listOf(common)}` : 'Only for some values of the unknowns';
}

function negated(condition: string): string {
  const [, subject, value] = /^(.*) == ("[^"]*"|[\w.-]+)$/.exec(condition) ?? [];
  return subject ? `${subject} != ${value}` : `not (${condition})`;
}

/** The earlier way that a run follows longest, and the branch at which they part. */
function forkOf(
  { decisions }: Recording,
  earlier: readonly Recording[],
): { from: number; decision: Decision } | undefined {
  const divergences = earlier.map((recording) =>
    decisions.findIndex(({ answer }, index) => answer !== recording.decisions[index]?.answer),
  );
  const latest = Math.max(-1, ...divergences);
  return latest < 0
    ? undefined
    : { from: divergences.indexOf(latest), decision: decisions[latest]! };
}

function byIdentity(objects: readonly Declared[]): Map<string, Declared> {
  const counts = new Map<string, number>();
  return new Map(
    objects.map((object) => {
      const key = `${object.kind} ${object.name}`;
      counts.set(key, (counts.get(key) ?? 0) + 1);
      return [`${counts.get(key)} ${key}`, object];
    }),
  );
}
