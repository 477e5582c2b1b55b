import { ModelError, show } from '../../base/errors.js';
import type { ProcSync } from '../../machines/ipc/proc-sync.js';
import { checkName, checkOptions, flag, oneOf, powerOf2, wholeNumber } from '../runtime/options.js';

/** An entry of the SharedRegion table. */
export interface RegionOptions {
  readonly id: number;
  readonly name?: string;
  /** Where this processor sees it. By default the regions follow each other from 0x80000000. */
  readonly base?: number;
  /** In bytes, up to 1 GiB. The default is 1 MiB; region 0 gets room for its connections as well. */
  readonly len?: number;
  /** A processor's name or id. The default is region 0's owner, and for region 0, processor 0. */
  readonly owner?: string | number;
  /** The default is true. */
  readonly isValid?: boolean;
  /** The default is true. It matters to a processor that has the `cache` option. */
  readonly cacheEnable?: boolean;
  /** The least alignment of everything in the region. The default is 128. */
  readonly cacheLineSize?: number;
  /** Whether its owner's `start` or `setEntry` builds a heap over it. The default is true. */
  readonly createHeap?: boolean;
  /** A fault: at power-on it holds what an earlier boot left, or noise. */
  readonly dirty?: boolean;
  /** With false, it is zeroed when its owner comes back from a reset. The default is true. */
  readonly survivesReset?: boolean;
}

/** The module-wide settings of TI's IPC. A processor's own override the system's, one by one. */
export interface IpcOptions {
  /** Region 0 is there even if it is not listed. A processor's entries override fields, by `id`. */
  readonly regions?: readonly RegionOptions[];
  /** The size of the region table. The default is 4. */
  readonly numEntries?: number;
  /** With false, an SRPtr is the plain address. */
  readonly translate?: boolean;
  /** With false, `start` gives `E_NOTREADY` until the host has called `grantRegion0`. */
  readonly sr0MemorySetup?: boolean;
  /** The name or id of the processor that may call `grantRegion0`. By default, any may. */
  readonly hostProcId?: string | number;
  /** The layout version that the owner records and the others check. The default is 1. */
  readonly version?: number;
  /** Locks for `remoteProtect: 'SYSTEM'`, up to 256. The default is 32. */
  readonly numSpinlocks?: number;
  /** Locks for `remoteProtect: 'CUSTOM2'`, up to 256. The default is 0. */
  readonly numCustom2Locks?: number;
  /** Whether HeapBufMP keeps statistics, and HeapMultiBufMP its high-water marks. As in TI's, the default is false. */
  readonly trackAllocs?: boolean;
  /** Names of gates, heaps and queues are shorter than this. The default is 32. */
  readonly maxNameLen?: number;
  /** How many queues a processor may create, and how many named gates, heaps or lists of each kind. */
  readonly maxRuntimeEntries?: number;
  /** How many of the first queue indexes are kept for a `queueIndex`. The default is 0. */
  readonly numReservedEntries?: number;
  /** How many heap ids MessageQ has. The default is 8. */
  readonly numHeaps?: number;
  /** How many Notify events there are, up to the default of 32. */
  readonly numEvents?: number;
  /** How many interrupt lines Notify has to each remote, up to 4. The default is 1. */
  readonly numIntLines?: number;
  /** How often a sender polls a full slot before `E_TIMEOUT`. By default it never gives up. */
  readonly sendEventPollCount?: number;
}

/** What a system and each of its processors may say about IPC. */
export interface MultiCoreOptions {
  /** How `Ipc_start` and `Ipc_attach` synchronise. The default is `'PAIR'`. */
  readonly procSync?: ProcSync;
  readonly ipc?: IpcOptions;
}

export const MULTI_CORE_OPTIONS = ['procSync', 'ipc'] as const;

export type IpcSettings = Required<Omit<IpcOptions, 'hostProcId'>> &
  Pick<IpcOptions, 'hostProcId'> & { readonly procSync: ProcSync };

export const MAX_REGION = 2 ** 30;
/** The room for a name in a query between processors. */
export const MAX_NAME_LEN = 80;

