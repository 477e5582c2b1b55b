import type { Site } from '../base/site.js';
import type { Extras, Linkage } from './linkage.js';

/** One configured value. */
export interface Setting<Type = unknown> {
  /** `null` if it is not known, or if there is none. */
  readonly value: Type | null;
  /** Where the script set it. A default has none. */
  readonly site?: Site | undefined;
  /** Present if it is not known: the unknowns to blame, or none if a missing include is. */
  readonly causes?: readonly string[];
}

export type Settings<Shape> = { readonly [Key in keyof Shape]: Setting<Shape[Key]> };

export type ProcSync = 'ALL' | 'PAIR' | 'NONE';

/** A core's settings. Those of a module that it does not use are `null`. */
export interface CoreSettings {
  self: string;
  /** Set only by Tconf, which has no names. */
  procId: number;
  processors: readonly string[];
  numProcessors: number;
  baseIdOfCluster: number;
  procSync: ProcSync;
  sr0MemorySetup: boolean;
  numEntries: number;
  translate: boolean;
  notifyDriver: string;
  numEvents: number;
  reservedEvents: number;
  transport: string;
  numHeaps: number;
  /** These three are `null` unless the script sets them. */
  numReservedEntries: number;
  trackAllocs: boolean;
  useSecondLine: boolean;
  readAddr: number;
  writeAddr: number;
  sharedMemoryOwnerMask: number;
  ipcSetFlag: number;
  numNotifyMsgs: number;
  numMessageQMsgs: number;
  messageQSize: number;
  ducatiCore: number;
  gateArrayAddress: number;
  numGates: number;
  initGates: boolean;
  taskEnabled: boolean;
  swiEnabled: boolean;
  clockEnabled: boolean;
  smpEnabled: boolean;
  heapSize: number;
  /** Of a task that gives none of its own. `null` unless the script sets it. */
  stackSize: number;
  /** The name of `Memory.defaultHeapInstance`. */
  defaultHeap: string;
  taskPriorities: number;
  swiPriorities: number;
  clockSwiPriority: number;
  supportsEvents: boolean;
  /** In microseconds. `null` if there is no tick. */
  tickPeriod: number;
  tickSource: 'TIMER' | 'USER' | 'NULL';
  routeCtrlEnableDebug: boolean;
  routeDownTime: number;
  routeKeepAliveTime: number;
  routeCloneTimeout: number;
  routeDefaultMtu: number;
  icmpDoRedirect: boolean;
  enableForwarding: boolean;
  ndkCodeGeneration: boolean;
}

/** The fields of each kind of object. One object refers to another by its name. */
export interface Fields {
  region: {
    id: number;
    base: number;
    len: number;
    owner: number;
    isValid: boolean;
    cacheEnable: boolean;
    cacheLineSize: number;
    createHeap: boolean;
    label: string;
  };
  /** One `Ipc.setEntryMeta`. */
  link: { remoteProcId: number; setupNotify: boolean; setupMessageQ: boolean };
  /** One `Ipc.addUserFxn`. */
  userFxn: { attach: string; detach: string; arg: number };
  /** One `MessageQ.registerHeapMeta`. */
  heapId: { id: number; heap: string };
  task: { priority: number; fxn: string; stackSize: number; order: number };
  swi: { priority: number; fxn: string; trigger: number };
  hwi: { intNum: number; fxn: string; eventId: number; mask: string; isEnabled: boolean };
  clock: { timeout: number; period: number; isStarted: boolean; fxn: string };
  timer: { period: number; periodType: string; runMode: string; startMode: string; fxn: string };
  idle: { fxn: string };
  semaphore: { count: number; mode: string; event: string; eventId: number };
  mailbox: {
    msgSize: number;
    numMsgs: number;
    readerEvent: string;
    readerEventId: number;
    writerEvent: string;
    writerEventId: number;
  };
  event: Record<never, never>;
  queue: Record<never, never>;
  gate: { type: string; index: number };
  heap: { type: string; size: number; blockSize: number; numBlocks: number; align: number };
  /** One of DSP/BIOS's own threads, whose priority the script changed. */
  builtIn: { priority: number };
}

export type Kind = keyof Fields;

/** An object of any kind, before it has a name and a place. */
export type Described = { [Of in Kind]: { kind: Of; fields: Settings<Fields[Of]> } }[Kind];

export interface Declared<Of extends Kind = Kind> {
  readonly kind: Of;
  readonly name: string;
  /** The script gave it no name, so `name` is its function's, or its kind with a number. */
  readonly isAnonymous?: boolean;
  /** Present if it exists only on some ways through the script: the unknowns that decide. */
  readonly conditions?: readonly string[];
  readonly site: Site;
  readonly fields: Settings<Fields[Of]>;
  /** Of an instance, as they are on the first way through the script that has it. */
  readonly extras?: Extras;
}

/** What a script configures. */
export interface Inventory {
  readonly dialect: 'XDCtools' | 'Tconf';
  /** `null` if the script uses nothing that brings one in. */
  readonly kernel: 'SYS/BIOS' | 'DSP/BIOS' | null;
  readonly settings: Settings<CoreSettings>;
  readonly objects: readonly Declared[];
  /** What else the script sets, which an emitted model lacks. */
  readonly leftOut: readonly string[];
  /** As it is on the first way through the script. */
  readonly linkage: Linkage;
  /** Where each module that is surely in use was first used. */
  readonly used: ReadonlyMap<string, Site>;
  /** Something that could not be read may configure more, so an absence proves nothing. */
  readonly isPartial: boolean;
}

export const NONE: Setting<never> = { value: null };

export function objectsOf<Of extends Kind>({ objects }: Inventory, kind: Of): Declared<Of>[] {
  return objects.filter((object) => object.kind === kind) as unknown as Declared<Of>[];
}

/** The entry that holds for a region: the last that the script set. */
export function regionOf(core: Inventory, id: number): Declared<'region'> | undefined {
  return objectsOf(core, 'region').findLast(({ fields }) => fields.id.value === id);
}

export function idOf({ settings }: Inventory): number | null {
  const position = settings.processors.value?.indexOf(settings.self.value!) ?? -1;
  const base = settings.baseIdOfCluster.value;
  return settings.procId.value ?? (position < 0 || base === null ? null : base + position);
}

/** Whether a function is the kernel's own, which advances the clock. */
export function drivesTick({ value }: Setting<string>): boolean {
  return /Clock_(doT|t)ick$/.test(value ?? '');
}
