import { describe, expect, test } from 'vitest';
import { cfg, ipcCore, PAIR, pair, place, read, region, tcf, THREE } from './project.js';

const one = (...lines) => ipcCore('CORE0', PAIR, ...lines);
const second = (...lines) => pair([], lines);
const m3 = (...lines) =>
  cfg(
    "MultiProc.setConfig('M3', ['M3', 'C28']); IpcMgr.readAddr = 0x2000A000; IpcMgr.writeAddr = 0x20008000; IpcMgr.sharedMemoryOwnerMask = 2;",
    ...lines,
  );
const c28 = (...lines) =>
  cfg(
    "MultiProc.setConfig('C28', ['M3', 'C28']); IpcMgr.readAddr = 0xC000; IpcMgr.writeAddr = 0xD000;",
    ...lines,
  );
const concerto = (...lines) => ({ 'a.cfg': m3(), 'b.cfg': c28(...lines) });
const ducati = (first: string, other: string) => ({
  'a.cfg': cfg('GateDualCore.create();', first),
  'b.cfg': cfg('GateDualCore.create(); Core.id = 1;', other),
});
const heap = (id) =>
  `Program.global.frames = HeapMem.create(); MessageQ.registerHeapMeta(Program.global.frames, ${id});`;
const MEDIA = ['VIDEO-M3', 'HOST'];
const NO_TRANSLATION = 'SharedRegion.translate = false;';
const NONE = 'Ipc.procSync = Ipc.ProcSync_NONE;';

type Case = [rule: string, files: any, finding: string, at: string, flags?: any];

async function expectOnly(...[, files, finding, at, flags]: Case) {
  const { findings, summary } = await read(files, flags);
  expect(summary).toEqual([finding]);
  expect(findings[0].sites.map(place)).toContain(at);
}

