import assert from 'node:assert/strict';
import { scheduler, setTimeout as sleep } from 'node:timers/promises';
import { Mutex } from 'async-mutex';
import { createGate, createMailbox, createSemaphore } from 'procsync/live';
import { explore, replay, type Scenario } from 'procsync/testing';
import { throwError } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { createActor, createMachine, fromPromise, toPromise } from 'xstate';

/** Everything that a scenario returns, over a search that passes. */
async function outcomesOf(scenario: Scenario): Promise<string[]> {
  const outcomes = new Set<string>();
  const result = await explore(async (tools) => outcomes.add(String(await scenario(tools))));
  expect(result.verdict, result.report).toBe('passed');
  return [...outcomes].sort();
}

const kindOf = async (scenario: Scenario) => {
  const { verdict, findings } = await explore(scenario);
  return `${verdict} ${findings.map(({ kind }) => kind)}`;
};

describe('what is tried', () => {
  test('six operations complete in each of their 720 orders, once', async () => {
    const orders = new Set<string>();
    const result = await explore(async ({ io }) => {
      let order = '';
      await Promise.all([...'abcdef'].map((label) => io(label, () => (order += label))));
      orders.add(order);
    });
    expect([result.verdict, result.schedules, orders.size]).toEqual(['passed', 720, 720]);
  });

  test('choose gives each value, and an effect gives the value or the rejection', async () => {
    const outcomes = await outcomesOf(({ io, choose }) => {
      const size = choose([1, 2]);
      const effect = () => (choose([false, true]) ? assert.fail(`no ${size}`) : size);
      return io('read', effect).catch(({ message }) => message);
    });
    expect(outcomes).toEqual(['1', '2', 'no 1', 'no 2']);
  });

  test('timers keep their own order, and an io comes anywhere among them', async () => {
    const outcomes = await outcomesOf(async ({ io }) => {
      let order = '';
      const note = (mark: string) => () => (order += mark);
      await Promise.all([
        sleep(2e6).then(note('b')),
        sleep(1e6).then(note('a')),
        io('x', note('x')),
      ]);
      return order;
    });
    expect(outcomes).toEqual(['abx', 'axb', 'xab']);
  });

  test('an io may end so late that a timeout falls among the timers that follow it', async () => {
    const outcomes = await outcomesOf(async ({ io }) => {
      let order = '';
      const work = async () => {
        await io('x', () => (order += 'x'));
        for (const mark of 'ab') await sleep(30).then(() => (order += mark));
      };
      await Promise.all([sleep(100).then(() => (order += 'T')), work()]);
      return order;
    });
    expect(outcomes).toEqual(['Txab', 'xTab', 'xaTb', 'xabT']);
  });

  test.each<[string, () => Promise<unknown>]>([
    ['setTimeout', () => new Promise((resolve) => setTimeout(resolve, 60_000))],
    ['scheduler.wait', () => scheduler.wait(60_000)],
    [
      'AbortSignal.timeout',
      () => new Promise((done) => (AbortSignal.timeout(60_000).onabort = done)),
    ],
    ["a semaphore's timeout", () => createSemaphore().pend({ timeout: '60s' })],
  ])('%s races with an io, and moves the clocks', async (_, wait) => {
    const outcomes = await outcomesOf(async ({ io }) => {
      const [date, time] = [Date.now(), performance.now()];
      await Promise.race([io('x'), wait()]);
      return [new Date().getTime() - date, performance.now() - time];
    });
    expect(outcomes).toEqual(['0,0', '60000,60000']);
  });

  test("XState's after races with what a state invokes", async () => {
    const outcomes = await outcomesOf(async ({ io }) => {
      const invoke = { src: fromPromise(() => io('load')), onDone: 'loaded' };
      const loading = { invoke, after: { 5000: 'timedOut' } };
      const states = { loading, loaded: { type: 'final' }, timedOut: { type: 'final' } } as const;
      const actor = createActor(createMachine({ initial: 'loading', states })).start();
      await toPromise(actor);
      return actor.getSnapshot().value;
    });
    expect(outcomes).toEqual(['loaded', 'timedOut']);
  });
});

describe('loops', () => {
  test('a heartbeat does not keep a search from passing, and the bounds name it', async () => {
    const result = await explore(async ({ io }) => {
      setInterval(() => {}, 10);
      await Promise.all([io('a').then(() => io('b')), io('c')]);
    });
    expect(result.verdict).toBe('passed');
    expect(result.bounds.join()).toMatch(/taken for endless: a timer of 10ms/);
  });

  test('timeouts behind a heartbeat still come', { tags: 'slow' }, async () => {
    const outcomes = await outcomesOf(async ({ io }) => {
      const heartbeat = setInterval(() => {}, 100);
      const attempt = () => Promise.race([io('send', () => 'sent'), sleep(5000, 'late')]);
      const both = [await attempt(), await attempt()];
      clearInterval(heartbeat);
      return both;
    });
    expect(outcomes).toEqual(['late,late', 'late,sent', 'sent,late', 'sent,sent']);
  });

  test('a loop that ends is searched round by round', async () => {
    const outcomes = await outcomesOf(async ({ io }) => {
      let round = 0;
      const seen = io('read', () => round);
      for (; round < 30; round++) await sleep(10);
      return seen;
    });
    expect(outcomes).toHaveLength(31);
  });

  test.each(['timer', 'io'])('a poll by %s for another operation passes', async (kind) => {
    const poll: Scenario = async ({ io }) => {
      let isReady = false;
      void io('start').then(() => sleep(50).then(() => (isReady = true)));
      while (!isReady) await (kind === 'io' ? io('poll') : sleep(10));
    };
    expect(await kindOf(poll)).toBe('passed ');
  });
});

