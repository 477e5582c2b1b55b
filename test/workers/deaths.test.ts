/** @module-tag slow */
import { defineSystem, simulate, work } from 'procsync';
import { check } from 'procsync/testing';
import { onDeath, runWorkers } from 'procsync/workers';
import { describe, expect, test, vi } from 'vitest';
import * as machines from '../../machines/ipc/index.js';
import { ONLY_ON_WORKERS } from '../ipc/only-on-workers.js';
import { expectPassed } from '../live/behaviour/suite.js';
import { runCpu } from '../support/model.js';
import { TakenTransitions } from '../support/transitions.js';
import { expectUndoable } from '../support/undo.js';
import * as models from './models.js';
import { runCrowd, start, workerFor } from './start.js';

const main = 'a';
const taken = new TakenTransitions();

/** Runs a model with `a` on this thread, and collects the transitions that its objects take. */
function runTapped(model: string, params: object = {}) {
  const { options, build } = { ...models }[model](params);
  const tapped = defineSystem(options, (system) => {
    const declare = vi.spyOn(system, 'processor');
    build(system);
    taken.tap(declare.mock.results[0].value);
  });
  return runWorkers(tapped, { worker: workerFor(model, params), main, until: '100s' }).result;
}

describe('when a worker dies inside a gate', () => {
  test.each(['SYSTEM', 'CUSTOM1'])(
    'a %s waiter is told, and can recover the gate and reclaim the blocks',
    async (remoteProtect) => {
      const result = await runTapped('abandonedGate', { remoteProtect });
      expectPassed(result);
      expect(result.findings).toMatchObject([
        { kind: 'worker-died', message: 'The worker of b exited with status 7.' },
      ]);
    },
  );

  test.each(['SYSTEM', 'CUSTOM1'])("a heap's call recovers its %s gate", async (remoteProtect) => {
    expectPassed(await runTapped('abandonedHeap', { remoteProtect }));
  });

  test('a waiter that does not catch the news fails the run with the cure', async () => {
    const { end, findings } = await start('abandonedGate', { isCaught: false }, { main }).result;
    expect(end).toBe('failed');
    expect(findings[0]).toMatchObject({
      kind: 'gate-mp-abandoned',
      id: 'E_abandoned',
      threads: ['a.main'],
      cure: expect.stringContaining("gate.recover('b')"),
    });
  });

  test('a kill is a halt in the events, after what the worker did and before the recovery', async () => {
    const run = start('abandonedGate', { isKilled: true });
    const story = [];
    run.events$.subscribe((event) => {
      if (event.type === 'spin' && event.on === 'a.GateMP:gate') run.kill('b');
      if (event.type === 'halt') story.push(event.type);
      // The kill may also catch it inside a library's gate, which is then recovered too.
      if (event.type === 'gateRecover' && event.object.endsWith('GateMP:gate'))
        story.push(event.type);
      if (event.type === 'acquire' && event.object.endsWith('GateMP:gate'))
        story.push(event.thread);
    });
    expectPassed(await run.result);
    expect(story).toEqual(['b.main', 'halt', 'gateRecover', 'a.main']);
  });
});

test.each([
  ['a name query', 'name'],
  ['a Notify slot', 'slot'],
])('a thread that waits for a dead worker gets an answer: %s', async (_, wait) => {
  expectPassed(await start('deadPeer', { wait }, { main }).result);
});

test.each(['ALL', 'PAIR'])('an attach under %s is told that the remote died', async (procSync) => {
  expectPassed(await start('deadAtBoot', { procSync }, { main }).result);
});

test('a core is told that the other died inside their GateDualCore', async () => {
  expectPassed(await start('dualCore', {}, { main }).result);
});

test('a core that waits at their barrier is told that the other died', async () => {
  expectPassed(await runTapped('deadAtBarrier'));
});

test('the tests above take the transitions that only a death leads to', () => {
  for (const machine of Object.values(machines)) {
    const wanted = ONLY_ON_WORKERS[machine.id] ?? [];
    expect(taken.missed(machine).filter((missed) => wanted.includes(missed))).toEqual([]);
  }
});

test('onDeath hears a declared crash, in virtual time and on workers', async () => {
  expectPassed(simulate(models.crash()));
  await check(models.crash());
  expectPassed(await start('crash', {}, { main }).result);
});

test('a run can be undone to before a death that onDeath has heard of', () => {
  const system = defineSystem({ name: 'deaths' }, (system) => {
    for (const ms of [1, 2]) system.processor(`dsp${ms}`).fault({ kind: 'crash', at: `${ms}ms` });
    onDeath(system.processor('host'), 'recovery', {}, (dead) =>
      work(dead === 'dsp1' ? '3ms' : '1ms'),
    );
  });
  // Its own pend and post have no line in the model, so they get that of whoever runs it.
  expectUndoable(system, {
    marks: 20,
    ignores: (event) => event.type === 'call',
  });
});

test('onDeath refuses a bare priority in place of its options', () => {
  const declare = (cpu) => onDeath(cpu, 'recovery', 9 as never, function* () {});
  expect(() => runCpu(declare)).toThrow("The options of onDeath 'recovery' are 9.");
});

test.each([24, 30, 42])('a heap is whole after a death at write %i of a call', async (writes) => {
  const result = await start('diesAtWrite', { writes }, { main }).result;
  expectPassed(result);
  expect(result.findings[0].message).toContain('status 7');
});

test('workers that are killed at work leave nobody waiting, and both heaps whole', async () => {
  const victims = [
    { name: 'w3', after: 40 },
    { name: 'w1', after: 15 },
  ];
  expect(await runCrowd(300, victims)).toMatchObject({ end: 'finished', errors: [], isWhole: 1 });
});
