// The programs whose bugs lie between two accesses that no common lock covers.
import type { Call, SystemDefinition } from 'procsync';
import { add, expect, program } from './program.js';

export function bluetoothDriver(): SystemDefinition {
  return program('bluetooth_driver', ({ variable, mutex, thread }) => {
    const atomic = mutex('atomic');
    const pending = variable('pending', 1);
    const [stopping, event, stopped] = [
      variable('stopping', false),
      variable('event', false),
      variable('stopped', false),
    ];
    function* release(): Call {
      const left = yield* atomic.hold(function* () {
        yield* add(pending, -1);
        return yield* pending.read();
      });
      if (left === 0) yield* event.write(true);
    }
    thread('main', function* () {
      if (!(yield* stopping.read())) {
        yield* atomic.hold(() => add(pending, 1));
        expect(!(yield* stopped.read()), 'the device is not stopped');
      }
      yield* release();
    });
    thread('stopper', function* () {
      yield* stopping.write(true);
      yield* release();
      if (yield* event.read()) yield* stopped.write(true);
    });
  });
}

export function reorder(setters: number, checkers: number): SystemDefinition {
  return program('reorder', ({ variable, thread }) => {
    const [a, b] = [variable('a', 0), variable('b', 0)];
    for (let i = 0; i < setters; i++) {
      thread(`thread${i}`, function* () {
        yield* a.write(1);
        yield* b.write(-1);
      });
    }
    for (let i = 0; i < checkers; i++) {
      thread(`thread${setters + i}`, function* () {
        const isWhole =
          ((yield* a.read()) === 0 && (yield* b.read()) === 0) ||
          ((yield* a.read()) === 1 && (yield* b.read()) === -1);
        expect(isWhole, 'the pair is whole');
      });
    }
  });
}

export function wronglock(others: number): SystemDefinition {
  return program('wronglock', ({ variable, mutex, thread }) => {
    const [right, wrong] = [mutex('right'), mutex('wrong')];
    const x = variable('x', 0);
    thread('thread0', () =>
      right.hold(function* () {
        const old = yield* x.read();
        yield* add(x, 1);
        expect((yield* x.read()) === old + 1, 'nobody else incremented');
      }),
    );
    for (let i = 1; i <= others; i++) thread(`thread${i}`, () => wrong.hold(() => add(x, 1)));
  });
}
