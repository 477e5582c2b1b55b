import type { Json } from './recording.js';

/** What the reader knows of one of TI's modules. All others accept anything and hold unknowns. */
export interface ModuleShape {
  readonly settings?: Readonly<Record<string, Json>>;
  /** The arguments of `create` that come before its Params. */
  readonly arguments?: readonly string[];
  readonly params?: Readonly<Record<string, Json>>;
  /** The modules that using it pulls in. */
  readonly uses?: readonly string[];
}

export const INVALID_ID = 0xffff;

export const MODULE = {
  MultiProc: 'ti.sdo.utils.MultiProc',
  Ipc: 'ti.sdo.ipc.Ipc',
  SharedRegion: 'ti.sdo.ipc.SharedRegion',
  Notify: 'ti.sdo.ipc.Notify',
  MessageQ: 'ti.sdo.ipc.MessageQ',
  GateMP: 'ti.sdo.ipc.GateMP',
  ListMP: 'ti.sdo.ipc.ListMP',
  Settings: 'ti.sdo.ipc.family.Settings',
  HeapBufMP: 'ti.sdo.ipc.heaps.HeapBufMP',
  Da830Notify: 'ti.sdo.ipc.family.da830.NotifySetup',
  Dm6446Notify: 'ti.sdo.ipc.family.dm6446.NotifySetup',
  IpcMgr: 'ti.sdo.ipc.family.f28m35x.IpcMgr',
  BIOS: 'ti.sysbios.BIOS',
  Task: 'ti.sysbios.knl.Task',
  Swi: 'ti.sysbios.knl.Swi',
  Clock: 'ti.sysbios.knl.Clock',
  Idle: 'ti.sysbios.knl.Idle',
  Semaphore: 'ti.sysbios.knl.Semaphore',
  Mailbox: 'ti.sysbios.knl.Mailbox',
  Event: 'ti.sysbios.knl.Event',
  Queue: 'ti.sysbios.knl.Queue',
  Hwi: 'ti.sysbios.hal.Hwi',
  Timer: 'ti.sysbios.hal.Timer',
  EventCombiner: 'ti.sysbios.family.c64p.EventCombiner',
  CpIntc: 'ti.sysbios.family.c66.tci66xx.CpIntc',
  Memory: 'xdc.runtime.Memory',
  Error: 'xdc.runtime.Error',
  Reset: 'xdc.runtime.Reset',
  Startup: 'xdc.runtime.Startup',
  System: 'xdc.runtime.System',
  HeapMem: 'ti.sysbios.heaps.HeapMem',
  HeapBuf: 'ti.sysbios.heaps.HeapBuf',
  GateDualCore: 'ti.sysbios.family.arm.ducati.GateDualCore',
  Core: 'ti.sysbios.family.arm.ducati.Core',
  Ip: 'ti.ndk.config.Ip',
  Global: 'ti.ndk.config.Global',
} as const;

const SHARED: ModuleShape = { settings: { maxNameLen: 32 }, uses: [MODULE.SharedRegion] };

