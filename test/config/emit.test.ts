import { expect, test } from 'vitest';
import { defineSystem } from '../../actors/system.js';
import { emitModel } from '../../config/emit.js';
import { simulate } from '../../platforms/simulation/simulation.js';
import { cfg, read, tcf } from './project.js';

const USER = 'Clock.tickSource = Clock.TickSource_USER;';

// prettier-ignore
test.each<[string, RegExp]>([
  [cfg('BIOS.clockEnabled = false;'), /has no tick.*tickSource: 'user', supportsEvents: false/],
  [cfg(USER), /ticks only when.*tickSource: 'user'/],
  [cfg(USER, "Hwi.create(5, '&ti_sysbios_knl_Clock_tick');"), /tickSource: 'user'.*yield\* app\.tick\(\)/],
  [cfg(USER, 'Timer.create(0, Clock.tick, { period: 250 });'), /tick: '250us'/],
  [cfg('Clock.swiPriority = 1;'), /at Swi priority 1 .*A model cannot/],
  [cfg('BIOS.swiEnabled = false;'), /Clock functions in the timer's interrupt/],
  [cfg('BIOS.heapSize = 0;'), /default heap of app has 0 bytes/],
  [cfg("xdc.useModule('xdc.runtime.Memory').defaultHeapInstance = xdc.useModule('xdc.runtime.HeapStd').create();"), /default heap of app is heapStd#1/],
  [cfg('BIOS.heapSize = 512;'), /heapSize: 512/],
  [cfg("xdc.useModule('xdc.runtime.Memory').defaultHeapInstance = HeapMem.create({ size: 640 });"), /heapMem\('heapMem#1', \{ size: 640, isDefault: true \}/],
  [cfg('HeapBuf.create({ blockSize: 16, numBlocks: 2, align: 16 });'), /blockSize: 16, numBlocks: 2, align: 16/],
  [cfg("Hwi.create(5, '&a', { enableInt: false, priority: 32 });"), /leaves out: the priority of a\..*enableInt: false/],
  [cfg('BIOS.smpEnabled = true; Task.addHookSet({}); Task.enableIdleTask = true;'), /leaves out: BIOS.smpEnabled and Task.hooks\./],
  [cfg("xdc.useModule('ti.sysbios.heaps.HeapMultiBuf').create();"), /leaves out: an unnamed HeapMultiBuf/],
  [tcf("bios.PRD.create('p'); bios.PRD_swi.priority = 2;"), /in PRD_swi, at priority 2/],
  ["xdc.useModule('xdc.runtime.System');", /configures no kernel/],
])('the model of a script follows it, or says where it does not: %#', async (script, words) => {
  const model = emitModel((await read(script)).configuration, 'model');
  expect(model.replace(/\s*\n\s*(\/\/ )?/g, ' ')).toMatch(words);
  const source = model.replace(/^import .*/m, '').replace('export default', 'return');
  expect(simulate(new Function('defineSystem', source)(defineSystem)).findings).toEqual([]);
});
