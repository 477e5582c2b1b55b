import { listOf } from '../base/errors.js';
import { InputError } from '../base/input-error.js';
import type { Cluster } from '../config/cluster.js';
import type { Core } from '../config/core.js';
import { clockRemark } from '../config/emit-kernel.js';
import { kernelOptionsOf, periodOf, tickTimerOf } from '../config/model-options.js';
import { MODULE } from '../config/modules.js';
import type { ProcessorPlan } from '../config/plan.js';
import { planSystem, unstarted } from '../config/plan-system.js';
import type { Configuration } from '../config/read-system.js';
import { summarise } from '../config/unknowns.js';
import { fileName } from '../streams/report/text.js';
import type { CorePlan } from './firmware.js';
import { programOptions } from './script-options.js';

/** What a core is called if no script names it. */
const ONLY_CORE = 'cpu';
/** A model has a region 0 unless it says otherwise, and a program only if its script does. */
const NO_REGIONS = { regions: [{ id: 0, isValid: false }] };

/** The cores that a project's scripts describe. `imageOf` gives the program that goes with a script. */
export function planCores(
  configuration: Configuration | undefined,
  imageOf: (script: Core | undefined) => number,
): { cores: CorePlan[]; assumptions: string[] } {
  if (!configuration?.cores.length) {
    const image = imageOf(undefined);
    const core = {
      name: ONLY_CORE,
      options: { ...programOptions(undefined), ipc: NO_REGIONS },
      entries: [],
      image,
      script: undefined,
    };
    return { cores: [core], assumptions: [] };
  }
  refuseUnknownCores(configuration);
  const { plans: listed } = planSystem(configuration, membersOf);
  const isNameless = listed.length === 1 && listed[0]!.script?.settings.self.value === null;
  const plans = isNameless ? [{ ...listed[0]!, name: ONLY_CORE }] : listed;
  const cores = plans.map(({ name, script, options, entries, startUp }): CorePlan => {
    if (!script) return { name, options, entries, image: undefined, startUp, script };
    const { dialect, settings, objects, linkage } = script;
    return {
      name,
      options: {
        ...kernelOptionsOf(script),
        ...options,
        ...programOptions(script),
        ipc: { ...NO_REGIONS, ...options.ipc },
      },
      entries,
      image: imageOf(script),
      script: { dialect, settings, objects, linkage },
    };
  });
  const assumptions = [
    ...configuration.assumptions,
    ...standInRemarks(plans),
    ...configuration.clusters.flatMap((cluster) => idRemarks(cluster, plans)),
    ...configuration.cores.flatMap((script) => remarksOn(script, plans)),
  ];
  return { cores, assumptions: [...new Set(assumptions)] };
}

/** A program for several cores would only go wrong on one. */
function refuseUnknownCores({ cores, clusters }: Configuration): void {
  for (const { label, settings, unknowns, used } of cores) {
    const { causes, site } = settings.processors;
    if (causes && site) {
      const flag = unknowns.find(({ affects }) => affects.includes('processors'))?.flag;
      const cure = flag
        ? `Settle it with ${flag}.`
        : 'Run procsync config on it, which says what it lacks.';
      throw new InputError(`The list of processors in ${label} is not known.`, cure, site);
    }
    if (used.has(MODULE.IpcMgr)) {
      const problem = "Concerto's IpcMgr has a handshake of its own, which is not modelled.";
      throw new InputError(
        problem,
        'Write a model of these two cores instead.',
        used.get(MODULE.IpcMgr),
      );
    }
  }
  const unclear = clusters.find(({ names, unplaced }) => names.length > 1 && unplaced.length > 0);
  if (!unclear) return;
  const { names, unplaced } = unclear;
  throw new InputError(
    `It is not known which of ${listOf(names)} run ${listOf(unplaced.map(({ label }) => label))}.`,
    `Say so for each, as in --core ${names[0]}=${fileName(unplaced[0]!.file)}.`,
  );
}

/** C starts IPC itself, or does without it, so a list of processors is enough to run it on. */
function membersOf(cluster: Cluster): ProcessorPlan[] {
  const { names, scripts } = cluster;
  if (names.length < 2) return [];
  return names.map((name) => {
    const script = scripts.get(name);
    if (script) return unstarted(script, name, cluster);
    return { name, script, options: { boot: 'never' }, entries: [], startUp: undefined };
  });
}

function standInRemarks(plans: readonly ProcessorPlan[]): string[] {
  const standIns = plans.filter(({ script }) => !script);
  return [true, false].flatMap((starts) => {
    const names = standIns.filter(({ startUp }) => !!startUp === starts).map(({ name }) => name);
    const deed = starts ? 'starts IPC, attaches and does nothing more' : 'never boots';
    const subject = names.length > 1 ? 'each' : 'it';
    return names.length > 0
      ? `No program was given for ${listOf(names)}, so ${subject} ${deed}.`
      : [];
  });
}

/** Where a processor's id in a run is not the one that its script gives it. */
function idRemarks({ names, baseId }: Cluster, plans: readonly ProcessorPlan[]): string[] {
  if (names.length === 0 || (baseId === 0 && names.every((name, id) => plans[id]?.name === name)))
    return [];
  const ids = plans.map(({ name }, id) => `${name} is ${id}`);
  return [`The processors' ids are not those of the scripts: here ${listOf(ids)}.`];
}

/** What a run lacks of a script. */
function remarksOn(script: Core, plans: readonly ProcessorPlan[]): string[] {
  const users = plans.filter((plan) => plan.script === script);
  const name = users.length === 1 ? users[0]!.name : 'each core';
  const hasSetup = users.some(({ options }) => options.ipc?.sr0MemorySetup !== undefined);
  const leftOut = script.linkage.leftOut.filter(
    (text) => !(hasSetup && text === 'Ipc.sr0MemorySetup'),
  );
  const timer = tickTimerOf(script);
  return [
    timer &&
      !periodOf(timer) &&
      `The script does not tell when the timer that drives the clock of ${name} fires, so it ticks at Clock.tickPeriod.`,
    script.kernel && clockRemark(script, name, 'A run'),
    leftOut.length > 0 && `The script of ${name} sets what a run leaves out: ${listOf(leftOut)}.`,
    ...script.unknowns
      .filter(({ affects }) => affects.length > 0)
      .map(
        ({ name: what, affects }) =>
          `${what} is not known, so TI's default holds for ${summarise(affects)}.`,
      ),
  ].filter((text) => typeof text === 'string');
}
