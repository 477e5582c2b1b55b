import type { IpcOptions, RegionOptions } from '../actors/ipc/settings.js';
import type { ProcessorOptions } from '../actors/system.js';
import type { Cluster } from './cluster.js';
import { objectsOf, regionOf, type Setting } from './inventory.js';
import type { Core } from './core.js';

const USUAL_LEVELS = 16;

/** A core's kernel settings, as a model gives them. */
export function kernelOptionsOf(core: Core): ProcessorOptions {
  const { tickPeriod, taskPriorities, swiPriorities } = core.settings;
  const isTconf = core.dialect === 'Tconf';
  const levels = (
    kind: 'task' | 'swi',
    { value }: Setting<number>,
    least: number,
  ): number | undefined => {
    const needed = objectsOf(core, kind).map(({ fields }) => (fields.priority.value ?? 0) + 1);
    const count = Math.max(least, value ?? Math.max(USUAL_LEVELS, ...needed));
    return count === USUAL_LEVELS ? undefined : count;
  };
  const tick = unless(tickPeriod, 1000);
  return present({
    kernel: isTconf ? 'DSP/BIOS' : undefined,
    tick: tick ? `${tick}us` : undefined,
    taskPriorities: levels('task', taskPriorities, 2),
    swiPriorities: levels('swi', swiPriorities, 1),
  });
}

/** A core's IPC settings, as a model gives them. What is not known is left to the model's default. */
export function ipcOptionsOf(core: Core, cluster?: Cluster): IpcOptions {
  const { numEntries, translate, numHeaps, numEvents } = core.settings;
  const ids = new Set(objectsOf(core, 'region').flatMap(({ fields }) => fields.id.value ?? []));
  const declared = [...ids].map((id) => ({ id, fields: regionOf(core, id)!.fields }));
  // A default base could fall inside a region whose base is known.
  const isMapped = declared.every(
    ({ fields }) => !fields.isValid.value || fields.base.value !== null,
  );
  const regions = declared.map(({ id, fields }): RegionOptions => {
    const { label, base, len, owner, isValid, cacheEnable, cacheLineSize, createHeap } = fields;
    return present({
      id,
      name: label.value?.trim().slice(0, 100) || undefined,
      base: isMapped ? (base.value ?? undefined) : undefined,
      len: len.value ?? undefined,
      owner: owner.value === null ? undefined : cluster?.names[owner.value - cluster.baseId],
      isValid: unless(isValid, true),
      cacheEnable: unless(cacheEnable, true),
      cacheLineSize: unless(cacheLineSize, 128),
      createHeap: unless(createHeap, true),
    });
  });
  if (cluster && !ids.has(0)) regions.unshift({ id: 0, isValid: false });
  return present({
    regions: regions.length > 0 ? regions : undefined,
    numEntries: unless(numEntries, 4),
    translate: unless(translate, true),
    numHeaps: unless(numHeaps, 8) || undefined,
    numEvents: unless(numEvents, 32),
  });
}

/** A known value that is not the model's default. */
export function unless<Type>({ value }: Setting<Type>, usual: NoInfer<Type>): Type | undefined {
  return value === null || value === usual ? undefined : value;
}

export function present<Options extends object>(options: Options): Options {
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  ) as Options;
}
