import { sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { runClean } from '../support/model.js';

/** Runs `body` in a task of priority 1. Each rival enters a gate at the tick of its priority. */
function withRivals(rivals, body) {
  return runClean((cpu, log) => {
    const gates = { a: cpu.gateMutexPri('a'), b: cpu.gateMutexPri('b') };
    const low = cpu.task('low', () => body({ ...gates, low, log }));
    for (const [name, priority] of Object.entries<number>(rivals)) {
      cpu.task(`wants ${name}`, { priority }, function* () {
        yield* sleep(priority);
        yield* gates[name].hold(() => work(0));
      });
    }
  }).log;
}

test('leaving an inner gate drops a boost that is still owed to the outer one', () => {
  const log = withRivals({ a: 5 }, function* ({ a, b, low, log }) {
    yield* a.hold(function* () {
      yield* b.hold(function* () {
        yield* work(6);
        log(yield* low.getPri());
      });
      log(yield* low.getPri());
    });
  });
  expect(log).toEqual([5, 1]);
});

test('a raise inside the gate is undone at leave, and a lowering is kept', () => {
  const log = withRivals({}, function* ({ a, low, log }) {
    yield* low.setPri(4);
    for (const priority of [9, 2]) {
      yield* a.hold(() => low.setPri(priority));
      log(yield* low.getPri());
    }
  });
  expect(log).toEqual([4, 2]);
});

test('leaving out of order can leave a task boosted for good', () => {
  const log = withRivals({ a: 5, b: 7 }, function* ({ a, b, low, log }) {
    const first = yield* a.enter();
    yield* work(6);
    const second = yield* b.enter();
    yield* a.leave(first);
    yield* work(2);
    yield* b.leave(second);
    log(yield* low.getPri());
  });
  expect(log).toEqual([5]);
});

test('a boost is not passed along a chain of gates', () => {
  const { log } = runClean((cpu, log) => {
    const [a, b] = [cpu.gateMutexPri('a'), cpu.gateMutexPri('b')];
    const low = cpu.task('low', () =>
      a.hold(function* () {
        yield* work(3);
        log([yield* low.getPri(), yield* middle.getPri()]);
      }),
    );
    const middle = cpu.task('middle', { priority: 2 }, function* () {
      yield* sleep(1);
      yield* b.hold(() => a.hold(() => work(0)));
    });
    cpu.task('high', { priority: 9 }, function* () {
      yield* sleep(2);
      yield* b.hold(() => work(0));
    });
  });
  expect(log).toEqual([[2, 9]]);
});
