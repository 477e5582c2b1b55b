// The programs whose bugs lie in the order of locked sections.
import type { Call, SystemDefinition } from 'procsync';
import { add, expect, program } from './program.js';

export function account(isOk: boolean = false): SystemDefinition {
  return program('account', ({ variable, mutex, thread }) => {
    const guard = mutex('guard');
    const [opening, deposit, withdrawal] = [
      variable('opening', 1),
      variable('deposit', 2),
      variable('withdrawal', 4),
    ];
    const balance = variable('balance', 1);
    const [deposited, withdrawn] = [variable('deposited', false), variable('withdrawn', false)];
    thread('checker', function* () {
      yield* guard.lock();
      if ((yield* deposited.read()) && (yield* withdrawn.read())) {
        const actual = yield* balance.read();
        const expected =
          (yield* opening.read()) +
          (isOk ? 1 : -1) * (yield* deposit.read()) -
          (yield* withdrawal.read());
        expect(actual === expected, 'the balance is as expected');
      }
      yield* guard.unlock();
    });
    for (const [name, amount, sign, done] of [
      ['depositor', deposit, 1, deposited],
      ['withdrawer', withdrawal, -1, withdrawn],
    ] as const) {
      thread(name, function* () {
        yield* guard.lock();
        yield* balance.write((yield* balance.read()) + sign * (yield* amount.read()));
        yield* done.write(true);
        yield* guard.unlock();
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
        yield* m.lock();
        yield* add(users, 1);
        if ((yield* users.read()) === 1) yield* l.lock();
        yield* m.unlock();
        yield* m.lock();
        yield* add(users, -1);
        if ((yield* users.read()) === 0) yield* l.unlock();
        yield* m.unlock();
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
        yield* outer.lock();
        yield* inner.lock();
        yield* add(counter, amount);
        yield* inner.unlock();
        yield* outer.unlock();
      });
    }
  });
}

/** The failing programs differ by size: from 5 they count under the table's lock, and 7 has a typo. */
export function dinPhil(count: number, isOk: boolean = false): SystemDefinition {
  return program(`din_phil${count}`, ({ variable, mutex, thread }) => {
    const table = mutex('table');
    const forks = Array.from({ length: count }, (_, seat) => mutex(`fork${seat}`));
    const fed = variable('fed', 0);
    const relocks = !isOk && count === 7;
    function* countMeal(): Call {
      yield* add(fed, 1);
      expect((yield* fed.read()) !== count, 'not everyone has eaten');
    }
    forks.forEach((left, seat) =>
      thread(`philosopher${seat}`, function* () {
        const right = forks[(seat + 1) % count]!;
        yield* table.lock();
        yield* right.hold(() => left.hold(function* () {}));
        yield* relocks ? table.lock() : table.unlock();
        if (!isOk) yield* count >= 5 ? table.hold(countMeal) : countMeal();
      }),
    );
  });
}

/** Each thread finds a free block for its inode. There are 26 inode locks, so a 27th thread has none. */
export function fsbench(threads: number): SystemDefinition {
  const blocks = 26;
  return program('fsbench', ({ array, mutex, thread }) => {
    const inodeLocks = Array.from({ length: blocks }, (_, i) => mutex(`inodeLock${i}`));
    const blockLocks = Array.from({ length: blocks }, (_, i) => mutex(`blockLock${i}`));
    const [busy, inodes] = [array('busy', blocks), array('inodes', 32)];
    function* claim(block: number, inode: number): Call<boolean> {
      if (yield* busy[block]!.read()) return false;
      yield* busy[block]!.write(1);
      yield* inodes[inode]!.write(block + 1);
      return true;
    }
    function* allocate(inode: number): Call {
      if ((yield* inodes[inode]!.read()) !== 0) return;
      for (let tries = 0; tries < blocks / 2; tries++) {
        const block = (inode * 2 + tries) % blocks;
        if (yield* blockLocks[block]!.hold(() => claim(block, inode))) return;
      }
    }
    for (let inode = 0; inode < threads; inode++) {
      thread(`thread${inode}`, function* () {
        expect(inode < blocks, 'the inode has a lock');
        yield* inodeLocks[inode]!.hold(() => allocate(inode));
      });
    }
  });
}

/** The correct twin asserts nothing, and starts its checker first. */
export function lazy01(isOk: boolean = false): SystemDefinition {
  return program('lazy01', ({ variable, mutex, thread }) => {
    const guard = mutex('guard');
    const sum = variable('sum', 0);
    const checker = (): Call =>
      guard.hold(function* () {
        expect((yield* sum.read()) < 3 || isOk, 'the sum is under 3');
      });
    if (isOk) thread('checker', checker);
    thread('one', () => guard.hold(() => add(sum, 1)));
    thread('two', () => guard.hold(() => add(sum, 2)));
    if (!isOk) thread('checker', checker);
  });
}

export function phase01(isOk: boolean = false): SystemDefinition {
  return program('phase01', ({ mutex, thread }) => {
    const [x, y] = [mutex('x'), mutex('y')];
    for (const name of ['first', 'second']) {
      thread(name, function* () {
        yield* x.lock();
        yield* x.unlock();
        yield* x.lock();
        if (isOk) yield* x.unlock();
        for (let round = 0; round < 2; round++) {
          yield* y.lock();
          yield* y.unlock();
        }
      });
    }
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
