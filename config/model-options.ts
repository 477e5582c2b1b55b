import type { IpcOptions, RegionOptions } from '../actors/ipc/settings.js';
import type { ProcessorOptions } from '../actors/system.js';
import type { Cluster } from './cluster.js';
import { drivesTick, objectsOf, regionOf, type Declared, type Setting } from './inventory.js';
import type { Core } from './core.js';

const USUAL_LEVELS = 16;

/** A core's kernel settings, as a model gives them. */
export function kernelOptionsOf(core: Core): ProcessorOptions {
  const { tickPeriod, taskPriorities, swiPriorities, supportsEvents, heapSize } = core.settings;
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
  const timer = tickTimerOf(core);
  const tick = unless({ value: (timer && periodOf(timer)) ?? tickPeriod.value }, 1000);
  const size = core.settings.defaultHeap.value === null ? unless(heapSize, 4096) : undefined;
  return present({
    kernel: isTconf ? 'DSP/BIOS' : undefined,
    tick: tick ? `${tick}us` : undefined,
    tickSource: isTickedByUser(core) ? 'user' : undefined,
    taskPriorities: levels('task', taskPriorities, 2),
    swiPriorities: levels('swi', swiPriorities, 1),
    heapSize: size !== undefined && fitsHeap(size) ? size : undefined,
    supportsEvents: unless(supportsEvents, true),
  });
}

/** The script's own timer whose function is the kernel's tick. */
export function tickTimerOf(core: Core): Declared<'timer'> | undefined {
  if (core.settings.tickSource.value !== 'USER') return undefined;
  return objectsOf(core, 'timer').find(({ fields }) => drivesTick(fields.fxn));
}

/** No timer is known to drive the clock, so only a call does, if anything. */
export function isTickedByUser(core: Core): boolean {
  const { clockEnabled, tickSource } = core.settings;
  if (clockEnabled.value === false || tickSource.value === 'NULL') return true;
  return tickSource.value === 'USER' && !tickTimerOf(core);
}

/** In microseconds, if the script tells when the timer fires. */
export function periodOf({ fields }: Declared<'timer'>): number | undefined {
  const { period, periodType, startMode } = fields;
  const isTold = periodType.value === 'MICROSECS' && startMode.value === 'AUTO';
  return (isTold && period.value) || undefined;
}

/** Whether a model's heap, or one of its blocks, can have this many bytes. */
export function fitsHeap(bytes: number | null): bytes is number {
  return bytes !== null && Number.isInteger(bytes) && bytes >= 8 && bytes <= 2 ** 29;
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
    numReservedEntries: unless(core.settings.numReservedEntries, 0),
    trackAllocs: unless(core.settings.trackAllocs, false),
    numIntLines: core.settings.useSecondLine.value ? 2 : undefined,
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