describe('within one core', () => {
  // prettier-ignore
  test.each<Case>([
    ['an empty list', cfg('MultiProc.setConfig(null, []);'), 'error bad-processor-list', 'app.cfg:1'],
    ['an empty name', ipcCore('A', ['A', '']), 'error bad-processor-list', 'app.cfg:1'],
    ['a name listed twice', ipcCore('A', ['A', 'A']), 'error bad-processor-list', 'app.cfg:1'],
    ['an own name that is not listed', ipcCore('DSP', PAIR), 'error bad-processor-list', 'app.cfg:1'],
    ['a name that the device lacks', ipcCore('CORE0', THREE), 'error bad-processor-list', 'app.cfg:1', { device: ['C6657'] }],
    ['a cluster size set late', one('MultiProc.numProcessors = 8;'), 'error bad-processor-list', 'app.cfg:4'],
    ['overlapping regions', one(region(1, 'base: 0x8000FF80')), 'error bad-region', 'app.cfg:4'],
    ['a region past numEntries', one(region(4)), 'error bad-region', 'app.cfg:4'],
    ['a misaligned base', one(region(1, 'base: 0x90000040')), 'error bad-region', 'app.cfg:4'],
    ['a cached region with no line', one(region(1, 'cacheLineSize: 0')), 'error bad-region', 'app.cfg:4'],
    ['a heap with another owner', one(region(1, 'ownerProcId: 1')), 'error bad-region-owner', 'app.cfg:4'],
    ['an owner who is not listed', one(region(0, 'ownerProcId: 2')), 'error bad-region-owner', 'app.cfg:4'],
    ['a forgotten isValid', one('SharedRegion.setEntryMeta(1, { base: 0x1000, len: 128 });'), 'warning region-left-invalid', 'app.cfg:4'],
    ['a heap id past numHeaps', cfg('', heap(8)), 'error bad-heap-id', 'app.cfg:2'],
    ['a heap id used twice', cfg(heap(1), heap(1).replaceAll('frames', 'other')), 'error bad-heap-id', 'app.cfg:2'],
    ['too many events', cfg('', 'Notify.numEvents = 33;'), 'error bad-setting', 'app.cfg:2'],
    ['a misspelt procSync', one('Ipc.procSync = Ipc.ProcSync_All;'), 'error bad-setting', 'app.cfg:4'],
    ['a Concerto address left out', cfg('IpcMgr.readAddr = 0xC000;'), 'error bad-concerto-setup', 'app.cfg:1'],
    ['an owner mask that keeps the read block', m3('IpcMgr.sharedMemoryOwnerMask = 0;'), 'error bad-concerto-setup', 'app.cfg:2'],
    ['an owner mask that gives away the write block', m3('IpcMgr.sharedMemoryOwnerMask = 3;'), 'error bad-concerto-setup', 'app.cfg:2'],
    ['Ipc on Concerto', m3("xdc.useModule('ti.sdo.ipc.ListMP');"), 'error bad-concerto-setup', 'app.cfg:2'],
    ['a task priority too high', cfg("var p = new Task.Params();", 'p.priority = 16;', "Task.create('&t', p);"), 'error bad-priority', 'app.cfg:2'],
    ['a Swi priority too high', cfg("Swi.create('&s', { priority: 4 });", 'Swi.numPriorities = 4;'), 'error bad-priority', 'app.cfg:1'],
    ['a task at priority 0', cfg("Task.create('&t', { priority: 0 });"), 'warning bad-priority', 'app.cfg:1'],
    ['a Tconf SWI at priority 15', tcf('', "bios.SWI.create('s').priority = 15;"), 'error bad-priority', 'app.cfg:2'],
    ['a task while tasks are off', cfg('BIOS.taskEnabled = false;', "Task.create('&t');"), 'error module-disabled', 'app.cfg:2'],
    ['a Swi while Swis are off', cfg('BIOS.swiEnabled = false;', "Swi.create('&s');"), 'error module-disabled', 'app.cfg:2'],
    ['a mailbox with an event that is not supported', cfg('Mailbox.create(4, 1, { readerEvent: Event.create() });'), 'error bad-setting', 'app.cfg:1'],
    ['an interrupt used twice', cfg("Hwi.create(4, '&a');", "xdc.useModule('ti.sysbios.family.c64p.Hwi').create(4, '&b');"), 'error interrupt-taken', 'app.cfg:2'],
    ['a binary count of 2', cfg('Semaphore.create(2, { mode: Semaphore.Mode_BINARY });'), 'error bad-setting', 'app.cfg:1'],
    ['an event without supportsEvents', cfg('Semaphore.create(0, { event: Event.create() });'), 'error bad-setting', 'app.cfg:1'],
    ['a mailbox with no room', cfg('Mailbox.create(4, 0);'), 'error bad-setting', 'app.cfg:1'],
    ['a HeapBuf with no block size', cfg('HeapBuf.create({ numBlocks: 2 });'), 'error bad-setting', 'app.cfg:1'],
    ['a started Clock with no timeout', cfg("Clock.create('&c', 0, { startFlag: true });"), 'error bad-setting', 'app.cfg:1'],
    ['a gate index out of range', cfg('GateDualCore.create({ index: 4 });'), 'error bad-dual-core-gate', 'app.cfg:1'],
    ['a gate index used twice', cfg('GateDualCore.create();', 'GateDualCore.create();'), 'error bad-dual-core-gate', 'app.cfg:2'],
    ['GateDualCore under SMP', cfg('GateDualCore.create();', 'BIOS.smpEnabled = true;'), 'error bad-dual-core-gate', 'app.cfg:2'],
    ['a user tick with no timer', cfg('Clock.tickSource = Clock.TickSource_USER;'), 'note no-tick', 'app.cfg:1'],
    ['no tick source', cfg('Clock.tickSource = Clock.TickSource_NULL;'), 'note no-tick', 'app.cfg:1'],
    ['no clock', cfg('BIOS.clockEnabled = false;'), 'note no-tick', 'app.cfg:1'],
    ["the script's own error", cfg('', "BIOS.$logError('No board', BIOS);"), 'error script-complaint', 'app.cfg:2'],
    ['a Tconf name used twice', tcf("bios.SEM.create('s');", "bios.TSK.create('s');"), 'error script-complaint', 'app.cfg:2'],
  ])('%s is found', expectOnly);
});