export const XDC_MODULES: Readonly<Record<string, ModuleShape>> = {
  [MODULE.MultiProc]: {
    settings: {
      INVALIDID: INVALID_ID,
      baseIdOfCluster: 0,
      numProcessors: 1,
      numProcsInCluster: 1,
      nameList: [],
      id: INVALID_ID,
    },
  },
  [MODULE.Ipc]: {
    settings: { procSync: 'ProcSync_PAIR' },
    uses: [MODULE.SharedRegion, MODULE.Notify, MODULE.MessageQ, MODULE.MultiProc],
  },
  [MODULE.SharedRegion]: {
    settings: {
      DEFAULTOWNERID: INVALID_ID,
      INVALIDREGIONID: INVALID_ID,
      numEntries: 4,
      translate: true,
      cacheLineSize: 128,
    },
    uses: [MODULE.Ipc, MODULE.GateMP],
  },
  [MODULE.Notify]: { settings: { numEvents: 32, reservedEvents: 5 } },
  [MODULE.MessageQ]: { settings: { numHeaps: 8, numReservedEntries: 0, maxNameLen: 32 } },
  [MODULE.GateMP]: { ...SHARED, settings: { maxNameLen: 32, hostSupport: false } },
  [MODULE.ListMP]: SHARED,
  [MODULE.HeapBufMP]: SHARED,
  'ti.sdo.ipc.heaps.HeapMemMP': SHARED,
  'ti.sdo.ipc.heaps.HeapMultiBufMP': SHARED,
  [MODULE.IpcMgr]: {
    settings: {
      readAddr: null,
      writeAddr: null,
      sharedMemoryOwnerMask: 0,
      ipcSetFlag: 3,
      numNotifyMsgs: 32,
      numMessageQMsgs: 4,
      messageQSize: 128,
    },
  },
  [MODULE.BIOS]: {
    settings: {
      WAIT_FOREVER: 0xffff_ffff,
      NO_WAIT: 0,
      taskEnabled: true,
      swiEnabled: true,
      clockEnabled: true,
      runtimeCreatesEnabled: true,
      smpEnabled: false,
      heapSize: 4096,
      customCCOpts: '',
    },
  },
  [MODULE.Task]: {
    settings: { numPriorities: 16, enableIdleTask: true },
    arguments: ['fxn'],
    params: { priority: 1, stackSize: 0, arg0: 0, arg1: 0, vitalTaskFlag: true },
  },
  [MODULE.Swi]: {
    settings: { numPriorities: 16 },
    arguments: ['fxn'],
    params: { priority: -1, trigger: 0 },
  },
  [MODULE.Hwi]: {
    settings: { dispatcherAutoNestingSupport: true },
    arguments: ['intNum', 'fxn'],
    params: { priority: -1, eventId: -1, enableInt: true, maskSetting: 'MaskingOption_SELF' },
  },
  [MODULE.Clock]: {
    settings: { tickPeriod: 1000, tickSource: 'TickSource_TIMER' },
    arguments: ['fxn', 'timeout'],
    params: { period: 0, startFlag: false },
  },
  [MODULE.Timer]: {
    settings: { ANY: -1 },
    arguments: ['id', 'fxn'],
    params: {
      period: 0,
      periodType: 'PeriodType_MICROSECS',
      runMode: 'RunMode_CONTINUOUS',
      startMode: 'StartMode_AUTO',
    },
  },
  [MODULE.Semaphore]: {
    settings: { supportsEvents: false, supportsPriority: true },
    arguments: ['count'],
    params: { mode: 'Mode_COUNTING', event: null, eventId: 1 },
  },
  [MODULE.Mailbox]: {
    arguments: ['msgSize', 'numMsgs'],
    params: { readerEvent: null, readerEventId: 1, writerEvent: null, writerEventId: 1 },
  },
  [MODULE.Event]: {
    settings: Object.fromEntries(
      Array.from({ length: 32 }, (_, bit) => [`Id_${String(bit).padStart(2, '0')}`, 2 ** bit]),
    ),
    arguments: [],
  },
  [MODULE.Queue]: { arguments: [] },
  [MODULE.HeapMem]: { arguments: [], params: { size: 0, align: 0, usePrimaryHeap: false } },
  [MODULE.HeapBuf]: { arguments: [], params: { blockSize: 0, numBlocks: 0, align: 0 } },
  [MODULE.GateDualCore]: {
    settings: { gateArrayAddress: 0x7f0, numGates: 4 },
    arguments: [],
    params: { index: 0 },
  },
  [MODULE.Core]: { settings: { id: 0 } },
  [MODULE.Ip]: {
    settings: {
      routeCtrlEnableDebug: false,
      routeDownTime: 20,
      routeKeepAliveTime: 1200,
      routeCloneTimeout: 120,
      routeDefaultMtu: 64,
      icmpDoRedirect: true,
      enableForwarding: false,
    },
  },
  [MODULE.Global]: { settings: { enableCodeGeneration: true } },
};

/** Each device family has a Hwi and a Timer of its own, made like the portable ones. */
export function portableName(module: string): string {
  const [, kind] = /^ti\.sysbios\..*\.(Hwi|Timer)$/.exec(module) ?? [];
  return kind ? `ti.sysbios.hal.${kind}` : module;
}

export const TCONF_MODULES: Readonly<Record<string, ModuleShape>> = {
  TSK: { settings: { PRIORITY: 1, ENABLETSK: true }, params: { fxn: null, order: 0 } },
  SWI: { params: { fxn: null, priority: 1, mailbox: 0 } },
  HWI: { params: { fxn: '&HWI_unused' } },
  PIE: { params: { fxn: '&HWI_unused' } },
  PRD: { settings: { USECLK: true }, params: { fxn: null, period: 32767, mode: 'continuous' } },
  CLK: { settings: { ENABLECLK: true }, params: { fxn: null } },
  IDL: { params: { fxn: null } },
  SEM: { params: { count: 0 } },
  MBX: { params: { messageSize: 1, length: 1 } },
  MEM: { params: { createHeap: false } },
  GBL: { settings: { PROCID: 0 } },
  ...Object.fromEntries(
    'QUE LCK MSGQ POOL BUF LOG STS SYS RTDX HST PIP SIO GIO DIO DGN DHL DPI UDEV HOOK PWRM ECM MPC'
      .split(' ')
      .map((name) => [name, {}]),
  ),
};
