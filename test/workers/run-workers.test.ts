import { Worker } from 'node:worker_threads';
import { defineSystem, sleep } from 'procsync';
import { runWorkers } from 'procsync/workers';
import { map, timer } from 'rxjs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectPassed } from '../live/behaviour/suite.js';
import * as models from './models.js';
import { start, workerFor } from './start.js';

const main = 'a';
const endWith = (ending, options = {}) => start('endings', { ending }, { main, ...options });
const twoCores = (declare?) =>
  defineSystem({ name: 'two' }, (system) => {
    const [a] = ['a', 'b'].map((name) => system.processor(name));
    declare?.(system, a);
  });

describe('a run ends', () => {
  test.each([
    ['blocked', 'left-blocked'],
    ['polling', 'hang'],
    ['exits', 'worker-died'],
  ])('by itself, and explains a thread that is %s', { tags: 'slow' }, async (ending, kind) => {
    const { end, findings } = await endWith(ending).result;
    expect(end).toBe('finished');
    expect(findings).toMatchObject([{ kind, severity: 'error' }]);
  });

  test('for every worker when a thread throws in one', async () => {
    const { end, findings } = await endWith('throws').result;
    expect(end).toBe('failed');
    expect(findings[0].message).toBe('b.main threw RangeError: out of range');
  });

  test('at until', async () => {
    const { end, time } = await endWith('endless', { until: '50ms' }).result;
    expect(end).toBe('until');
    expect(time).toBeGreaterThanOrEqual(49e6);
  });

  test('when it is stopped, even before its workers have loaded', async () => {
    expect(await endWith('endless').stop()).toMatchObject({ end: 'until', steps: 0 });
    const signal = AbortSignal.timeout(20);
    expect(await endWith('endless', { signal }).result).toMatchObject({ end: 'until' });
  });

  test('although a thread never yields', { tags: 'slow' }, async () => {
    const { findings } = await endWith('neverYields', { until: '2s' }).result;
    expect(findings[0].message).toMatch(/^The worker of b did not stop within 3s/);
  });
});

test('a processor on the main thread waits for a worker without blocking', async () => {
  const wait = vi.spyOn(Atomics, 'wait');
  let turns = 0;
  const timer = setInterval(() => turns++, 1);
  onTestFinished(() => {
    clearInterval(timer);
    wait.mockRestore();
  });
  const run = start('abandonedGate', { isKilled: true }, { main });
  run.events$.subscribe((event) => {
    if (event.type !== 'spin' || event.on !== 'a.GateMP:gate') return;
    turns = 0;
    void vi.waitUntil(() => turns > 20, 60_000).then(() => run.kill('b'));
  });
  expectPassed(await run.result);
  expect(wait).not.toHaveBeenCalled();
});

test(
  'a model with an outside source, a parameter, a span and an invariant runs as it is',
  { tags: 'slow' },
  async () => {
    const results = [];
    const source = timer(300).pipe(map(() => 6));
    const { findings, parameters } = await runWorkers(models.application({ source, results }), {
      worker: workerFor('application'),
      parameters: { factor: 7 },
      main,
    }).result;
    expect({ results, findings, parameters }).toEqual({
      results: [42],
      findings: [],
      parameters: { factor: 7 },
    });
  },
);

describe('it says what to do about', () => {
  const worker = workerFor('endings');

  test.each([
    [{}, /worker option of runWorkers is undefined\. Give a function/],
    [{ worker, mian: 'a' }, /Did you mean 'main'/],
    [{ worker, main: 'c' }, /'c' is not valid as the processor of the main thread/],
    [{ worker, trace: 'run.jsonl' }, /The trace option is 'run.jsonl'\. Give a function/],
    [{ worker, memory: 100 }, /100 is not valid as the bytes of shared memory/],
  ])('the options %o', (options, message) => {
    expect(() => runWorkers(twoCores(), options as never)).toThrow(message);
  });

  test.each([
    [(system) => system.ethernet('lan'), /lan joins processors within one thread.*runLive/],
    [(_, a) => a.gateProcess('g', { key: 1, delegate: 'keyed' }), /use a GateMP or a MessageQ/],
    [(system) => system.shared('when', new Date()), /'when' cannot carry an object/],
    [(system) => system.shared('holes', Array(3)), /'holes' cannot carry an array/],
    [(system) => system.shared('text', 'x'.repeat(2000)), /at most 1016 bytes/],
    [
      (system) => Array.from({ length: 2049 }, (_, i) => system.shared(`v${i}`, 0)),
      /'v2048' is one more/,
    ],
  ])('an object that workers cannot share: %#', (declare, message) => {
    expect(() => runWorkers(twoCores(declare), { worker })).toThrow(message);
  });

  test('a value that workers cannot share', async () => {
    const { findings } = await endWith('unshareable').result;
    expect(findings[0]).toMatchObject({ kind: 'model-error', threads: ['b.main'] });
    expect(findings[0].message).toContain("'stage' cannot carry an object");
  });

  test('a region that does not fit', async () => {
    const system = defineSystem(
      { name: 'big', ipc: { regions: [{ id: 0, len: 2 ** 29 }] } },
      (s) => {
        const a = s.processor('a');
        a.task('main', () => a.ipc.start());
      },
    );
    const { findings } = await runWorkers(system, { worker, main }).result;
    expect(findings[0].cure).toMatch(/Raise the memory option/);
  });

  test.each([
    ['', /exited with status 0 before the run began\. Its script must load, and call serveSystem/],
    ['throw new Error("no")', /threw Error: no before the run began/],
  ])('a worker whose script is %j', async (code, message) => {
    const run = runWorkers(twoCores(), { worker: () => new Worker(code, { eval: true }) });
    await expect(run.result).rejects.toThrow(message);
  });

  test('a function that gives no worker', async () => {
    const run = runWorkers(twoCores(), { worker: (() => 7) as never });
    await expect(run.result).rejects.toThrow(/gave 7, not a Worker/);
  });

  test('a worker that builds another system', async () => {
    const system = twoCores((_, a) => a.task('sleeper', () => sleep(1)));
    await expect(runWorkers(system, { worker, main }).result).rejects.toThrow(
      /declares stage where this one declares a\.sleeper/,
    );
  });

  test('a kill of the main thread, or of nobody', async () => {
    await using run = runWorkers(models.endings({ ending: 'endless' }), { worker, main });
    expect(() => run.kill('a')).toThrow(/runs on this thread/);
    expect(() => run.kill('z')).toThrow(/'z' is not valid as a processor/);
  });
});
