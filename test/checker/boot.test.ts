import { defineSystem, orThrow, sleep } from 'procsync';
import { check, replay } from 'procsync/testing';
import { expect, test } from 'vitest';
import { attach, pool } from '../ipc/cores.js';
import { kindsOf, searched } from './support.js';

/** Cores that start IPC, and then each run `body`. */
function cluster(count, body, { procSync = 'ALL', declare = undefined } = {}) {
  return defineSystem({ name: 'cluster', procSync } as never, (system) => {
    const cpus = Array.from({ length: count }, (_, id) => system.processor('abcdef'[id]));
    declare?.(cpus);
    for (const cpu of cpus) {
      cpu.task('main', function* () {
        yield* cpu.ipc.start();
        yield* body(cpu);
      });
    }
  });
}

const reportOf = (system) =>
  check(system, { budget: '10min', time: 'exact' }).catch(({ message }) => message);

function* failLater({ name }) {
  yield* sleep(5);
  if (name === 'a') throw new Error('Later.');
}

test(
  'a boot that was over long before the failure is one line, and the result keeps every line',
  { tags: 'slow' },
  async () => {
    const system = cluster(3, failLater);
    const report = await reportOf(system);
    expect(report).toMatch(/-- the boot and IPC start-up of a, b and c: \d+ lines/);
    expect(report).not.toMatch(/Ipc\.start|boots/);
    const { schedule } = await searched(system);
    expect(schedule.filter(({ text }) => text.endsWith("Ipc.start() → 'S_SUCCESS'"))).toHaveLength(
      3,
    );
  },
);

test('the tries and sleeps of an attach fold with it', async () => {
  function* body(cpu) {
    yield* attach(cpu, cpu.name === 'a' ? 'b' : 'a');
    yield* failLater(cpu);
  }
  const report = await reportOf(cluster(2, body, { procSync: 'PAIR' }));
  expect(report).toMatch(/-- the boot and IPC start-up of a and b, until \dms/);
  expect(report).not.toMatch(/E_NOTREADY|sleep\(1\)/);
});

test(
  'a long boot that other code overtook folds, but for where each core got through it',
  { tags: 'slow' },
  async () => {
    function* body(cpu) {
      if (cpu.name === 'a') orThrow(yield* cpu.messageQ.open('inbox'));
    }
    const report = await reportOf(cluster(4, body));
    expect(report).toMatch(/-- the boot and IPC start-up of a, b, c and d/);
    expect(report).not.toContain('Ipc.start() spins');
  },
);

test('a boot that hangs is told in full', async () => {
  const declare = (cpus) => cpus[2].fault({ kind: 'crash', at: 0 });
  const report = await reportOf(cluster(3, failLater, { declare }));
  expect(report).toContain('Ipc.start() spins');
  expect(report).not.toMatch(/IPC start-up|To search past/);
});

function crashing(after?) {
  function* body(cpu) {
    if (cpu.name === 'b') yield* sleep(1);
    const heap = yield* pool(cpu);
    yield* heap.free(orThrow(yield* heap.alloc(8)));
  }
  return cluster(2, body, { declare: ([, b]) => b.fault({ kind: 'crash', at: 'any', after }) });
}

test('a crash that breaks the boot points to after', async () => {
  expect((await searched(crashing())).needs.join()).toContain("give it an after: 'Ipc.start'");
});

test.each(['Ipc.start', '1ms'])(
  'with after %s, the search finds a crash in a gate, which replays',
  { tags: 'slow' },
  async (after) => {
    const result = await searched(crashing(after), { time: 'exact' });
    expect([kindsOf(result)[0], result.needs]).toEqual([
      'gate-mp-abandoned',
      ['The declared fault of b strikes.'],
    ]);
    expect((await replay(crashing(after), result.replay)).findings).toEqual(result.findings);
  },
);

test(
  'a periodic model is searched as far as the after of its fault',
  { tags: 'slow' },
  async () => {
    const system = defineSystem({ name: 'periodic' }, (system) => {
      const [cpu, isBusy] = [system.processor('cpu'), system.shared('isBusy', false)];
      cpu.fault({ kind: 'reset', at: 'any', after: '200ms' });
      cpu.task('main', function* () {
        if (yield* isBusy.read()) throw new Error('Reset while busy.');
        for (;;) {
          yield* isBusy.write(true);
          yield* isBusy.write(false);
          yield* sleep(10);
        }
      });
    });
    const { findings } = await searched(system, { time: 'exact' });
    expect([findings[0].kind, findings[0].time]).toEqual(['exception', 200e6]);
  },
);
