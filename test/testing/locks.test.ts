import { createGate, createSemaphore } from 'procsync/live';
import {
  checkGate,
  checkSemaphore,
  ConformanceError,
  type SemaphoreCheckOptions,
} from 'procsync/testing';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { errorOf } from './error-of.js';
import { mutexWith, reentrantMutex, semaphoreWith, type Flaw } from './locks.js';

const QUICK = { timeout: '5ms' };

describe('a correct lock', () => {
  test.each<SemaphoreCheckOptions>([
    {},
    { count: 1 },
    { count: 3, walks: 5 },
    { mode: 'countingPriority', abortable: true },
    { fair: false, abortable: true },
  ])('passes as a semaphore with %o', async (options) => {
    const { paths } = await checkSemaphore(semaphoreWith(), options);
    expect(paths).toBeGreaterThan(50);
  });

  test('passes as a gate, on paths that take every transition which a task can cause', async () => {
    const options = { reentrant: true, abortable: true };
    const { coverage, report } = await checkGate(reentrantMutex(), options);
    expect(coverage.map(({ machine }) => machine)).toEqual(['gateMutex']);
    expect(coverage[0].states.missed).toEqual(['deleted']);
    const misuse = /audit|pass|delete|fromInterrupt|notFromTask|holdsLock/;
    expect(coverage[0].transitions.missed.filter((name) => !misuse.test(name))).toEqual([]);
    expect(report).toContain('not reached: free: delete → deleted');
  });

  test('has transitions missing from its coverage where the adapter cannot cause them', async () => {
    const withdraw = 'unavailable.contended: withdraw';
    const plain = await checkSemaphore(semaphoreWith(), { walks: 0 });
    const abortable = await checkSemaphore(semaphoreWith(), { walks: 0, abortable: true });
    expect(plain.coverage[0].transitions.missed).toContain(withdraw);
    expect(abortable.coverage[0].transitions.reached).toContain(withdraw);
  });

  test("includes procsync/live's own semaphore and gate", { tags: 'slow' }, async () => {
    const options = { abortable: true, walks: 5 };
    const semaphore = ({ count }) => {
      const live = createSemaphore({ count });
      return {
        acquire: async ({ priority, signal }) => {
          const permit = await live.acquire({ priority, signal });
          return () => permit.release();
        },
      };
    };
    const gate = () => {
      const live = createGate();
      const owners = new Map();
      return {
        acquire: async ({ client, priority, signal }) => {
          const outer = owners.get(client);
          const owner = await live.enter({ priority, signal, owner: outer });
          owners.set(client, owner);
          return () => (owners.set(client, outer), owner.leave());
        },
      };
    };
    await expect(
      checkSemaphore(semaphore, { ...options, mode: 'countingPriority' }),
    ).resolves.toBeDefined();
    const { coverage } = await checkGate(gate, { ...options, priorities: true, reentrant: true });
    expect(coverage[0].transitions.reached).toContain(
      'held: enter [outranksOwner] → held.contended',
    );
  });

  test('may answer through timers', async () => {
    const slow = () => {
      const { acquire } = mutexWith()();
      return {
        acquire: async (request) => {
          const release = await acquire(request);
          await new Promise((resolve) => setTimeout(resolve, 1));
          return release;
        },
      };
    };
    await expect(checkGate(slow, { walks: 0, clients: 2 })).resolves.toBeDefined();
  });

  test('may need settle, if its requests travel', async () => {
    const travelling = new Set();
    const remote = () => {
      const { acquire } = mutexWith()();
      return {
        async acquire(request) {
          const trip = new Promise((resolve) => setTimeout(resolve, 2));
          travelling.add(trip);
          await trip;
          return acquire(request);
        },
      };
    };
    const path = ['ann acquires', 'bob acquires', 'bob aborts'];
    const options = { ...QUICK, timeout: '50ms', abortable: true, path };
    expect((await errorOf(checkGate(remote, options))).failure.kind).toBe('mismatch');
    await checkGate(remote, { ...options, settle: () => Promise.all(travelling) });
  });
});

