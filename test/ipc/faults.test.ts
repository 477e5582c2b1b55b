import { orThrow, sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { MS, onlyFinding, runCpu, runSystem } from '../support/model.js';
import { attach, findingOf, opened, pool, runCores, send } from './cores.js';

const seeds = Array.from({ length: 40 }, (_, seed) => seed);

test('a core boots late, never, or when another releases it', () => {
  const { timeline } = runSystem((system, log) => {
    const boots = { host: undefined, late: '2ms', never: 'never', held: 'held' };
    const cpus = Object.entries(boots).map(([name, boot]) => system.processor(name, { boot }));
    for (const cpu of cpus) {
      cpu.task('main', function* () {
        log(cpu.name);
        yield* sleep(5);
        for (const each of cpus.slice(1)) if (cpu.name === 'host') yield* each.release();
      });
    }
  });
  expect(timeline).toEqual(['0 host', '2 late', '5 held']);
});

test('a crash stops every thread, timer and interrupt for good', () => {
  const { timeline, end, findings } = runCpu((cpu, log) => {
    cpu.fault({ kind: 'crash', at: '2500us' });
    cpu.hwi('tick', { every: 2 }, function* () {
      log('tick');
      yield* work(0);
    });
    cpu.task('worker', () => work(9));
    cpu.task('sleeper', { priority: 2 }, () => sleep(9));
  });
  expect([timeline, end, findings]).toEqual([['2 tick'], 'finished', []]);
});

test('a reset starts the declared objects afresh, and loses those that were created', () => {
  const { timeline, findings } = runCpu((cpu, log) => {
    cpu.fault({ kind: 'reset', at: 2, downFor: 3 });
    const [permits, gate] = [cpu.semaphore('permits', { count: 2 }), cpu.gateMutex('gate')];
    cpu.task('main', function* () {
      yield* cpu.create(() => cpu.semaphore('made'));
      yield* permits.pend();
      log(yield* permits.getCount());
      yield* gate.hold(() => work(4));
      log('done');
    });
  });
  expect([timeline, findings]).toEqual([['0 1', '5 1', '9 done'], []]);
});

test('a crash at any step can strike inside a gate that the library holds', () => {
  const user = function* (cpu) {
    const heap = yield* pool(cpu);
    for (let n = 0; n < 10; n++) yield* heap.free(orThrow(yield* heap.alloc(8)));
  };
  const declare = ({ b }) => b.fault({ kind: 'crash', at: 'any' });
  const messages = seeds.flatMap((seed) =>
    runCores({ a: user, b: user }, { declare, seed, until: 20 }).findings.map((f) => f.message),
  );
  expect(messages).toContainEqual(
    expect.stringContaining('b crashed while b.main held a.GateMP:default'),
  );
});

test('dirty memory shows in a fresh block, and differs with the seed', () => {
  const a = function* (cpu, log) {
    const block = yield* cpu.sharedRegion.getHeap(0).alloc(8);
    log([yield* block.read(0), yield* block.read(0)]);
  };
  const wordsWith = (dirty) => {
    const system = { ipc: { regions: [{ id: 0, dirty }] } };
    return seeds.map((seed) => runCores({ a }, { seed, system }).log[0] as number[]);
  };
  expect(new Set(wordsWith(false).flat())).toEqual(new Set([0]));
  expect(new Set(wordsWith(true).flat()).size).toBe(5);
  expect(wordsWith(true).every(([first, again]) => first === again)).toBe(true);
});

test(
  'stale marks break a boot only if a core comes up before the owner has cleared them',
  { tags: 'slow' },
  () => {
    const user = function* (cpu) {
      yield* pool(cpu);
      if (cpu.name === 'a') return yield* send(cpu, yield* opened(cpu.messageQ, 'q'));
      yield* cpu.messageQ.free(yield* (yield* cpu.messageQ.create('q')).get());
    };
    const failures = (late) =>
      seeds.filter((seed) => {
        const system = { ipc: { regions: [{ id: 0, dirty: true }] } };
        const processors = { [late]: { boot: '1ms' } };
        return (
          runCores({ a: user, b: user }, { seed, system, processors, until: 50 }).findings.length >
          0
        );
      }).length;
    expect(failures('b')).toBe(0);
    expect(failures('a')).toBeGreaterThan(0);
  },
);

test.each([
  [true, [0, 42]],
  [false, [0, 0]],
])(
  "with survivesReset %s, a word reads %j over its owner's two boots",
  (survivesReset, expected) => {
    const a = function* (cpu, log) {
      const cell = yield* cpu.sharedRegion.blockAt(cpu.sharedRegion.getEntry(1).base, 4);
      log(yield* cell.read(0));
      yield* cell.write(0, 42);
    };
    const system = { ipc: { regions: [{ id: 1, createHeap: false, survivesReset }] } };
    const declare = ({ a }) => a.fault({ kind: 'reset', at: 2 });
    expect(runCores({ a }, { system, declare }).log).toEqual(expected);
  },
);

test('a core that is reset cannot attach again to one that never noticed', () => {
  const declare = ({ a }) => a.fault({ kind: 'reset', at: 2 });
  expect(onlyFinding(runCores({ a: null, b: null }, { declare })).message).toContain(
    'b counts a as attached already, from before a was reset',
  );
});

test('a higher id that is reset can neither attach again nor be detached from', () => {
  const outcome = runCores(
    {
      *a(cpu, log) {
        yield* attach(cpu, 'b');
        yield* sleep(20);
        log(yield* cpu.ipc.detach('b'));
      },
      b: (cpu) => attach(cpu, 'a'),
    },
    {
      system: { procSync: 'PAIR' },
      declare: ({ b }) => b.fault({ kind: 'reset', at: 9 }),
      until: 40,
    },
  );
  expect(outcome.log).toEqual(['E_NOTREADY']);
  expect(findingOf(outcome, 'hang').threads).toEqual(['b.main']);
});

/** When, in ms, a busy processor crashes under each seed. */
const crashTimes = (after) =>
  seeds.map(
    (seed) =>
      runSystem(
        (system) => {
          const [cpu, warm] = [system.processor('cpu'), system.shared('warm', false)];
          cpu.fault({ kind: 'crash', at: 'any', after });
          cpu.task('main', function* () {
            for (let round = 0; round < 60; round++) {
              if (round === 30) yield* warm.write(true);
              for (let i = 0; i < 10; i++) yield* cpu.getTicks();
              yield* sleep(1);
            }
          });
        },
        { seed },
      ).time / MS,
  );

test.each([
  [undefined, 0],
  [0, 0],
  [20, 20],
  ['20ms', 20],
  ['warm', 30],
])('a fault at any step after %j strikes from %d ms on', { tags: 'slow' }, (after, first) => {
  expect(Math.min(...crashTimes(after))).toBe(first);
});

test.each([
  ['ALL', 'Ipc.start'],
  ['PAIR', 'Ipc.attach'],
])('under %s, a fault after %s spares the handshake', { tags: 'slow' }, (procSync, point) => {
  const user = (remote) =>
    function* (cpu, log) {
      if (procSync === 'PAIR') yield* attach(cpu, remote);
      log(cpu.name);
      for (let i = 0; i < 500 && cpu.name === 'b'; i++) yield* sleep(1);
      yield* sleep(1);
      log('survived');
    };
  const logsWith = (after) =>
    seeds.slice(0, 20).map((seed) => {
      const declare = ({ b }) => b.fault({ kind: 'crash', at: 'any', after });
      const options = { declare, seed, system: { procSync }, until: 600 };
      return runCores({ a: user('b'), b: user('a') }, options)
        .log.toSorted()
        .join();
    });
  expect(new Set(logsWith(point))).toEqual(new Set(['a,b,survived']));
  expect(logsWith(undefined)).toContain('');
});

test.each([
  ['Ipc.attach', 'Ipc.attach succeeded on cpu'],
  ['1s', '1s'],
])('a run that ends before %s says that the fault was not tried', (after, awaited) => {
  const outcome = runCpu((cpu) => cpu.fault({ kind: 'crash', at: 'any', after }), { until: 5 });
  expect(onlyFinding(outcome)).toMatchObject({
    kind: 'untried-fault',
    message: `A fault of cpu could not strike: the run ended before ${awaited}.`,
  });
});

test.each([
  [{ after: 'Ipc_start' }, "Did you mean 'Ipc.start'?"],
  [{ after: 'boot' }, 'neither a time nor a point'],
  [{ after: '5 parsecs' }, "Cannot read '5 parsecs' as the after of a fault"],
  [{ after: -1 }, '-1 is not valid as the after of a fault'],
  [{ after: null }, 'null is not valid as the after of a fault'],
  [{ after: '1ms', at: '2ms' }, "has an after, but its at is '2ms'"],
])('a fault with %j is refused', (options, message) => {
  expect(() => runCpu((cpu) => cpu.fault({ kind: 'crash', at: 'any', ...options }))).toThrow(
    message,
  );
});
