import { setTimeout as delay, setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { createGate, createKeyedGate } from 'procsync/live';
import { sharedGateMachine } from 'procsync/machines';
import { checkGate, explore } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { TakenTransitions } from '../support/transitions.js';
import { errorOf } from '../testing/error-of.js';
import { queuedLock } from './queued-lock.js';

const MODEL = { shared: true, abortable: true, priorities: true, walks: 5 };
const SHARED = { mode: 'shared' } as const;

const adapterOf = (enter) => ({
  async acquire({ mode, priority, signal }) {
    const owner = await enter({ mode, priority, signal });
    return () => owner.leave();
  },
});

describe('a gate that is shared', () => {
  const independent = (overtakes: boolean) => () => {
    const acquire = queuedLock(100, overtakes);
    return {
      acquire: ({ mode, priority, signal }) =>
        acquire(mode === 'shared' ? 1 : 100, priority, signal),
    };
  };

  test(
    'has a model that agrees with a lock that is not ours, and finds one that starves a writer',
    { tags: 'slow' },
    async () => {
      expect((await checkGate(independent(false), MODEL)).paths).toBeGreaterThan(100);
      const { failure } = await errorOf(checkGate(independent(true), { shared: true, timeout: 5 }));
      expect(failure.path).toEqual(['ann acquires shared', 'bob acquires', 'cat acquires shared']);
    },
  );

  test(
    'keeps to that model, and takes every transition of its chart',
    { tags: 'slow' },
    async () => {
      const taken = new TakenTransitions();
      const watched = () => {
        const gate = createGate();
        taken.observe(gate.events$);
        return gate;
      };
      await checkGate(() => {
        const gate = watched();
        return adapterOf((options) => gate.enter(options));
      }, MODEL);
      for (const mode of ['shared', 'exclusive'] as const) {
        const gate = watched();
        const owner = await gate.enter({ mode });
        expect(await gate.hold(() => gate.getSnapshot().depth, { ...SHARED, owner })).toBe(2);
        void gate.enter();
        expect(await gate.hold(() => gate.getSnapshot().depth, { mode, owner })).toBe(2);
        if (mode === 'shared')
          await expect(gate.enter({ owner })).rejects.toThrow('wait for itself');
      }
      expect(taken.missed(sharedGateMachine)).toEqual([]);
    },
  );

  test('lets readers in together, and keeps later ones behind a writer', async () => {
    const gate = createGate();
    const readers = await Promise.all([gate.enter(SHARED), gate.enter(SHARED)]);
    const writer = gate.enter({ name: 'writer' });
    void gate.enter({ ...SHARED, name: 'late' });
    expect(gate.getSnapshot()).toMatchObject({
      owner: null,
      readers: 2,
      waiters: ['writer', 'late'],
    });
    for (const reader of readers) reader.leave();
    expect(gate.getSnapshot()).toEqual({
      state: { held: 'contended' },
      owner: 'writer',
      depth: 1,
      waiters: ['late'],
    });
    (await writer).leave();
    expect(gate.getSnapshot().readers).toBe(1);
  });

  test('names a misspelt mode', async () => {
    await expect(createGate().hold(turn, { mode: 'share' as never })).rejects.toThrow(
      "mean 'shared'",
    );
  });
});

describe('a keyed gate', () => {
  test('keeps to the model for one key while another is held', { tags: 'slow' }, async () => {
    const create = async () => {
      const gates = createKeyedGate();
      await gates.enter('other');
      return adapterOf((options) => gates.enter('key', options));
    };
    expect((await checkGate(create, { ...MODEL, priorities: false })).paths).toBeGreaterThan(100);
  });

  test('has a key for just as long as it is held, however its waits end', async () => {
    const move = fc.tuple(fc.constantFrom('enter', 'try', 'leave', 'abort'), fc.nat(2));
    const property = fc.asyncProperty(fc.array(move, { maxLength: 40 }), async (moves) => {
      const gates = createKeyedGate<number>();
      const queues: { controller: AbortController; entered: Promise<any> }[][] = [[], [], []];
      for (const [kind, key] of moves) {
        const queue = queues[key];
        const controller = new AbortController();
        const { signal } = controller;
        if (kind === 'enter' || (kind === 'try' && queue.length === 0))
          queue.push({ controller, entered: gates.enter(key, { signal }).catch(() => {}) });
        else if (kind === 'try') expect(await gates.enter(key, { timeout: 0 })).toBeUndefined();
        else if (kind === 'leave') (await queue.shift()?.entered)?.leave();
        else if (queue.length > 1) queue.pop()!.controller.abort();
        expect(queues.map((_, each) => gates.has(each))).toEqual(
          queues.map(({ length }) => length > 0),
        );
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test('forgets a key after a throw or a refusal, and takes no spent token for a stranger', async () => {
    const gates = createKeyedGate();
    await expect(gates.hold('a', () => Promise.reject('failed'))).rejects.toBe('failed');
    await expect(gates.hold('b', turn, { signal: AbortSignal.abort('no') })).rejects.toBe('no');
    await expect(gates.hold(turn as never, undefined as never)).rejects.toThrow('hold(key, async');
    const owner = await gates.hold('c', (token) => token);
    expect(await gates.hold('c', () => gates.size, { owner })).toBe(1);
    expect(gates.size).toBe(0);
  });
});

describe("a wait for one's own gate", () => {
  const later = async (wait) => (await turn(), await wait());

  test.each<[string, (gate) => unknown]>([
    ['that the body returns', (gate) => gate.hold(turn)],
    ['deep in what the body awaits', (gate) => later(() => later(() => gate.hold(turn)))],
    ['by enter', (gate) => later(() => gate.enter())],
    [
      'among others',
      (gate) => Promise.all([turn(), gate.hold(turn, { signal: new AbortController().signal })]),
    ],
    [
      'that is awaited only later',
      async (gate) => await (await Promise.all([[gate.hold(turn)], delay(30)]))[0][0],
    ],
  ])('is refused with no debugging: one %s', async (_, body) => {
    const gate = createGate({ name: 'file' });
    const alive = setInterval(() => {}, 1000);
    await expect(gate.hold(() => body(gate))).rejects.toThrow(/file .* would wait for itself/);
    clearInterval(alive);
    expect(gate.getSnapshot().state).toBe('free');
  });

  test('is refused for a key, and for a reader that asks to write', async () => {
    const [gates, gate] = [createKeyedGate(), createGate()];
    const nested = gates.hold('a', () => gates.hold('b', () => gates.hold('a', turn)));
    await expect(nested).rejects.toThrow("gate['a'] is entered");
    await expect(gate.hold(() => gate.hold(turn), SHARED)).rejects.toThrow('wait for itself');
  });

  test('is not suspected of those who merely wait for long', async () => {
    const [gate, other] = [createGate(), createGate()];
    const waits: Promise<unknown>[] = [];
    const controller = new AbortController();
    const slow = gate.hold(async () => {
      waits.push(later(() => gate.hold(() => 'begun inside')));
      await delay(40);
      controller.abort('aborted');
    });
    await turn();
    waits.push(other.hold(() => gate.hold(() => 'inside another')));
    waits.push(gate.enter({ signal: controller.signal }).catch((reason) => reason));
    await slow;
    expect(await Promise.all(waits)).toEqual(['begun inside', 'inside another', 'aborted']);
  });

  test('is not suspected of a body that has left', async () => {
    const gate = createGate();
    const again = gate.hold(async (owner) => {
      void gate.hold(() => delay(30));
      owner.leave();
      return await gate.hold(() => 'again');
    });
    expect(await again).toBe('again');
  });

  test('is a deadlock under explore', async () => {
    const { findings } = await explore(({ io }) => {
      const gate = createGate();
      return gate.hold(() => io('read').then(() => gate.hold(() => {})));
    });
    expect(findings[0].message).toContain('waits for gate, which it holds itself');
  });
});