const DEFAULTS: IpcSettings = {
  procSync: 'PAIR',
  regions: [],
  numEntries: 4,
  translate: true,
  sr0MemorySetup: true,
  version: 1,
  numSpinlocks: 32,
  numCustom2Locks: 0,
  trackAllocs: false,
  maxNameLen: 32,
  maxRuntimeEntries: Infinity,
  numReservedEntries: 0,
  numHeaps: 8,
  numEvents: 32,
  numIntLines: 1,
  sendEventPollCount: Infinity,
};

type Check = (value: unknown, what: string) => unknown;

const range = (least: number, most: number): Check => {
  return (value, what) => wholeNumber(value, least, most, what);
};
const processorName: Check = (value, what) =>
  typeof value === 'string' ? checkName(value, 'processor') : wholeNumber(value, 0, 255, what);

const REGION_CHECKS: Record<keyof RegionOptions, Check> = {
  id: range(0, 255),
  name: (name) => checkName(name, 'region'),
  base: range(0, 0xffff_ffff),
  len: range(0, MAX_REGION),
  owner: processorName,
  isValid: flag,
  cacheEnable: flag,
  cacheLineSize: (value, what) => powerOf2(value, 0, 4096, what),
  createHeap: flag,
  dirty: flag,
  survivesReset: flag,
};

const CHECKS: Record<keyof IpcOptions, Check> = {
  regions: checkRegions,
  numEntries: range(1, 256),
  translate: flag,
  sr0MemorySetup: flag,
  hostProcId: processorName,
  version: range(1, 0xffff),
  numSpinlocks: range(1, 256),
  numCustom2Locks: range(0, 256),
  trackAllocs: flag,
  maxNameLen: range(2, MAX_NAME_LEN),
  maxRuntimeEntries: range(0, 0xffff_ffff),
  numReservedEntries: range(0, 0xff00),
  numHeaps: range(1, 0xffff),
  numEvents: range(5, 32),
  numIntLines: range(1, 4),
  sendEventPollCount: range(1, 100_000),
};

/** Refuses bad values where they are declared. `owner` is "the system" or "processor 'dsp'". */
export function checkMultiCoreOptions({ procSync, ipc }: MultiCoreOptions, owner: string): void {
  if (procSync !== undefined) oneOf(procSync, ['ALL', 'PAIR', 'NONE'], 'procSync');
  if (ipc !== undefined) checkEach(ipc, CHECKS, `the ipc option of ${owner}`);
}

export function checkRegion(region: RegionOptions): void {
  checkEach(region, REGION_CHECKS, 'a region');
  REGION_CHECKS.id(region.id, 'the id of a region');
}

export function ipcSettings(system: MultiCoreOptions, own: MultiCoreOptions): IpcSettings {
  const procSync = own.procSync ?? system.procSync ?? DEFAULTS.procSync;
  if (!system.ipc && !own.ipc) return { ...DEFAULTS, procSync };
  const regions: RegionOptions[] = [];
  for (const region of [...(system.ipc?.regions ?? []), ...(own.ipc?.regions ?? [])]) {
    regions[region.id] = { ...regions[region.id], ...defined(region), id: region.id };
  }
  return { ...DEFAULTS, ...defined(system.ipc), ...defined(own.ipc), regions, procSync };
}

function defined<Options extends object>(options: Options | undefined): Partial<Options> {
  const entries = Object.entries(options ?? {}).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Partial<Options>;
}

function checkEach<Options extends object>(
  options: Options,
  checks: Record<keyof Options & string, Check>,
  owner: string,
): void {
  checkOptions(options, Object.keys(checks) as (keyof Options & string)[], owner);
  for (const key in options) {
    if (options[key] !== undefined) checks[key](options[key], `${key} in ${owner}`);
  }
}

function checkRegions(regions: unknown): void {
  if (!Array.isArray(regions)) {
    throw new ModelError(
      `The regions are ${show(regions)}.`,
      'List them: [{ id: 0, len: 65536 }].',
    );
  }
  const seen = new Set<number>();
  for (const region of regions as RegionOptions[]) {
    checkRegion(region);
    if (seen.has(region.id)) {
      throw new ModelError(`Region ${region.id} is listed twice.`, 'Keep one entry for each id.');
    }
    seen.add(region.id);
  }
}
