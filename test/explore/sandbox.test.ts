import assert from 'node:assert/strict';
import { pbkdf2, randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { defineSystem } from 'procsync';
import { explore, replay, type Scenario } from 'procsync/testing';
import { describe, expect, test, vi } from 'vitest';

const savedTimeout = setTimeout;
const read = () => readFile(new URL(import.meta.url));
const crowd: Scenario = ({ io }) => Promise.all([...'abcdef'].map((label) => io(label)));

describe('real I/O gets no verdict, and a message', () => {
  test.each<[string, Scenario, RegExp]>([
    ['a file', read, /uses a file/],
    ['a file that races with a timer', () => Promise.race([read(), sleep(5)]), /uses a file/],
    ['a saved setTimeout', () => new Promise((done) => savedTimeout(done, 1)), /real timer/],
    ['a job for a thread', () => promisify(pbkdf2)('a', 'b', 1, 8, 'sha1'), /thread pool/],
  ])('%s', async (_, scenario, message) => {
    expect(await explore(scenario)).toMatchObject({
      verdict: 'inconclusive',
      findings: [{ kind: 'real-io', message: expect.stringMatching(message) }],
    });
  });

  test('a promise from outside', async () => {
    let settle!: () => void;
    const outside = new Promise<void>((resolve) => (settle = resolve));
    let isAwaited = false;
    const watch = setInterval(() => isAwaited && settle(), 5);
    const result = await explore(() => ((isAwaited = true), outside));
    clearInterval(watch);
    expect(result.findings).toMatchObject([{ kind: 'real-io' }]);
  });

  test('but not what ends at once', async () => {
    expect((await explore(({ io }) => io('x', () => randomBytes(4)))).verdict).toBe('passed');
  });
});

describe('a scenario that differs on a replay gets a message', () => {
  test.each<[string, (runs: number) => Scenario, RegExp]>([
    [
      'a count in its labels',
      (runs) =>
        ({ io }) =>
          io(`call ${runs++}`),
      /state outside/,
    ],
    ['a count that it asserts', (runs) => () => assert.equal(runs++, 0), /state outside/],
    [
      'a count that fails late',
      (runs) => (tools) => (assert.ok(runs++ < 9), crowd(tools)),
      /state outside/,
    ],
    [
      'Math.random',
      () =>
        ({ io }) =>
          io(Math.random() < 0.5 ? 'a' : 'b'),
      /Math.random/,
    ],
  ])('%s', async (_, scenarioFrom, message) => {
    expect(await explore(scenarioFrom(0))).toMatchObject({
      verdict: 'failed',
      findings: [{ kind: 'unrepeatable', message: expect.stringMatching(message) }],
    });
  });

  test('but not for jitter that changes no order', async () => {
    const result = await explore(({ io }) => Promise.all([io('x'), sleep(Math.random() * 100)]));
    expect([result.verdict, result.bounds.at(-1)]).toEqual([
      'passed',
      expect.stringMatching(/random/),
    ]);
  });
});

describe('the rest of the process', () => {
  const globals = () => [
    [setTimeout, Date, Math.random, performance.now, AbortSignal.timeout, sleep],
    process.listeners('unhandledRejection'),
    process.listeners('uncaughtException'),
  ];

  test('keeps its real timers and handlers, during a search and after it', async () => {
    const before = globals();
    const seen: unknown[] = [];
    const watch = setInterval(() => seen.push(globals()), 1);
    await explore((tools) => Promise.all([crowd(tools), crowd(tools)]), { budget: '100ms' });
    clearInterval(watch);
    expect(seen.length).toBeGreaterThan(0);
    for (const during of [...seen, globals()]) expect(during).toEqual(before);
  });

  test('may run two searches at once, and under fake timers of its own', async () => {
    vi.useFakeTimers();
    try {
      const timed: Scenario = ({ io }) => Promise.all([io('x'), sleep(10)]);
      const results = await Promise.all([explore(crowd), explore(timed)]);
      expect(results.map(({ schedules }) => schedules)).toEqual([720, 2]);
      expect(vi.getTimerCount()).toBe(0);
    } finally {
      vi.useRealTimers();
    }
  });
});

describe('bad input is named', () => {
  const system = defineSystem({ name: 'empty' }, (built) => void built.processor('cpu'));

  test.each([
    [system, {}, /explore was given an object/],
    [function* () {}, {}, /given a generator/],
    [crowd, { budgit: '1s' }, /mean 'budget'/],
    [crowd, { budget: 'long' }, /Cannot read 'long' as a budget/],
    [crowd, { replay: 'nonsense' }, /not a replay token/],
  ])('in a call %#', async (scenario, options, message) => {
    await expect(explore(scenario as never, options as never)).rejects.toThrow(message);
  });

  test.each<[Scenario, RegExp]>([
    [({ choose }) => choose([]), /choose was given no values/],
    [({ io }) => io((() => {}) as never), /label of an io is a function/],
    [({ io }) => io('x', Promise.resolve() as never), /effect of io\('x'\) is an object/],
    [() => explore(crowd), /inside a scenario/],
  ])('in a scenario %#', async (scenario, message) => {
    expect((await explore(scenario)).findings).toMatchObject([
      { kind: 'model-error', message: expect.stringMatching(message) },
    ]);
  });

  test("in a scenario's token that is given a system", async () => {
    const { replay: token } = await explore(() => assert.fail());
    expect(() => replay(system, token!)).toThrow(/comes from `explore`/);
  });
});
