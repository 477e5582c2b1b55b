// The programs whose bugs lie in the order of locked sections.
import type { SystemDefinition } from 'procsync';
import { add, expect, program } from './program.js';

export function account(isOk: boolean = false): SystemDefinition {
  return program('account', ({ variable, mutex, thread }) => {
    const lock = mutex('lock');
    const [opening, deposit, withdrawal] = [
      variable('opening', 1),
      variable('deposit', 2),
      variable('withdrawal', 4),
    ];
    const balance = variable('balance', 1);
    const [deposited, withdrawn] = [variable('deposited', false), variable('withdrawn', false)];
    thread('checker', function* () {
      const key = yield* lock.enter();
      if ((yield* deposited.read()) && (yield* withdrawn.read())) {
        const actual = yield* balance.read();
        const expected =
          (yield* opening.read()) +
          (isOk ? 1 : -1) * (yield* deposit.read()) -
          (yield* withdrawal.read());
        expect(actual === expected, 'the balance is as expected');
      }
      yield* lock.leave(key);
    });
    for (const [name, amount, sign, done] of [
      ['depositor', deposit, 1, deposited],
      ['withdrawer', withdrawal, -1, withdrawn],
    ] as const) {
      thread(name, function* () {
        const key = yield* lock.enter();
        yield* balance.write((yield* balance.read()) + sign * (yield* amount.read()));
        yield* done.write(true);
        yield* lock.leave(key);
      });
    }
  });
}

export function carter01(): SystemDefinition {
  return program('carter01', ({ variable, mutex, thread }) => {
    const [m, l] = [mutex('m'), mutex('l')];
    for (const name of ['a', 'b']) {
      const users = variable(name, 0);
      thread(name, function* () {
        let key = yield* m.enter();
        yield* add(users, 1);
        if ((yield* users.read()) === 1) yield* l.enter();
        yield* m.leave(key);
        key = yield* m.enter();
        yield* add(users, -1);
        if ((yield* users.read()) === 0) yield* l.leave(0);
        yield* m.leave(key);
      });
    }
    for (const name of ['c', 'd']) thread(name, function* () {});
  });
}

export function deadlock01(): SystemDefinition {
  return program('deadlock01', ({ variable, mutex, thread }) => {
    const [a, b] = [mutex('a'), mutex('b')];
    const counter = variable('counter', 1);
    for (const [name, outer, inner, amount] of [
      ['first', a, b, 1],
      ['second', b, a, -1],
    ] as const) {
      thread(name, function* () {
        const outerKey = yield* outer.enter();
        const innerKey = yield* inner.enter();
        yield* add(counter, amount);
        yield* inner.leave(innerKey);
        yield* outer.leave(outerKey);
      });
    }
  });
}

export function dinPhil(count: number, isOk: boolean = false): SystemDefinition {
  return program(`din_phil${count}`, ({ variable, mutex, thread }) => {
    const table = mutex('table');
    const forks = Array.from({ length: count }, (_, seat) => mutex(`fork${seat}`));
    const fed = variable('fed', 0);
    forks.forEach((left, seat) =>
      thread(`philosopher${seat}`, function* () {
        const right = forks[(seat + 1) % count]!;
        yield* table.hold(() => right.hold(() => left.hold(function* () {})));
        if (isOk) return;
        yield* add(fed, 1);
        expect((yield* fed.read()) !== count, 'not everyone has eaten');
      }),
    );
  });
}

export function lazy01(isOk: boolean = false): SystemDefinition {
  return program('lazy01', ({ variable, mutex, thread }) => {
    const lock = mutex('lock');
    const sum = variable('sum', 0);
    thread('one', () => lock.hold(() => add(sum, 1)));
    thread('two', () => lock.hold(() => add(sum, 2)));
    thread('checker', () =>
      lock.hold(function* () {
        expect((yield* sum.read()) < 3 || isOk, 'the sum is under 3');
      }),
    );
  });
}

export function tokenRing(): SystemDefinition {
  return program('token_ring', ({ variable, mutex, thread }) => {
    const atomic = mutex('atomic');
    const x = [1, 2, 1].map((initial, i) => variable(`x${i + 1}`, initial));
    const done = x.map((_, i) => variable(`done${i + 1}`, false));
    x.forEach((own, i) =>
      thread(`station${i + 1}`, () =>
        atomic.hold(function* () {
          const before = yield* x.at(i - 1)!.read();
          yield* own.write(i === 0 ? (before + 1) % 4 : before);
          yield* done[i]!.write(true);
        }),
      ),
    );
    thread('checker', () =>
      atomic.hold(function* () {
        for (const flag of done) if (!(yield* flag.read())) return;
        for (const i of [0, 1])
          expect((yield* x[i]!.read()) === (yield* x[i + 1]!.read()), 'all agree');
      }),
    );
  });
}

export function twostage(writers: number): SystemDefinition {
  return program('twostage', ({ variable, mutex, thread }) => {
    const [lock1, lock2] = [mutex('lock1'), mutex('lock2')];
    const [d1, d2] = [variable('d1', 0), variable('d2', 0)];
    for (let i = 0; i < writers; i++) {
      thread(`thread${i}`, function* () {
        yield* lock1.hold(() => d1.write(1));
        yield* lock2.hold(function* () {
          yield* d2.write((yield* d1.read()) + 1);
        });
      });
    }
    thread(`thread${writers}`, function* () {
      const first = yield* lock1.hold(function* () {
        return (yield* d1.read()) === 0 ? undefined : yield* d1.read();
      });
      if (first === undefined) return;
      expect(
        (yield* lock2.hold(() => d2.read())) === first + 1,
        'the second stage follows the first',
      );
    });
  });
}