describe('a broken semaphore', () => {
  test.each<[Flaw, object, string, string[]]>([
    [
      'barges',
      { count: 1 },
      'barging',
      ['ann acquires', 'bob acquires', 'ann releases and at once ann acquires'],
    ],
    [
      'wakesLast',
      { count: 1 },
      'out-of-order',
      ['ann acquires', 'bob acquires', 'cat acquires', 'ann releases'],
    ],
    [
      'wakesOnlyAtZero',
      { fair: false },
      'lost-wake-up',
      [
        'ann acquires',
        'bob acquires',
        'cat acquires',
        'dan acquires',
        'ann releases and at once bob releases',
      ],
    ],
    [
      'wakesTheAborted',
      { count: 1, abortable: true },
      'leaked-permit',
      ['ann acquires', 'bob acquires', 'bob aborts', 'ann releases', 'ann acquires'],
    ],
    [
      'leaksOnRefusal',
      { count: 1 },
      'leaked-permit',
      ['ann acquires', 'bob tries', 'ann releases', 'ann acquires'],
    ],
    [
      'awaitsBeforeTaking',
      { count: 1 },
      'over-admission',
      ['ann acquires and at once bob acquires'],
    ],
    [
      'awaitsBeforeQueueing',
      { count: 1 },
      'lost-wake-up',
      ['ann acquires', 'bob acquires and at once ann releases'],
    ],
    [
      'ignoresPriority',
      { count: 1, mode: 'countingPriority' },
      'out-of-order',
      ['ann acquires', 'bob acquires', 'cat acquires urgently', 'ann releases'],
    ],
    [
      'ignoresAbort',
      { count: 1, abortable: true },
      'mismatch',
      ['ann acquires', 'bob acquires', 'bob aborts'],
    ],
  ])('that %s, under %o, fails with %s on a shortest path', async (flaw, options, kind, path) => {
    const { failure } = await errorOf(
      checkSemaphore(semaphoreWith(flaw), { ...QUICK, ...options }),
    );
    expect({ kind: failure.kind, path: failure.path }).toEqual({ kind, path });
  });

  test('that leaks only after a while is caught too', async () => {
    const { failure } = await errorOf(checkSemaphore(semaphoreWith('leaksOnFifthHandOver'), QUICK));
    expect(failure.kind).toBe('leaked-permit');
    expect(failure.path.length).toBeLessThanOrEqual(16);
  });

  test.each<Flaw>(['barges', 'wakesLast'])(
    'that %s passes if it need not be fair',
    async (flaw) => {
      await expect(
        checkSemaphore(semaphoreWith(flaw), { fair: false, walks: 5 }),
      ).resolves.toBeDefined();
      await expect(checkGate(mutexWith(flaw), { fair: false, walks: 5 })).resolves.toBeDefined();
    },
  );

  test.each<Flaw>([
    'wakesTheAborted',
    'leaksOnRefusal',
    'awaitsBeforeTaking',
    'awaitsBeforeQueueing',
  ])('that %s fails even if it need not be fair', async (flaw) => {
    const options = { ...QUICK, fair: false, abortable: true };
    await expect(checkSemaphore(semaphoreWith(flaw), options)).rejects.toThrow(ConformanceError);
  });
});

describe('a gate', () => {
  test('that does not nest fails only if it is said to be re-entrant', async () => {
    await checkGate(mutexWith());
    const { failure } = await errorOf(checkGate(mutexWith(), { ...QUICK, reentrant: true }));
    expect(failure).toMatchObject({
      kind: 'not-reentrant',
      path: ['ann acquires', 'ann acquires again'],
    });
  });

  test('that does not count its entries lets someone in too early', async () => {
    const create = reentrantMutex({ forgetsDepth: true });
    const { failure } = await errorOf(checkGate(create, { ...QUICK, reentrant: true }));
    expect(failure.kind).toBe('over-admission');
    expect(failure.path.filter((step) => step === 'ann acquires again')).toHaveLength(2);
  });
});

