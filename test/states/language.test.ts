import assert from 'node:assert';
import { choose, defineSystem, now, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { sampleSchedules, tryEverySchedule, visitStates } from './harness.js';
import { tally } from './tally.js';

const coin = () => choose([1, 2]);
const show = (value) => choose([JSON.stringify(value) ?? 'nothing']);
const systemOf = (build) =>
  defineSystem({ name: 'test' }, (system) => build(system.processor('cpu'), system));

describe('a counter is part of the state', () => {
  const counters = {
    'in a Map'() {
      const counts = new Map([['n', 0]]);
      return () => counts.set('n', (counts.get('n') + 1) % 5).get('n');
    },
    'in the size of a Set'() {
      const set = new Set();
      return () => (set.size === 4 ? set.clear() : set.add(set.size), set.size);
    },
    'in a private field'() {
      class Counter {
        #count = 0;
        bump() {
          return (this.#count = (this.#count + 1) % 5);
        }
      }
      class Derived extends Counter {}
      const counter = new Derived();
      return () => counter.bump();
    },
    'in a static field'() {
      class Counter {
        static count = 0;
        static bump = () => (this.count = (this.count + 1) % 5);
      }
      return Counter.bump;
    },
    'in a closure'() {
      const make = (count) => () => (count = (count + 1) % 5);
      return make(0);
    },
    'in an imported module'() {
      tally.reset();
      return tally.bump;
    },
    'behind a getter'() {
      let hidden = 0;
      const counter = {
        get next() {
          return (hidden = (hidden + 1) % 5);
        },
      };
      return () => counter.next;
    },
    'in a typed array'() {
      const words = new Uint16Array(4).subarray(2);
      return () => (words[1] = (words[1] + 1) % 5);
    },
    'on a function'() {
      function bump() {
        return (bump.count = ((bump.count ?? 0) + 1) % 5);
      }
      return bump;
    },
    'in the lastIndex of a pattern'() {
      const pattern = /a/g;
      return () => (pattern.test('aaaa'), pattern.lastIndex);
    },
  };
  const countingWith = (make) =>
    systemOf((cpu) => {
      const bump = make();
      cpu.hwi('tick', { every: '1ms' }, function* () {
        if ((yield* coin()) === 1) yield* show(bump());
      });
    });

  test.each(Object.entries(counters))('%s', (_, make) => {
    const { outcome, reason, seen } = visitStates(countingWith(make));
    expect([outcome, reason]).toEqual(['closed', undefined]);
    expect([...seen].sort()).toEqual([0, 1, 2, 3, 4].map((n) => `cpu.tick ${n}`));
  });

  const unreadable = {
    'a WeakMap'() {
      const [counts, key] = [new WeakMap(), {}];
      return () => counts.set(key, (counts.get(key) ?? 0) + 1).get(key);
    },
    'a Generator'() {
      const numbers = (function* () {
        for (let n = 0; ; n++) yield n;
      })();
      return () => numbers.next().value;
    },
    'an Array Iterator'() {
      const numbers = [1, 2, 3].values();
      return () => numbers.next().value;
    },
    'the function bound push'() {
      const list = [];
      return list.push.bind(list, 0);
    },
    'the function anonymous': () => new Function('return this'),
    'uses globalThis': () => () => (globalThis.procsyncCount = 1),
  };

  test.each(Object.entries(unreadable))('or nothing is merged, with %s', (words, make) => {
    const { outcome, reason } = visitStates(countingWith(make));
    expect(outcome).toBe('unreadable');
    expect(reason).toContain(words);
  });
});

describe('after an undo, a thread goes on as it would have', () => {
  const bodies = {
    *'with operands that wait for a call'() {
      const list = [];
      list.push([(yield* coin()) * 10 + (yield* coin()), `${yield* coin()}-${yield* coin()}`]);
      const a = yield* coin();
      yield* show({ list, a, b: yield* coin(), ...[yield* coin()] });
    },
    *'in a compound assignment'() {
      const totals = { sum: 0 };
      let captured = 1;
      const triple = function* () {
        [totals.sum, captured] = [7, 7];
        return 3 * (yield* coin());
      };
      totals.sum = yield* coin();
      totals.sum += yield* triple();
      captured = yield* coin();
      captured *= yield* triple();
      yield* show([totals, captured]);
    },
    *'in loops over lists, strings and maps'() {
      let text = '';
      for (const [i, name] of ['a', 'b'].entries()) text += name + i + (yield* coin());
      for (const letter of 'xy') if ((yield* coin()) === 1) text += letter;
      for (const [key, value] of new Map([
        [1, 2],
        [3, 4],
      ]))
        text += key * value * (yield* coin());
      yield* show(text);
    },
    *'with labels and a switch'() {
      let [sum, dead] = [0, 0];
      outer: for (let i = 0; i < 3; i++) {
        dead = yield* coin();
        do {
          switch (dead + (yield* coin())) {
            case 2:
              continue outer;
            case 3:
              sum += i;
              break;
            default:
              break outer;
          }
        } while (sum < 0);
      }
      yield* show(sum);
    },
    *'in a finally, however it came there'() {
      function* leave() {
        for (let i = 0; i < 2; i++) {
          try {
            const how = (yield* coin()) + 2 * (yield* coin());
            if (how === 3) return { early: i };
            if (how === 4) throw new Error(`thrown ${i}`);
            if (how === 5) break;
          } finally {
            yield* coin();
            yield* coin();
          }
          if (i === 1) return 'late';
        }
      }
      try {
        yield* show(yield* leave());
      } catch ({ message }) {
        yield* coin();
        yield* show(message);
      }
    },
    *'with closures of each round'() {
      const readers = [];
      for (let i = 0; i < 3; i++) {
        readers.push(() => i);
        if ((yield* coin()) === 2) i++;
      }
      yield* show(readers.map((read) => read()));
    },
    *'with a function that is declared before its variable'() {
      function read() {
        return late;
      }
      yield* coin();
      const late = yield* coin();
      yield* coin();
      yield* show(read());
    },
    *'in the method of an object that it has just made'() {
      const made = [];
      class Job {
        done = [];
        constructor() {
          made.push(this);
        }
        *run() {
          for (let left = 2; left > 0; left--) this.done.push(yield* coin());
        }
      }
      yield* new Job().run();
      yield* show(made);
    },
    *'with two names for one object'() {
      const a = { n: 0 };
      const b = (yield* coin()) === 1 ? a : { n: 0 };
      yield* coin();
      a.n = yield* coin();
      yield* coin();
      yield* show(b);
    },
    *'inside gates that it holds'(cpu, gate) {
      let count = yield* coin();
      const result = yield* gate.hold(function* () {
        count += yield* coin();
        return yield* gate.hold(() => choose([{ count }, { count: 9 }]));
      });
      yield* coin();
      yield* show([count, result]);
    },
    *'with an object that another task has too'(cpu) {
      const mine = { seen: [] };
      let turns = 0;
      yield* cpu.create(() =>
        cpu.task('other', function* () {
          for (; turns < 3; yield* cpu.yield()) mine.seen.push(++turns * (yield* coin()));
        }),
      );
      for (; turns < 3; yield* cpu.yield()) mine.seen.push(-++turns * (yield* coin()));
      yield* show(mine);
    },
  };

  test.each(Object.entries(bodies))('%s', (_, body) => {
    const system = systemOf((cpu) => {
      const gate = cpu.gateMutex('gate');
      cpu.task('task', () => body(cpu, gate));
    });
    const { outcome, reason, seen } = visitStates(system);
    expect([outcome, reason]).toEqual(['closed', undefined]);
    expect(seen.size).toBeGreaterThan(1);
    expect(seen).toEqual(tryEverySchedule(system));
  });
});

describe('states repeat', () => {
  const closing = {
    'beside a value that is dead': (cpu) =>
      cpu.task('task', function* () {
        const started = yield* choose([1, 2, 3]);
        yield* show(started);
        for (;;) yield* sleep(1);
      }),
    'beside a count that is only passed on': (cpu, system) => {
      const frames = system.shared('frames', 0);
      const box = cpu.mailbox('box');
      cpu.hwi('codec', { every: '1ms' }, function* () {
        const frame = yield* frames.read();
        yield* frames.write(frame + 1);
        yield* box.post({ frame }, 0);
      });
      cpu.task('sink', function* () {
        for (let taken = 0; ; taken++) yield* box.pend();
      });
    },
    'beside a counter that is only compared, or taken modulo': (cpu) =>
      cpu.task('task', function* () {
        for (let n = 0; ; n++) yield* n > 6 && n % 4 === 1 ? show('late') : sleep(1);
      }),
    'beside an index that wraps': (cpu) => {
      const SIZE = 2 * 2;
      cpu.task('task', function* () {
        for (let head = 0; ; yield* sleep(1)) yield* show(head++ % SIZE);
      });
    },
    'with the difference of two readings': (cpu) =>
      cpu.task('task', function* () {
        for (let next = yield* cpu.getTicks(); ;) {
          const start = yield* now();
          yield* work(['1ms', '2ms']);
          yield* show((yield* now()) - start);
          next += 5;
          yield* sleep(next - (yield* cpu.getTicks()));
        }
      }),
  };

  test.each(Object.entries(closing))('%s', (_, build) => {
    const system = systemOf(build);
    const { outcome, count, seen } = visitStates(system, { most: 1000 });
    expect(outcome).toBe('closed');
    expect(count).toBeLessThan(40);
    expect(seen).toEqual(sampleSchedules(system, { time: 'exact', horizon: 50e6, count: 20 }));
  });

  test('but not where the time itself decides something', () => {
    const system = systemOf((cpu) =>
      cpu.task('task', function* () {
        for (; ; yield* sleep(1)) assert((yield* now()) < 5e9);
      }),
    );
    expect(visitStates(system)).toMatchObject({
      outcome: 'horizon',
      reason: expect.stringMatching(
        /cpu.task uses the time that now\(\) gives \(language.test.ts:\d+\)/,
      ),
    });
  });

  test('and a counter that is compared with a large number is followed all the way', () => {
    const system = systemOf((cpu) => {
      let beats = 0;
      cpu.hwi('tick', { every: '1ms' }, () => show(++beats === 700));
    });
    expect(visitStates(system).seen).toContain('cpu.tick true');
  });
});
