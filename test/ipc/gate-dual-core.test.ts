import { sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { onlyFinding, runCpu, runSystem } from '../support/model.js';
import { refusal } from '../support/refusal.js';

function runPair(bodies, options = {}, boots = ['0ms', '1ms']) {
  return runSystem((system, log) =>
    bodies.forEach((body, id) => {
      const cpu = system.processor(`m${id}`, { boot: boots[id] });
      const gate = cpu.gateDualCore('g', { index: 1, ...options });
      cpu.task('main', () => body(gate, log, cpu));
    }),
  );
}

const holder = (gate) => gate.hold(() => work(3));

test.each([
  [true, { noStalls: 1, stalls: 1, totalStalls: 1, maxStall: 1 }],
  [false, { noStalls: 0, stalls: 0, totalStalls: 0, maxStall: 0 }],
])('with enableStats %s, a stalled entry and a free one count as %j', (enableStats, stats) => {
  const waiter = function* (gate, log) {
    for (let i = 0; i < 2; i++) yield* gate.leave(yield* gate.enter());
    log(yield* gate.getStats());
  };
  expect(runPair([holder, waiter], { enableStats }).timeline).toEqual([
    `3 ${JSON.stringify(stats)}`,
  ]);
});

test('interrupts are off inside the gate, and on while a core stalls', () => {
  const withHwi = (body) =>
    function* (gate, log, cpu) {
      yield* cpu.create(() =>
        cpu.hwi('tick', { at: [2] }, function* () {
          log(cpu.name);
          yield* work(0);
        }),
      );
      yield* body(gate);
    };
  expect(runPair([withHwi(holder), withHwi(holder)]).timeline).toEqual(['2 m1', '3 m0']);
});

test('sync lets neither core on until both have come, round after round', () => {
  const walker = (pace) =>
    function* (gate, log) {
      for (let round = 0; round < 2; round++) {
        yield* work(pace[round]);
        yield* gate.sync();
        log(round);
      }
    };
  const { timeline, findings } = runPair([walker([4, 0]), walker([1, 2])]);
  expect([timeline, findings]).toEqual([['4 0', '4 0', '6 1', '6 1'], []]);
});

test('a sync that the other core never reaches is a hang', () => {
  expect(onlyFinding(runPair([(gate) => gate.sync(), () => sleep(1)])).message).toBe(
    'm0.main spins in sync on m0.g, which m1 has not reached.\nm1 has no task left.',
  );
});

test('it does not nest, and has neither quality', () => {
  const nester = (gate, log) =>
    gate.hold(function* () {
      log([yield* refusal(() => gate.enter()), yield* refusal(() => gate.sync())]);
      log([yield* gate.query('blocking'), yield* gate.query(2)]);
    });
  expect(runPair([nester]).log).toEqual([
    ['A_nestedEnter', 'A_nestedEnter'],
    [false, false],
  ]);
});

test('core 1 using it before core 0 has booted is a finding', () => {
  const outcome = runPair([() => sleep(1), holder], {}, ['5ms', '0ms']);
  expect(onlyFinding(outcome).kind).toBe('gate-not-initialised');
});

test('an index must exist, and can be taken once', () => {
  expect(() => runCpu((cpu) => void cpu.gateDualCore('g', { index: 4 }))).toThrow('E_invalidIndex');
  expect(() => runCpu((cpu) => ['g', 'h'].forEach((name) => cpu.gateDualCore(name)))).toThrow(
    'E_gateInUse',
  );
  expect(() => runPair([holder, holder, holder])).toThrow('third processor');
});
