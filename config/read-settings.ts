import { NONE, type CoreSettings, type Setting, type Settings } from './inventory.js';
import { MODULE } from './modules.js';
import type { Values } from './values.js';

/** A core's settings, from the values of each of TI's modules. */
export function settingsOf(
  module: (name: string) => Values,
  hasDualCoreGates: boolean,
): Settings<CoreSettings> {
  const [multiProc, ipc, regions] = [
    module(MODULE.MultiProc),
    module(MODULE.Ipc),
    module(MODULE.SharedRegion),
  ];
  const [notify, messageQ, concerto] = [
    module(MODULE.Notify),
    module(MODULE.MessageQ),
    module(MODULE.IpcMgr),
  ];
  const [bios, clock, ip, gates] = [
    module(MODULE.BIOS),
    module(MODULE.Clock),
    module(MODULE.Ip),
    module(MODULE.GateDualCore),
  ];
  const processors = or(multiProc.names('nameList'), []);
  // Before setConfig existed, a script wrote the list and its own id.
  const id = multiProc.number('id');
  const position = id.site
    ? (id.value ?? -1) - (multiProc.number('baseIdOfCluster').value ?? 0)
    : -1;
  const implied = processors.value?.[processors.value.length === 1 ? 0 : position];
  const count = multiProc.number('$numProcessors');
  const ducatiCore = or(module(MODULE.Core).number('id'), hasDualCoreGates ? 0 : null);
  const initGates = hasDualCoreGates && ducatiCore.value !== null ? ducatiCore.value === 0 : null;
  return {
    self: or(multiProc.text('$self'), implied ?? null),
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
    initGates: or(gates.flag('initGates'), initGates),
    taskEnabled: bios.flag('taskEnabled'),
    swiEnabled: bios.flag('swiEnabled'),
    clockEnabled: bios.flag('clockEnabled'),
    smpEnabled: bios.flag('smpEnabled'),
    heapSize: bios.number('heapSize'),
    taskPriorities: module(MODULE.Task).number('numPriorities'),
    swiPriorities: module(MODULE.Swi).number('numPriorities'),
    clockSwiPriority: clock.number('swiPriority'),
    supportsEvents: module(MODULE.Semaphore).flag('supportsEvents'),
    tickPeriod: clock.number('tickPeriod'),
    tickSource: clock.choice('tickSource', 'TickSource', ['TIMER', 'USER', 'NULL']),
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

/** `setting`, or `value` if it is known to have none. */
function or<Type>(setting: Setting<Type>, value: Type | null): Setting<Type> {
  return setting.value === null && !setting.causes ? { ...setting, value } : setting;
}
