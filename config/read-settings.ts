import { NONE, type CoreSettings, type Setting, type Settings } from './inventory.js';
import { MODULE } from './modules.js';
import { orElse, type Values } from './values.js';

/** A core's settings, from the values of each of TI's modules. */
export function settingsOf(
  module: (name: string) => Values,
  hasDualCoreGates: boolean,
  instances: readonly string[] = [],
): Settings<CoreSettings> {
  const multiProc = module(MODULE.MultiProc);
  const ipc = module(MODULE.Ipc);
  const regions = module(MODULE.SharedRegion);
  const notify = module(MODULE.Notify);
  const messageQ = module(MODULE.MessageQ);
  const concerto = module(MODULE.IpcMgr);
  const bios = module(MODULE.BIOS);
  const clock = module(MODULE.Clock);
  const ip = module(MODULE.Ip);
  const gates = module(MODULE.GateDualCore);
  const processors = orElse(multiProc.names('nameList'), []);
  // Before setConfig existed, a script wrote the list and its own id.
  const id = multiProc.number('id');
  const position = id.site
    ? (id.value ?? -1) - (multiProc.number('baseIdOfCluster').value ?? 0)
    : -1;
  const implied = processors.value?.[processors.value.length === 1 ? 0 : position];
  const count = multiProc.number('$numProcessors');
  const ducatiCore = orElse(module(MODULE.Core).number('id'), hasDualCoreGates ? 0 : null);
  const initGates = hasDualCoreGates && ducatiCore.value !== null ? ducatiCore.value === 0 : null;
  const clockEnabled = bios.flag('clockEnabled');
  const tickSource = clock.choice('tickSource', 'TickSource', ['TIMER', 'USER', 'NULL']);
  const hasNoTick = clockEnabled.value === false || tickSource.value === 'NULL';
  return {
    self: orElse(multiProc.text('$self'), implied ?? null),
    procId: NONE,
    processors,
    numProcessors: count.site ? count : multiProc.number('numProcessors'),
    baseIdOfCluster: multiProc.number('baseIdOfCluster'),
    procSync: ipc.choice('procSync', 'ProcSync', ['NONE', 'PAIR', 'ALL']),
    sr0MemorySetup: ipc.flag('sr0MemorySetup'),
    numEntries: regions.number('numEntries'),
    translate: regions.flag('translate'),
    notifyDriver: notify.text('SetupProxy'),
    numEvents: notify.number('numEvents'),
    reservedEvents: notify.number('reservedEvents'),
    transport: messageQ.text('SetupTransportProxy'),
    numHeaps: messageQ.number('numHeaps'),
    numReservedEntries: ifSet(messageQ.number('numReservedEntries')),
    trackAllocs: ifSet(module(MODULE.HeapBufMP).flag('trackAllocs')),
    useSecondLine:
      [MODULE.Da830Notify, MODULE.Dm6446Notify]
        .map((name) => module(name).flag('useSecondLine'))
        .find(({ site }) => site) ?? NONE,
    readAddr: concerto.address('readAddr'),
    writeAddr: concerto.address('writeAddr'),
    sharedMemoryOwnerMask: concerto.number('sharedMemoryOwnerMask'),
    ipcSetFlag: concerto.number('ipcSetFlag'),
    numNotifyMsgs: concerto.number('numNotifyMsgs'),
    numMessageQMsgs: concerto.number('numMessageQMsgs'),
    messageQSize: concerto.number('messageQSize'),
    ducatiCore,
    gateArrayAddress: gates.address('gateArrayAddress'),
    numGates: gates.number('numGates'),
    initGates: orElse(gates.flag('initGates'), initGates),
    taskEnabled: bios.flag('taskEnabled'),
    swiEnabled: bios.flag('swiEnabled'),
    clockEnabled,
    smpEnabled: bios.flag('smpEnabled'),
    heapSize: bios.number('heapSize'),
    stackSize: ifSet(module(MODULE.Task).number('defaultStackSize')),
    defaultHeap: module(MODULE.Memory).reference('defaultHeapInstance', instances),
    taskPriorities: module(MODULE.Task).number('numPriorities'),
    swiPriorities: module(MODULE.Swi).number('numPriorities'),
    clockSwiPriority: clock.number('swiPriority'),
    supportsEvents: module(MODULE.Semaphore).flag('supportsEvents'),
    tickPeriod: hasNoTick ? NONE : clock.number('tickPeriod'),
    tickSource,
    routeCtrlEnableDebug: ip.flag('routeCtrlEnableDebug'),
    routeDownTime: ip.number('routeDownTime'),
    routeKeepAliveTime: ip.number('routeKeepAliveTime'),
    routeCloneTimeout: ip.number('routeCloneTimeout'),
    routeDefaultMtu: ip.number('routeDefaultMtu'),
    icmpDoRedirect: ip.flag('icmpDoRedirect'),
    enableForwarding: ip.flag('enableForwarding'),
    ndkCodeGeneration: module(MODULE.Global).flag('enableCodeGeneration'),
  };
}

export function ifSet<Type>(setting: Setting<Type>): Setting<Type> {
  return setting.site ? setting : NONE;
}
