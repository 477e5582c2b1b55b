import { defineSystem, simulate, sleep, work, type Processor, type System } from 'procsync';
import { describe, expect, test } from 'vitest';
import { Store } from '../../base/store.js';
import { storedMap } from '../../base/stored-map.js';
import { expectUndoable, StoredRun } from '../support/undo.js';

type Build = (cpu: Processor, system: System) => void;

const modelOf = (build: Build) =>
  defineSystem({ name: 'undone', starvation: '5ms' }, (system) =>
    build(system.processor('cpu'), system),
  );

/** Two tasks that take two locks in opposite orders. */
function crossing(cpu: Processor, locks: { take(): Iterable<unknown> }[]): void {
  for (const [name, first, second] of [
    ['a', ...locks],
    ['b', ...locks.toReversed()],
  ] as const) {
    cpu.task(name, function* () {
      yield* first.take() as never;
      yield* sleep(1);
      yield* second.take() as never;
    });
  }
}

/** By the kind of finding that each gives. */
const MODELS: [kind: string, what: string, build: Build][] = [
  [
    'deadlock',
    'of gates',
    (cpu) => {
      const gates = ['x', 'y'].map((name) => cpu.gateMutex(name));
      crossing(
        cpu,
        gates.map((gate) => ({ take: () => gate.enter() })),
      );
    },
  ],
  [
    'deadlock',
    'of semaphores',
    (cpu) => {
      const locks = ['x', 'y'].map((name) => cpu.semaphore(name, { count: 1 }));
      crossing(
        cpu,
        locks.map((lock) => ({ take: () => lock.pend() })),
      );
    },
  ],
  [
    'left-blocked',
    'after a timeout',
    (cpu) => {
      const go = cpu.semaphore('go');
      cpu.task('waiter', function* () {
        yield* go.pend(2);
        yield* go.pend();
      });
    },
  ],
  [
    'hang',
    'on a variable of a processor that never boots',
    (cpu, system) => {
      const flag = system.shared('flag', 0);
      system.processor('dsp', { boot: 'never' }).task('writer', () => flag.write(1));
      cpu.task('poller', function* () {
        while ((yield* flag.read()) === 0);
      });
    },
  ],
  [
    'open-poll',
    'between sleeps',
    (cpu, system) => {
      const flag = system.shared('flag', 0);
      cpu.task('poller', function* () {
        while ((yield* flag.read()) === 0) yield* sleep(1);
      });
    },
  ],
  [
    'gate-held-at-exit',
    'of a task',
    (cpu) => {
      const gate = cpu.gateMutex('gate');
      cpu.task('holder', function* () {
        yield* gate.leave(yield* gate.enter());
        yield* gate.enter();
        yield* work('1ms');
      });
    },
  ],
  [
    'gate-held-at-exit',
    'of an idle function',
    (cpu) => {
      const gate = cpu.gateTask('gate');
      cpu.idle('holder', () => gate.enter());
      cpu.task('sleeper', () => sleep(2));
    },
  ],
  [
    'missed-deadline',
    'of a task that falls behind',
    (cpu) => {
      const go = cpu.semaphore('go');
      cpu.hwi('timer', { every: '2ms' }, () => go.post());
      cpu.task('late', { deadline: '3ms' }, function* () {
        for (;;) {
          yield* go.pend();
          yield* work(['1ms', '4ms']);
        }
      });
    },
  ],
  [
    'missed-deadline',
    'of a span',
    (cpu, system) => {
      const span = system.span('job', { deadline: '2ms' });
      cpu.task('late', function* () {
        for (let key = 0; ; key++) {
          yield* span.begin(key);
          yield* work(['1ms', '3ms']);
          yield* span.end(key);
        }
      });
    },
  ],
  [
    'open-span',
    'after some that ended',
    (cpu, system) => {
      const span = system.span('job');
      cpu.task('forgetful', function* () {
        for (let round = 0; round < 4; round++) {
          yield* span.begin();
          yield* work(['1ms', '3ms']);
          if (round < 3) yield* span.end();
        }
        yield* sleep(1000);
      });
    },
  ],
  [
    'starvation',
    'behind a busy task',
    (cpu) => {
      cpu.task('busy', { priority: 5 }, function* () {
        for (;;) {
          yield* work(['3ms', '9ms']);
          yield* sleep(2);
        }
      });
      cpu.task('starved', function* () {
        for (;;) yield* work('1ms');
      });
    },
  ],
  [
    'priority-inversion',
    'through a gate',
    (cpu) => {
      const gate = cpu.gateMutex('gate');
      cpu.task('low', { priority: 1 }, function* () {
        yield* gate.hold(() => work('4ms'));
      });
      cpu.task('middle', { priority: 2 }, function* () {
        yield* sleep(2);
        for (let i = 0; i < 3; i++) yield* work('1ms');
      });
      cpu.task('high', { priority: 3 }, function* () {
        yield* sleep(1);
        yield* gate.hold(() => work('1ms'));
      });
    },
  ],
  [
    'wrapped-timeout',
    'after shorter ones',
    (cpu) => {
      cpu.task('sleeper', function* () {
        for (const ticks of [2, 3, 2 ** 16 - 4]) yield* sleep(ticks);
      });
    },
  ],
];

