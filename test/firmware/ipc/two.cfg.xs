var MultiProc = xdc.useModule('ti.sdo.utils.MultiProc');
var SharedRegion = xdc.useModule('ti.sdo.ipc.SharedRegion');
var Ipc = xdc.useModule('ti.sdo.ipc.Ipc');

MultiProc.setConfig(null, ['CORE0', 'CORE1']);
Ipc.procSync = Ipc.ProcSync_ALL;
SharedRegion.setEntryMeta(0, { base: 0x0c000000, len: 0x20000, ownerProcId: 0, isValid: true, name: 'MSMC' });
xdc.useModule('ti.sysbios.knl.Task').create('&worker');
