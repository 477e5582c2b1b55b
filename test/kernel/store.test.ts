import { defineSystem, type SystemDefinition } from 'procsync';
import { describe, expect, test } from 'vitest';
import { Store, type Stored } from '../../base/store.js';
import { StoredRun } from '../support/undo.js';

/** The hash after a task has made calls on two semaphores, a mailbox and a variable. */
function hashAfter(...calls: ((objects) => Iterable<unknown>)[]): bigint {
  const model = defineSystem({ name: 'calls' }, (system) => {
    const cpu = system.processor('cpu');
    const box = cpu.mailbox('box', { capacity: 4 });
    const objects = { a: cpu.semaphore('a'), b: cpu.semaphore('b'), box, x: system.shared('x', 0) };
    cpu.hwi('caller', { at: [1] }, function* (): any {
      // Who has read an object is state too.
      for (const each of [objects.a, box]) {
        yield* each.post(0, 0);
        yield* each.pend(0);
      }
      for (const call of calls) yield* call(objects);
    });
  });
  const run = new StoredRun(model);
  run.run(Infinity);
  return run.store.hash();
}

describe('equal stores hash alike', () => {
  const [postA, postB, pendA] = [({ a }) => a.post(), ({ b }) => b.post(), ({ a }) => a.pend(0)];
  const write =
    (value) =>
    ({ x }) =>
      x.write(value);
  const put =
    (message) =>
    ({ box }) =>
      box.post(message, 0);
  const take = ({ box }) => box.pend(0);

  test('in whichever order they changed', () => {
    expect(hashAfter(postA, postB, write(1))).toBe(hashAfter(write(1), postB, postA));
  });

  test('after a change that was taken back', () => {
    expect(hashAfter(postA, pendA, write(1), write(0), postB)).toBe(hashAfter(postB));
  });

  test('wherever in its slots a queue has its items', () => {
    expect(hashAfter(put(1), put(2), take, put(3))).toBe(hashAfter(put(2), put(3)));
  });

  test('and unequal ones do not', () => {
    const calls = [
      [],
      [postA],
      [postB],
      [postA, postA],
      [write(1)],
      [put(1), put(2)],
      [put(2), put(1)],
    ];
    expect(new Set(calls.map((each) => hashAfter(...each))).size).toBe(calls.length);
  });

  test('whichever way two cores were interleaved', () => {
    const model = defineSystem({ name: 'race' }, (system) => {
      const x = system.shared('x', 0);
      for (const name of ['a', 'b']) {
        system.processor(name).hwi('add', { at: [1] }, function* () {
          yield* x.write((yield* x.read()) + 1);
        });
      }
    });
    const runs = Array.from({ length: 30 }, (_, seed) => new StoredRun(model, { seed }));
    for (const run of runs) run.run(Infinity);
    const sums = runs.map(({ execution }) => execution.runtime.find('x').snapshot());
    const outcomes = runs.map(({ store }, i) => JSON.stringify([sums[i], String(store.hash())]));
    expect(new Set(runs.map(({ trace }) => trace.join())).size).toBeGreaterThan(10);
    expect(new Set(sums.map((sum) => JSON.stringify(sum))).size).toBe(2);
    expect(new Set(outcomes).size).toBe(2);
  });
});

/** Counts the pieces that it saves, puts back and hashes. */
class CountingStore extends Store {
  counts = { saved: 0, restored: 0, hashed: 0 };
  private readonly counted = new WeakMap<Stored, Stored>();

  override willChange(piece: Stored): void {
    super.willChange(this.counting(piece));
  }

  override keep(piece: Stored): void {
    super.keep(this.counting(piece));
  }

  private counting(piece: Stored): Stored {
    if (this.counted.has(piece)) return this.counted.get(piece);
    const counting = {
      save: () => {
        const restore = piece.save();
        this.counts.saved++;
        return () => (this.counts.restored++, restore());
      },
      describe: () => (this.counts.hashed++, piece.describe(this)),
    };
    this.counted.set(piece, counting).set(counting, counting);
    return counting;
  }
}

describe('a mark, a hash and an undo', () => {
  /** One task posts to one semaphore after another, among `bystanders` tasks that wait for ever. */
  function busyAmong(bystanders: number): SystemDefinition {
    return defineSystem({ name: 'busy' }, (system) => {
      const cpu = system.processor('cpu');
      for (let i = 0; i < bystanders; i++) {
        const never = cpu.semaphore(`never${i}`);
        cpu.task(`bystander${i}`, { priority: 2, daemon: true }, () => never.pend());
      }
      const semaphores = Array.from({ length: 100 }, (_, i) => cpu.semaphore(`s${i}`));
      cpu.task('busy', function* () {
        for (const semaphore of semaphores) yield* semaphore.post();
      });
    });
  }

  function costOf(posts: number, bystanders: number): CountingStore['counts'] {
    const store = new CountingStore();
    const run = new StoredRun(busyAmong(bystanders), {}, store);
    run.run(bystanders + 5);
    store.hash();
    store.counts = { saved: 0, restored: 0, hashed: 0 };
    const undo = run.mark();
    run.run(posts);
    store.hash();
    undo();
    return store.counts;
  }

  test('touch no more pieces in a large system than in a small one', () => {
    expect(costOf(10, 500)).toEqual(costOf(10, 1));
  });

  test('touch the same number more for each further object that changes', () => {
    const costs = [10, 20, 30].map((posts) => costOf(posts, 1));
    for (const count of ['saved', 'restored', 'hashed']) {
      const [few, more, most] = costs.map((cost) => cost[count]);
      expect(more).toBeGreaterThan(few);
      expect(most - more).toBe(more - few);
    }
  });
});
