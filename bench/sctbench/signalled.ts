// The programs in which a producer and a consumer wait for each other on condition variables.
import type { Call, Shared, SystemDefinition } from 'procsync';
import { add, expect, program, type Pthreads } from './program.js';

/** A place for one item, which all these programs pass their items through. */
interface Slot {
  readonly items: Shared<number>;
  produce(): Call;
  /** Waits for an item, and runs `take` under the lock. */
  consume(take: () => Call): Call;
}

function slotWith(initial: number, { variable, mutex, condition }: Pthreads): Slot {
  const items = variable('items', initial);
  const guard = mutex('guard');
  const [emptied, filled] = [condition('emptied'), condition('filled')];
  return {
    items,
    *produce() {
      yield* guard.lock();
      while ((yield* items.read()) > 0) yield* emptied.wait(guard);
      yield* add(items, 1);
      yield* guard.unlock();
      yield* filled.signal();
    },
    *consume(take) {
      yield* guard.lock();
      while ((yield* items.read()) === 0) yield* filled.wait(guard);
      yield* take();
      yield* guard.unlock();
      yield* emptied.signal();
    },
  };
}

/** The failing program asserts that the right sum is wrong. */
export function arithmeticProg(isOk: boolean = false): SystemDefinition {
  const rounds = isOk ? 4 : 3;
  return program('arithmetic_prog', (pthreads) => {
    const { variable, thread, joinable } = pthreads;
    const { items, produce, consume } = slotWith(0, pthreads);
    const [total, isDone] = [variable('total', 0), variable('isDone', false)];
    function* addAndPrint(term: number): Call {
      yield* add(total, term);
      yield* total.read();
    }
    thread('main', function* () {
      yield* joinProducer();
      yield* joinConsumer();
      if (!(yield* isDone.read())) return;
      const isRight = (yield* total.read()) === (rounds * (rounds + 1)) / 2;
      expect(isRight === isOk, 'the total is as expected');
    });
    const joinProducer = joinable('producer', function* () {
      for (let round = 0; round < rounds; round++) yield* produce();
    });
    const joinConsumer = joinable('consumer', function* () {
      for (let round = 0; round < rounds; round++) {
        yield* consume(function* () {
          yield* addAndPrint(round);
          yield* add(items, -1);
        });
      }
      yield* addAndPrint(rounds);
      yield* isDone.write(true);
    });
  });
}

/** In the failing program the slot starts full, and the consumer leaves the item in it. */
export function sync01(isOk: boolean = false): SystemDefinition {
  return program('sync01', (pthreads) => {
    const { items, produce, consume } = slotWith(isOk ? 0 : 1, pthreads);
    pthreads.thread('producer', produce);
    pthreads.thread('consumer', () =>
      consume(function* () {
        if (isOk) yield* add(items, -1);
      }),
    );
  });
}

/** In the failing program the consumer spends both its rounds on items that are there at the start. */
export function sync02(isOk: boolean = false): SystemDefinition {
  const rounds = isOk ? 20 : 2;
  return program('sync02', (pthreads) => {
    const { items, produce, consume } = slotWith(isOk ? 0 : 2, pthreads);
    pthreads.thread('producer', function* () {
      for (let round = 0; round < rounds; round++) yield* produce();
    });
    pthreads.thread('consumer', function* () {
      for (let round = 0; round < rounds; round++) yield* consume(() => add(items, -1));
    });
  });
}
