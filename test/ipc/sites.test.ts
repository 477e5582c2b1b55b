import { orThrow, type Site } from 'procsync';
import { expect, test } from 'vitest';
import { linesOf, runCpu } from '../support/model.js';

test("an object that is made while the system runs has the model's line, and not the driver's", () => {
  const sites = new Map<string, Site>();
  runCpu((cpu, _, system) => {
    system.events$.subscribe((event) => {
      if (event.type === 'create' && event.site) sites.set(event.object, event.site);
    });
    cpu.task('main', function* () {
      yield* cpu.ipc.start();
      const gate = orThrow(yield* cpu.gateMP.create({ name: 'log' }));
      const key = yield* gate.enter();
      yield* gate.leave(key);
      yield* cpu.create(() => cpu.semaphore('late'));
    });
  });
  const lineOf = (id: string) => linesOf({ sites: [{ ...sites.get(id)!, thread: id }] })[0];
  expect(lineOf('cpu.GateMP.gateMutexPri')).toContain('gate.enter()');
  expect(lineOf('cpu.late')).toContain("cpu.semaphore('late')");
  expect([...sites].filter(([, { file }]) => !file.endsWith('sites.test.ts'))).toEqual([]);
});