describe('a run that is undone and continued gives the same findings', () => {
  test.each(MODELS)('%s %s', (kind, _, build) => {
    const options = { until: '40ms', marks: 15 };
    const { findings } = simulate(modelOf(build), { until: options.until });
    expect(findings.map((finding) => finding.kind)).toContain(kind);
    for (const seed of [1, 2]) expectUndoable(modelOf(build), { ...options, seed });
  });
});

describe('the analyses’ share of the hash', () => {
  /** With a span that began at `since`, and has missed its deadline so often before. */
  function hashOf(deadline: number | undefined, since: number, misses: number = 0): bigint {
    const { store, execution } = new StoredRun(
      modelOf((_, system) => system.span('job', { deadline })),
    );
    const { bus } = execution.runtime;
    const about = { object: 'job', thread: 'cpu.job', key: undefined };
    bus.publish({ ...about, type: 'spanBegin', time: since, since, site: undefined });
    for (let miss = 0; miss < misses; miss++) {
      bus.report({
        kind: 'missed-deadline',
        threads: [],
        objects: ['job'],
        message: `Miss ${miss}`,
        cure: '',
        length: miss,
      });
    }
    return store.hash();
  }

  test('has when a span began only if it has a deadline', () => {
    expect(hashOf(5, 1)).not.toBe(hashOf(5, 2));
    expect(hashOf(undefined, 1)).toBe(hashOf(undefined, 2));
  });

  test('has no finding, since none bears on what follows', () => {
    expect(hashOf(5, 1, 1)).toBe(hashOf(5, 1, 0));
  });
});

describe('a stored map', () => {
  test('puts a deleted row back in its place, as it was', () => {
    const store = new Store();
    const rows = storedMap<string, number[]>(store);
    for (const key of 'abc') rows.set(key, [1]);
    const mark = store.mark();
    rows.get('a').push(2);
    rows.delete('a');
    rows.set('d', [3]);
    rows.set('a', [4]);
    store.undo(mark);
    expect([...rows]).toEqual([...'abc'].map((key) => [key, [1]]));
  });

  test('hashes only the fields that are state, in whatever order the rows came', () => {
    const hashOf = (...jobs: [name: string, holder: string, words: string][]) => {
      const store = new Store();
      const rows = storedMap<string, { holder: string; words: string }>(
        store,
        'jobs',
        (row) => row.holder,
      );
      for (const [name, holder, words] of jobs) rows.set(name, { holder, words });
      return store.hash();
    };
    const hash = hashOf(['a', 'x', 'one'], ['b', 'y', 'two']);
    expect(hashOf(['b', 'y', 'three'], ['a', 'x', 'four'])).toBe(hash);
    expect(hashOf(['a', 'y', 'one'], ['b', 'x', 'two'])).not.toBe(hash);
  });

  test('saves only the rows that are touched', () => {
    const store = new Store();
    const rows = storedMap<number, number>(store);
    for (let key = 0; key < 1000; key++) rows.set(key, 0);
    store.mark();
    rows.set(7, 1);
    expect(store.mark().changes).toBe(1);
  });
});
