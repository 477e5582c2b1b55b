import { createSemaphore, whileHolding } from 'procsync/live';
import { weightedSemaphoreMachine } from 'procsync/machines';
import { checkSemaphore } from 'procsync/testing';
import { NEVER } from 'rxjs';
import { expect, test } from 'vitest';
import { errorOf } from '../testing/error-of.js';
import { TakenTransitions } from '../support/transitions.js';
import { queuedLock } from './queued-lock.js';

const MODEL = { weighted: true, abortable: true, clients: 4, walks: 5 };

const independent =
  (overtakes: boolean) =>
  ({ count }) => {
    const acquire = queuedLock(count, overtakes);
    return { acquire: ({ weight, priority, signal }) => acquire(weight, priority, signal) };
  };

test(
  'the model agrees with a weighted semaphore that is not ours, and finds one that overtakes',
  { tags: 'slow' },
  async () => {
    const { paths } = await checkSemaphore(independent(false), {
      ...MODEL,
      mode: 'countingPriority',
    });
    expect(paths).toBeGreaterThan(100);
    const { failure } = await errorOf(checkSemaphore(independent(true), { ...MODEL, timeout: 5 }));
    expect([failure.kind, failure.path.length]).toEqual(['over-admission', 3]);
  },
);

test(
  'createSemaphore keeps to the model, and takes every transition of its chart',
  { tags: 'slow' },
  async () => {
    const taken = new TakenTransitions();
    const watched = (options) => {
      const semaphore = createSemaphore(options);
      taken.observe(semaphore.events$);
      return semaphore;
    };
    const create = ({ count }) => {
      const semaphore = watched({ count });
      const take = async (options) => {
        const permit = await semaphore.acquire(options);
        return permit && (() => permit.release());
      };
      return {
        acquire: ({ weight, priority, signal }) => take({ weight, priority, signal }),
        tryAcquire: () => take({ timeout: 0 }),
      };
    };
    await checkSemaphore(create, { ...MODEL, mode: 'countingPriority' });

    const binary = watched({ mode: 'binary', count: 1 });
    binary.post();
    expect(binary.getCount()).toBe(1);
    const plain = watched({ mode: 'counting', count: 1, max: 2 });
    expect(await plain.pend({ weight: 2, timeout: 0 })).toBe(false);
    expect(() => plain.post({ weight: 2 })).toThrow('no room for 2 under its bound of 2');
    const waits = [plain.pend({ weight: 2 }), plain.pend({ priority: 1, weight: 2 })];
    expect(() => plain.post({ weight: 2 })).toThrow('A_overflow');
    plain.post();
    expect(plain.getSnapshot()).toMatchObject({ count: 0, waiters: ['#3'] });
    plain.post({ weight: 2 });
    expect(await Promise.all(waits)).toEqual([true, true]);
    expect(taken.missed(weightedSemaphoreMachine)).toEqual([]);
  },
);

test('a heavy waiter is not overtaken, and its abort lets the next in', async () => {
  const memory = createSemaphore({ count: 10 });
  await memory.acquire({ weight: 4 });
  const controller = new AbortController();
  const heavy = memory.acquire({ weight: 8, name: 'heavy', signal: controller.signal });
  const light = [1, 2].map((weight) => memory.acquire({ weight, name: `light ${weight}` }));
  expect(memory.getSnapshot()).toMatchObject({
    count: 6,
    waiters: ['heavy', 'light 1', 'light 2'],
  });
  controller.abort('enough');
  expect(memory.getSnapshot()).toEqual({ state: 'available', count: 3, waiters: [] });
  await expect(heavy).rejects.toBe('enough');
  (await light[1]).release();
  expect(memory.getCount()).toBe(5);
});

test('counts are exact up to 2^53', async () => {
  const bytes = createSemaphore({ count: 2 ** 53 });
  expect(await bytes.hold(() => bytes.getCount(), { weight: 2 ** 53 - 1 })).toBe(1);
  expect(() => bytes.post()).toThrow('A_overflow');
  expect(bytes.getCount()).toBe(2 ** 53);
  expect(() => createSemaphore({ count: 2 ** 54 })).toThrow('from 0 to 2^53');
});

test('one release can let in any number of waiters', async () => {
  const semaphore = createSemaphore({ count: 50_000 });
  const all = await semaphore.acquire({ weight: 50_000 });
  const waits = Array.from({ length: 50_000 }, () => semaphore.pend());
  all.release();
  expect(semaphore.getSnapshot().state).toEqual({ unavailable: 'empty' });
  await Promise.all(waits);
});

test('an operator takes a weight', async () => {
  const semaphore = createSemaphore({ count: 5 });
  const subscription = NEVER.pipe(whileHolding(semaphore, { weight: 3 })).subscribe();
  expect(semaphore.getCount()).toBe(2);
  subscription.unsubscribe();
  await expect.poll(() => semaphore.getCount()).toBe(5);
});

test.each([0, -1, 1.5, NaN, '2', 4])(
  'the weight %j is refused, and takes nothing',
  async (weight) => {
    const semaphore = createSemaphore({ count: 3, max: 3 });
    await expect(semaphore.acquire({ weight } as never)).rejects.toThrow(
      /as a weight.* from 1 to 3/,
    );
    expect(semaphore.getCount()).toBe(3);
  },
);
