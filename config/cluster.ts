import { listOf } from '../base/errors.js';
import type { Device } from './devices.js';
import { objectsOf, type Setting } from './inventory.js';
import { INVALID_ID } from './modules.js';
import type { Core } from './core.js';

/** The cores that are meant to attach to each other, and which script each processor runs. */
export interface Cluster {
  readonly cores: readonly Core[];
  /** The first known list of processors. */
  readonly names: readonly string[];
  readonly baseId: number;
  /** The script of each processor that has one. */
  readonly scripts: ReadonlyMap<string, Core>;
  /** Scripts that could not be given a processor, so that any may be running one. */
  readonly unplaced: readonly Core[];
  /** The devices that it could be. */
  readonly devices: readonly Device[];
  readonly assumptions: readonly string[];
}

/** Groups the cores that list processors. Lists whose ids do not overlap are separate clusters. */
export function clustersOf(all: readonly Core[]): Cluster[] {
  const groups: Core[][] = [];
  for (const core of all) {
    const { processors, procSync } = core.settings;
    if (processors.value?.length === 0 && procSync.value === null) continue;
    if (core.dialect === 'Tconf') continue;
    const group = groups.find((members) => members.some((member) => sharesIds(core, member)));
    if (group) group.push(core);
    else groups.push([core]);
  }
  return groups.map(clusterOf);
}

/** A Linux or QNX host has no script. */
export function isHost(name: string): boolean {
  return /^HOST\d?$/.test(name);
}

/** Whether an interrupt line joins two processors, unless every possible device says not. */
export function areWired({ devices }: Cluster, a: string, b: string): boolean {
  const lacksLine = ({ unwired = [] }: Device): boolean =>
    unwired.some((pair) => pair.includes(a) && pair.includes(b));
  return devices.length === 0 || !devices.every(lacksLine);
}

/** What `core` sets up when it attaches to the processor with id `remote`. */
export function setupFor(
  core: Core,
  remote: number,
  key: 'setupNotify' | 'setupMessageQ',
): Setting<boolean> {
  const entry = objectsOf(core, 'link').findLast(
    ({ fields }) =>
      (fields.remoteProcId.value ?? remote) === remote && (fields[key].site || fields[key].causes),
  );
  if (!entry) return { value: core.isPartial ? null : true };
  return entry.conditions || entry.fields.remoteProcId.causes ? { value: null } : entry.fields[key];
}

function baseOf({ settings }: Core): number {
  const base = settings.baseIdOfCluster.value ?? 0;
  return base === INVALID_ID ? 0 : base;
}

function sharesIds(a: Core, b: Core): boolean {
  const endOf = (core: Core): number =>
    baseOf(core) + (core.settings.processors.value?.length || Infinity);
  const isInSystem = (core: Core): boolean =>
    endOf(core) <= (core.settings.numProcessors.value ?? Infinity);
  // Without room for both lists in numProcessors, a different base is a mistake, not a cluster.
  return (baseOf(a) < endOf(b) && baseOf(b) < endOf(a)) || !isInSystem(a) || !isInSystem(b);
}

function clusterOf(cores: Core[]): Cluster {
  const lister = cores.find(({ settings }) => settings.processors.value?.length) ?? cores[0]!;
  const names = lister.settings.processors.value ?? [];
  const scripts = new Map<string, Core>();
  for (const core of cores.toReversed()) {
    if (core.settings.self.value !== null) scripts.set(core.settings.self.value, core);
  }
  let unplaced = cores.filter(({ settings }) => settings.self.value === null);
  const assumptions: string[] = [];
  const [image] = unplaced;
  const rest = names.filter((name) => !scripts.has(name) && !isHost(name));
  if (
    unplaced.length === 1 &&
    image!.settings.processors.site &&
    !image!.settings.self.causes &&
    rest.length > 0
  ) {
    for (const name of rest) scripts.set(name, image!);
    assumptions.push(
      `${image!.label} takes its id at boot, and runs on ${listOf(rest)}. --core says otherwise.`,
    );
    unplaced = [];
  }
  const devices = lister.devices.filter((device) =>
    cores.every((core) => core.devices.includes(device)),
  );
  return { cores, names, baseId: baseOf(lister), scripts, unplaced, devices, assumptions };
}