describe('across cores', () => {
  // prettier-ignore
  test.each<Case>([
    ['lists of other names', { 'a.cfg': one(), 'b.cfg': ipcCore('CORE1', [...PAIR, 'HOST']) }, 'error processor-list-mismatch', 'b.cfg:1'],
    ['lists in another order', { 'a.cfg': ipcCore('CORE0', [...PAIR, 'HOST']), 'b.cfg': ipcCore('CORE1', ['CORE0', 'HOST', 'CORE1']) }, 'error processor-list-mismatch', 'b.cfg:1'],
    ['another cluster size', { 'a.cfg': one(), 'b.cfg': ipcCore('CORE1', PAIR).replace('MultiProc.setConfig', 'MultiProc.numProcessors = 4; $&') }, 'error processor-list-mismatch', 'b.cfg:1'],
    ['an id claimed twice', { ...second(), 'c.cfg': one() }, 'error processor-id-taken', 'c.cfg:1'],
    ['a PROCID claimed twice', { 'a.tcf': tcf('bios.GBL.PROCID = 1;'), 'b.tcf': tcf('', 'bios.GBL.PROCID = 1;') }, 'error processor-id-taken', 'b.tcf:2'],
    ['a listed core with no script', { 'a.cfg': ipcCore('CORE0', THREE), 'b.cfg': ipcCore('CORE1', THREE) }, 'error absent-processor', 'a.cfg:2'],
    ['a listed core with no Ipc', { 'a.cfg': one(), 'b.cfg': cfg("MultiProc.setConfig('CORE1', ['CORE0', 'CORE1']);") }, 'error absent-processor', 'b.cfg:1'],
    ['NONE against ALL', second(NONE), 'error proc-sync-mismatch', 'b.cfg:4'],
    ['NONE against PAIR', pair(['Ipc.procSync = Ipc.ProcSync_PAIR;'], [NONE]), 'error proc-sync-mismatch', 'a.cfg:4'],
    ['setupNotify on one side', second('Ipc.setEntryMeta({ remoteProcId: 0, setupNotify: false });'), 'error attach-setup-mismatch', 'b.cfg:4'],
    ['setupMessageQ on one side', second('Ipc.setEntryMeta({ remoteProcId: 0, setupMessageQ: false });'), 'error attach-setup-mismatch', 'b.cfg:4'],
    ['an invalid region 0', second(region(0, 'isValid: false')), 'error no-region-zero', 'b.cfg:4'],
    ['no region 0', { 'a.cfg': one(), 'b.cfg': ipcCore('CORE1', PAIR).replace('setEntryMeta(0', 'setEntryMeta(1') }, 'error no-region-zero', 'b.cfg:1'],
    ['region 0 in local memory', second(region(0, 'base: 0x800000')), 'error no-region-zero', 'b.cfg:4', { device: ['C6678'] }],
    ['another len', second(region(0, 'len: 0x20000')), 'error region-mismatch', 'b.cfg:4'],
    ['another owner', second(region(0, 'ownerProcId: 1')), 'error region-mismatch', 'b.cfg:4'],
    ['another line size', second(region(0, 'cacheLineSize: 64')), 'error region-mismatch', 'b.cfg:4'],
    ['another numEntries', second('SharedRegion.numEntries = 8;'), 'error shared-pointer-mismatch', 'b.cfg:4'],
    ['another translate', second(NO_TRANSLATION), 'error shared-pointer-mismatch', 'b.cfg:4'],
    ['another base without translation', pair([NO_TRANSLATION], [region(0, 'base: 0x1000'), NO_TRANSLATION]), 'error shared-pointer-mismatch', 'b.cfg:4'],
    ['another Notify driver', second("Notify.SetupProxy = xdc.module('ti.sdo.ipc.family.c647x.NotifyCircSetup');"), 'error driver-mismatch', 'b.cfg:4'],
    ['another transport', second("MessageQ.SetupTransportProxy = xdc.module('ti.sdo.ipc.transports.TransportShmCircSetup');"), 'error driver-mismatch', 'b.cfg:4'],
    ['a driver that may be the default', second("Notify.SetupProxy = xdc.module('ti.sdo.ipc.family.c647x.NotifySetup');"), 'warning driver-mismatch', 'b.cfg:4'],
    ['another numEvents', second('Notify.numEvents = 16;'), 'error driver-mismatch', 'b.cfg:4'],
    ['one heap under two ids', pair([heap(0)], [heap(1)]), 'error heap-id-mismatch', 'b.cfg:4'],
    ['a gated slave that waits for its host', { 'a.cfg': ipcCore('HOST', MEDIA), 'b.cfg': ipcCore('VIDEO-M3', MEDIA) }, 'error sr0-memory-setup', 'b.cfg:1'],
    ['a Concerto read at the wrong address', concerto('IpcMgr.readAddr = 0xE000;'), 'error concerto-mismatch', 'b.cfg:2'],
    ['a Concerto write at the wrong address', concerto('IpcMgr.writeAddr = 0x3F800;'), 'error concerto-mismatch', 'b.cfg:2'],
    ['another Concerto flag', concerto('IpcMgr.ipcSetFlag = 2;'), 'error concerto-mismatch', 'b.cfg:2'],
    ['another Concerto buffer size', concerto('IpcMgr.messageQSize = 64;'), 'error concerto-mismatch', 'b.cfg:2'],
    ['gates at another address', ducati('', 'GateDualCore.gateArrayAddress = 0x7E0;'), 'error dual-core-mismatch', 'b.cfg:2'],
    ['another number of gates', ducati('', 'GateDualCore.numGates = 8;'), 'error dual-core-mismatch', 'b.cfg:2'],
    ['the same Core.id', ducati('', 'Core.id = 0;'), 'error dual-core-mismatch', 'b.cfg:2'],
    ['gates initialised twice', ducati('', 'GateDualCore.initGates = true;'), 'error dual-core-mismatch', 'b.cfg:2'],
    ['gates never initialised', ducati('GateDualCore.initGates = false;', ''), 'error dual-core-mismatch', 'a.cfg:2'],
    ['gates initialised by core 1', ducati('GateDualCore.initGates = false;', 'GateDualCore.initGates = true;'), 'error dual-core-mismatch', 'b.cfg:2'],
  ])('%s is found', expectOnly);

  test('a mismatch says who has what, the symptom and the cure', async () => {
    const { findings } = await read(second(region(0, 'ownerProcId: 1')));
    expect(findings).toMatchObject([
      {
        message:
          'The cores disagree on the owner of region 0: 0 on CORE0; 1 on CORE1. Its heap and the default gate are made twice or never.',
        cure: 'Give every core the same value, best from one shared script.',
        sites: [
          { thread: 'CORE0', line: 3 },
          { thread: 'CORE1', line: 4 },
        ],
      },
    ]);
  });
});