describe('failures', () => {
  const fail = () => assert.fail('lost');
  test.each<[string, Scenario]>([
    ['a throw before any await', fail],
    ['a rejection after the scenario has returned', ({ io }) => void io('x').then(fail)],
    ['a throw in a timer', () => void setTimeout(fail, 10)],
    ['a throw in a microtask', () => queueMicrotask(fail)],
    ['an error that no RxJS subscriber takes', () => throwError(() => 'lost').subscribe()],
  ])('%s is one', async (_, scenario) => {
    const { verdict, findings, error } = await explore(scenario);
    expect([verdict, findings[0].kind]).toEqual(['failed', 'exception']);
    expect([findings[0].message, String(error)]).toEqual(
      Array(2).fill(expect.stringMatching(/lost/)),
    );
  });

  test('a poll for what never comes can never finish', { tags: 'slow' }, async () => {
    const poll = async () => {
      for (;;) await sleep(10);
    };
    expect(await kindOf(poll)).toBe('failed hang');
  });

  test('a loop that lets no io complete is stopped', { tags: 'slow' }, async () => {
    const spin: Scenario = async ({ io }) => {
      let isDone = false;
      void io('x', () => (isDone = true));
      while (!isDone) await Promise.resolve();
    };
    expect(await kindOf(spin)).toBe('failed endless-loop');
  });

  test('a deadlock is named though a heartbeat goes on', async () => {
    const { findings } = await explore(async () => {
      setInterval(() => {}, 1000);
      const gate = createGate({ name: 'file' });
      await gate.enter({ name: 'editor' });
      await gate.enter({ name: 'backup' });
    });
    expect(findings[0].message).toMatch(/waits for (ever for )?file, which/);
  });

  test("a wait on another library's lock has its line", async () => {
    const { report } = await explore(async () => {
      const mutex = new Mutex();
      await mutex.acquire();
      await mutex.runExclusive(() => 'never');
    });
    expect(report).toMatch(/search.test.ts:\d+ +await mutex.runExclusive/);
    expect(report).not.toMatch(/await mutex.acquire/);
  });

  test('a wait for a message names its mailbox', async () => {
    const { findings } = await explore(async function main() {
      await createMailbox({ name: 'jobs' }).pend({ name: 'worker' });
    });
    expect(findings[0].message).toMatch(/worker waits for ever for jobs, and nothing is left/);
  });

  test.each([1, 2, 3, 4])(
    'with seed %i, a failure shrinks to the one order that matters',
    async (seed) => {
      const { needs } = await explore(
        async ({ io, choose }) => {
          const done: string[] = [];
          choose([1, 2, 3]);
          await Promise.all([...'abcde'].map((label) => io(label, () => done.push(label))));
          assert.ok(done.indexOf('d') > done.indexOf('c'));
        },
        { seed },
      );
      expect(needs).toEqual([
        expect.stringMatching(/^io\('d'\) .* completes before io\('[abc]'\)/),
      ]);
    },
  );
});

describe('no verdict', () => {
  const crowd: Scenario = ({ io }) => Promise.all([...'abcdefghijkl'].map((label) => io(label)));

  test('when the budget is spent, or the signal aborts', async () => {
    expect((await explore(crowd, { budget: '50ms' })).verdict).toBe('inconclusive');
    expect((await explore(crowd, { signal: AbortSignal.timeout(50) })).verdict).toBe(
      'inconclusive',
    );
  });

  test('when a schedule reaches the step limit', async () => {
    const endless: Scenario = async ({ io }) => {
      for (;;) await io('poll');
    };
    expect(await explore(endless, { stepLimit: 100 })).toMatchObject({
      verdict: 'inconclusive',
      findings: [{ kind: 'endless-loop', severity: 'warning' }],
    });
  });
});

describe('a replay', () => {
  const race =
    (check: (first: string) => void, label = 'b'): Scenario =>
    async ({ io }) =>
      check(await Promise.race([io('a', () => 'a'), io(label, () => 'b')]));
  const strict = (first: string) => assert.equal(first, 'a');

  test('passes once the bug is cured, and is refused once the scenario has changed', async () => {
    const { replay: token } = await explore(race(strict));
    expect((await explore(race(strict), { replay: token })).verdict).toBe('failed');
    const cured = race(() => {});
    expect((await replay(cured, token!)).verdict).toBe('passed');
    await expect(replay(race(strict, 'c'), token!)).rejects.toThrow(/scenario has changed/);
    const broken = async () => assert.fail('no such name');
    await expect(replay(broken, token!)).rejects.toThrow(/it threw .*no such name/);
    await expect(replay(race(strict), token!.slice(0, -1))).rejects.toThrow(/damaged/);
  });
});