describe('a failure', () => {
  afterEach(() => void vi.useRealTimers());

  test('reads as a story', async () => {
    expect((await errorOf(checkGate(mutexWith('barges')))).message).toMatchInlineSnapshot(`
      "The gate (fair) fails at step 3: barging

        1  ann acquires                           ann gets it
        2  bob acquires                           bob waits
        3  ann releases and at once ann acquires

        expected  bob gets it
                  ann waits
        but       ann gets it

        ann had only just asked, and overtook bob, who was waiting. A release must hand over to the first
        waiter, and not free the lock for whoever runs next. If no order is promised, set fair to false.

      To run this path again:
        await checkGate(create, {
          path: [
            'ann acquires',
            'bob acquires',
            'ann releases and at once ann acquires',
          ],
        });"
    `);
  });

  test('can be pasted back as a test, which passes once the lock is cured', async () => {
    const { message } = await errorOf(checkSemaphore(semaphoreWith('barges'), { count: 3 }));
    const code = message.split('To run this path again:')[1];
    const pasted = new Function('checkSemaphore', 'create', `return (async () => {${code}})()`);
    expect((await errorOf(pasted(checkSemaphore, semaphoreWith('barges')))).message).toBe(message);
    await pasted(checkSemaphore, semaphoreWith());
  });

  test('keeps what the implementation threw as its cause', async () => {
    const thrown = new RangeError('full\u001b[2J');
    const acquire = async () => () => {
      throw thrown;
    };
    const error = await errorOf(
      checkGate(() => ({ acquire }), { path: ['ann acquires', 'ann releases'] }),
    );
    expect([error.failure.kind, error.cause]).toEqual(['exception', thrown]);
    expect(error.message).toContain("ann's release throws RangeError: full\\u001b[2J");
  });

  test('names a call that never returns', async () => {
    const create = () => ({ ...mutexWith()(), tryAcquire: () => new Promise<never>(() => {}) });
    const { failure } = await errorOf(checkGate(create, QUICK));
    expect(failure).toMatchObject({
      kind: 'no-answer',
      path: ['ann tries'],
      actual: ["ann's tryAcquire never returns"],
    });
  });

  test('says so if it does not repeat', async () => {
    let made = 0;
    const create = () => mutexWith(made++ === 1 ? 'wakesLast' : undefined)();
    const path = ['ann acquires', 'bob acquires', 'cat acquires', 'ann releases'];
    expect((await errorOf(checkGate(create, { path }))).message).toContain(
      'passed when it was run again',
    );
  });

  test('is found under fake timers too', async () => {
    vi.useFakeTimers();
    const { failure } = await errorOf(checkGate(mutexWith('leaksOnRefusal'), QUICK));
    expect(failure.kind).toBe('leaked-permit');
  });

  test('leaves no instance undisposed', async () => {
    let alive = 0;
    const create = async () => (
      alive++,
      { ...mutexWith('barges')(), dispose: async () => alive-- }
    );
    await errorOf(checkGate(create));
    expect(alive).toBe(0);
  });
});

test.each<[string, () => Promise<unknown>, string]>([
  [
    'an instance in place of a function',
    () => checkGate(mutexWith()() as never),
    'makes a fresh instance each time',
  ],
  ['an adapter without acquire', () => checkGate(() => ({}) as never), 'has no acquire'],
  ['a create that returns nothing', () => checkGate((() => {}) as never), 'has no acquire'],
  [
    'an acquire that gives no function',
    () => checkGate(() => ({ acquire: async () => 1 as never })),
    'Give the function that releases',
  ],
  [
    'a misspelt option',
    () => checkGate(mutexWith(), { reentrent: true } as never),
    "Did you mean 'reentrant'?",
  ],
  [
    'a misspelt mode',
    () => checkSemaphore(semaphoreWith(), { mode: 'Binary' as never }),
    "Did you mean 'binary'?",
  ],
  ['too many permits', () => checkSemaphore(semaphoreWith(), { count: 1e6 }), 'from 0 to 9'],
  [
    'too few clients for a queue',
    () => checkSemaphore(semaphoreWith(), { clients: 2 }),
    'from 3 to 12',
  ],
  ['no permits and no post', () => checkSemaphore(semaphoreWith(), { count: 0 }), 'Add post'],
  [
    'priorities without fairness',
    () => checkGate(mutexWith(), { priorities: true, fair: false }),
    'Leave out one',
  ],
  ['an empty path', () => checkGate(mutexWith(), { path: [] }), 'not a list of 1 to 1000 steps'],
  [
    'a step that cannot be taken',
    () => checkGate(mutexWith(), { path: ['ann acquires', 'bob releases'] }),
    "Step 2 of the path, 'bob releases', is not possible",
  ],
  [
    'a step that is none',
    () => checkGate(mutexWith(), { path: ['ann sings'] }),
    "such as 'ann acquires' or 'ann tries'",
  ],
  [
    'a settle that is no function',
    () => checkGate(mutexWith(), { settle: 5 as never }),
    'The option settle is 5',
  ],
])('%s is refused with its cure', async (_, check, cure) => {
  await expect(check()).rejects.toThrow(cure);
});
