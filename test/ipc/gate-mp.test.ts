import fc from 'fast-check';
import { orThrow, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { onlyFinding, runSystem } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { findingOf, opened, runCores, spawn } from './cores.js';

const gateOn = function* (cpu, params = {}) {
  if (cpu.name !== 'a') return yield* opened(cpu.gateMP, 'g');
  return orThrow(yield* cpu.gateMP.create({ name: 'g', ...params }));
};

const visits = fc.array(fc.tuple(fc.nat(2), fc.nat(2), fc.boolean()), {
  minLength: 1,
  maxLength: 4,
});

/** Visits a gate, and logs how many threads are inside each time. */
function* visit(gate, plan, inside, log, nests) {
  for (const [before, within, isNested] of plan) {
    yield* work(`${before * 400}us`);
    const key = yield* gate.enter();
    log(++inside.count);
    if (isNested && nests) yield* gate.leave(yield* gate.enter());
    yield* work(`${within * 400}us`);
    inside.count--;
    yield* gate.leave(key);
  }
}

describe('mutual exclusion', () => {
  const kinds = ['SYSTEM', 'CUSTOM1', 'CUSTOM2'].flatMap((remote) =>
    ['NONE', 'INTERRUPT', 'TASKLET', 'THREAD', 'PROCESS'].map((local) => [local, remote]),
  );

  test.each(kinds)('holds for local %s and remote %s', (localProtect, remoteProtect) => {
    const property = fc.property(
      fc.nat(),
      fc.tuple(visits, visits, visits, visits),
      (seed, plans) => {
        const inside = { count: 0 };
        const body = (own, rival) =>
          function* (cpu, log) {
            const gate = yield* gateOn(cpu, { localProtect, remoteProtect });
            yield* sleep(cpu.name === 'a' ? 2 : 1);
            if (localProtect !== 'NONE') {
              yield* spawn(cpu, 'rival', { priority: 2 }, function* () {
                yield* sleep(1);
                yield* visit(gate, rival, inside, log, true);
              });
            }
            yield* visit(gate, own, inside, log, true);
          };
        const { log, findings } = runCores(
          { a: body(plans[0], plans[1]), b: body(plans[2], plans[3]) },
          { seed, system: { ipc: { numCustom2Locks: 1 } } },
        );
        const made = plans.filter((_, i) => localProtect !== 'NONE' || i % 2 === 0).flat();
        expect([log, findings]).toEqual([made.map(() => 1), []]);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test('holds for GateDualCore', () => {
    const property = fc.property(fc.nat(), visits, visits, (seed, ...plans) => {
      const inside = { count: 0 };
      const { log, findings } = runSystem(
        (system, log) =>
          plans.forEach((plan, id) => {
            const cpu = system.processor(`m3_${id}`);
            const gate = cpu.gateDualCore('g');
            cpu.task('main', function* () {
              yield* sleep(1);
              yield* visit(gate, plan, inside, log, false);
            });
          }),
        { seed },
      );
      expect([log, findings]).toEqual([plans.flat().map(() => 1), []]);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

test.each([
  ['INTERRUPT', ['3 hwi', '3 swi', '3 task']],
  ['TASKLET', ['1 hwi', '3 swi', '3 task']],
  ['THREAD', ['1 hwi', '1 swi', '1 task']],
])('local protection %s holds back what it should', (localProtect, expected) => {
  const declare = ({ a }, log) => {
    const go = a.semaphore('go');
    const swi = a.swi('swi', function* () {
      log('swi');
      yield* go.post();
    });
    a.hwi('hwi', { at: [1] }, function* () {
      log('hwi');
      yield* swi.post();
    });
    a.task('urgent', { priority: 5 }, function* () {
      yield* go.pend();
      log('task');
    });
  };
  const a = function* (cpu) {
    yield* (yield* gateOn(cpu, { localProtect })).hold(() => work(3));
  };
  expect(runCores({ a, b: null }, { declare }).timeline).toEqual(expected);
});

test.each([
  ['THREAD', false, '3 inside'],
  ['NONE', true, '1 inside'],
])(
  "with local %s, a second task's entry (same gate: %s) gives '%s'",
  (localProtect, isSame, when) => {
    const a = function* (cpu, log) {
      const first = yield* gateOn(cpu, { localProtect });
      const second = isSame
        ? first
        : orThrow(yield* cpu.gateMP.create({ localProtect: 'PROCESS' }));
      yield* spawn(cpu, 'other', { priority: 2 }, function* () {
        yield* sleep(1);
        yield* second.leave(yield* second.enter());
        log('inside');
      });
      yield* first.hold(() => work(3));
    };
    expect(runCores({ a, b: null }).timeline).toEqual([when]);
  },
);

test.each([
  ['SYSTEM', '3 urgent'],
  ['CUSTOM1', '7 urgent'],
])('a waiter for a %s lock lets an urgent task run at %s', (remoteProtect, when) => {
  const { timeline } = runCores({
    *a(cpu) {
      const gate = yield* gateOn(cpu, { localProtect: 'TASKLET', remoteProtect });
      yield* sleep(2);
      yield* gate.hold(() => work(5));
    },
    *b(cpu, log) {
      yield* spawn(cpu, 'urgent', { priority: 2 }, function* () {
        yield* sleep(3);
        log('urgent');
      });
      yield* work('1500us');
      const gate = yield* gateOn(cpu);
      yield* work(1);
      yield* gate.hold(() => work(0));
    },
  });
  expect(timeline).toEqual([when]);
});

test('locks come from a finite pool, of which the default gate has the first', () => {
  const a = function* ({ gateMP }, log) {
    const gate = orThrow(yield* gateMP.create({ name: 'g' }));
    log([yield* gateMP.create(), yield* gateMP.create({ remoteProtect: 'CUSTOM2' })]);
    log(yield* gateMP.create({ name: 'g', remoteProtect: 'CUSTOM1' }));
    yield* gate.delete();
    log((yield* gateMP.create({ name: 'g' })).id);
    const standard = gateMP.getDefaultRemote();
    log([
      standard.getLocalProtect(),
      standard.getRemoteProtect(),
      yield* standard.query('blocking'),
    ]);
  };
  expect(runCores({ a, b: null }, { system: { ipc: { numSpinlocks: 2 } } }).log).toEqual([
    ['E_gateUnavailable', 'E_gateUnavailable'],
    'E_nameFailed',
    'a.GateMP:g',
    ['TASKLET', 'SYSTEM', false],
  ]);
});

test('opens are counted, and the creator gets its own handle', () => {
  const a = function* (cpu, log) {
    const gate = yield* gateOn(cpu);
    log((yield* cpu.gateMP.open('g')) === gate);
    for (const name of ['delete', 'close', 'close', 'delete'])
      log(yield* refusal(() => gate[name]()));
  };
  expect(runCores({ a }).log).toEqual([
    true,
    'A_invalidDelete',
    'S_SUCCESS',
    'A_invalidClose',
    'S_SUCCESS',
  ]);
});

test.each([
  ['NONE', ['E_FAIL', 'E_FAIL']],
  ['CUSTOM1', ['object', 'E_FAIL']],
])('two remotes that open a gate with remote %s get %j', (remoteProtect, expected) => {
  const opener = (tick) =>
    function* (cpu, log) {
      yield* sleep(tick);
      const gate = yield* cpu.gateMP.open('g');
      log(typeof gate === 'string' ? gate : typeof gate);
    };
  const a = (cpu) => gateOn(cpu, { remoteProtect });
  expect(runCores({ a, b: opener(1), c: opener(2) }).log).toEqual(expected);
});

test.each(['NONE', 'THREAD'])(
  'leaving a gate with local %s unentered is a finding',
  (localProtect) => {
    const a = function* (cpu) {
      yield* (yield* gateOn(cpu, { localProtect })).leave(0);
    };
    expect(onlyFinding(runCores({ a, b: null })).kind).toBe('gate-not-owned');
  },
);

test('deleting a gate that is open elsewhere is a finding', () => {
  const a = function* (cpu) {
    const gate = yield* gateOn(cpu);
    yield* sleep(3);
    yield* gate.delete();
  };
  const { message } = findingOf(runCores({ a, b: (cpu) => gateOn(cpu) }), 'deleted-while-open');
  expect(message).toContain('a.main deleted a.GateMP:g while it was open on b');
});

test.each(['SYSTEM', 'CUSTOM1'])(
  'a %s lock names its dead holder, and can be recovered',
  (remoteProtect) => {
    const outcome = runCores(
      {
        *a(cpu, log) {
          const gate = yield* gateOn(cpu, { remoteProtect });
          yield* sleep(5);
          log([yield* gate.getHolder(), yield* gate.recover('b'), yield* gate.recover('b')]);
          log(yield* gate.hold(() => gate.getHolder()));
        },
        *b(cpu) {
          yield* (yield* gateOn(cpu)).hold(() => work(9));
        },
      },
      { declare: ({ b }) => b.fault({ kind: 'crash', at: 3 }) },
    );
    expect(outcome.log).toEqual([['b', true, false], 'a']);
    expect(onlyFinding(outcome).message).toContain('b crashed while b.main held a.GateMP:g');
  },
);