const inCluster = (base) =>
  ipcCore(null, PAIR, region(0, `ownerProcId: ${base}`)).replace(
    'MultiProc.setConfig',
    `MultiProc.numProcessors = 4; MultiProc.baseIdOfCluster = ${base}; $&`,
  );

// prettier-ignore
test.each<[string, any, any?]>([
  ['another base and cacheEnable', second(region(0, 'base: 0x1000, cacheEnable: false'))],
  ['ALL against PAIR', second('Ipc.procSync = Ipc.ProcSync_PAIR;')],
  ['NONE everywhere', pair([NONE], [NONE])],
  ['a region that only one core can reach', pair([region(1)], [region(1, 'isValid: false, len: 0')])],
  ['another owner for a region with no heap', one(region(1, 'ownerProcId: 1, createHeap: false'))],
  ['no line size with the cache off', one(region(1, 'cacheLineSize: 0, cacheEnable: false'))],
  ['another tick, and other tasks', second("Clock.tickPeriod = 10; Task.create('&t', { priority: -1 });")],
  ['a host with no script', { 'a.cfg': ipcCore('CORE0', [...PAIR, 'HOST']), 'b.cfg': ipcCore('CORE1', [...PAIR, 'HOST']) }],
  ['a core that is said to run something else', { 'a.cfg': ipcCore('CORE0', THREE), 'b.cfg': ipcCore('CORE1', THREE) }, { external: ['CORE2'] }],
  ['one script of a set, read alone', one()],
  ['one image for the remaining cores', { 'a.cfg': ipcCore('CORE0', THREE), 'b.cfg': ipcCore(null, THREE) }],
  ['two clusters', { 'a.cfg': inCluster(0), 'b.cfg': inCluster(2) }],
  ['naming the default driver', second("Notify.SetupProxy = xdc.module(xdc.module('ti.sdo.ipc.family.Settings').getNotifySetupDelegate());"), { device: ['C6678'] }],
  ['a gated slave of a Linux host', ipcCore('VIDEO-M3', MEDIA)],
  ['a gated slave that sets sr0MemorySetup', { 'a.cfg': ipcCore('HOST', MEDIA), 'b.cfg': ipcCore('VIDEO-M3', MEDIA, 'Ipc.sr0MemorySetup = true;') }],
  ["Concerto's word addresses", concerto()],
  ["Concerto's message RAM", { 'a.cfg': m3('IpcMgr.readAddr = 0x2007F000; IpcMgr.writeAddr = 0x2007F800;'), 'b.cfg': c28('IpcMgr.readAddr = 0x3FC00; IpcMgr.writeAddr = 0x3F800;') }],
  ['GateDualCore with its defaults', ducati('', '')],
  ['a user tick from a timer', cfg('Clock.tickSource = Clock.TickSource_USER; Timer.create(null, Clock.doTick);')],
  ['a binary priority semaphore at 2', cfg('Semaphore.create(2, { mode: Semaphore.Mode_BINARY_PRIORITY });')],
])('%s raises no alarm', async (_, files, flags) => {
  expect((await read(files, flags)).findings).toEqual([]);
});
