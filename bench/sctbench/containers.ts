// The programs in which a producer and a consumer go round a fixed number of times.
import type { Call, Shared, SystemDefinition } from 'procsync';
import { add, expect, program } from './program.js';

export function circularBuffer(isOk: boolean = false): SystemDefinition {
  return program('circular_buffer', ({ variable, array, mutex, thread }) => {
    const guard = mutex('guard');
    const slots = array('slots', 10);
    const [first, next, size] = [variable('first', 0), variable('next', 0), variable('size', 10)];
    const [maySend, mayReceive] = [variable('maySend', true), variable('mayReceive', false)];
    const sent = variable('sent', 0);
    function* insert(value: number): Call<number> {
      if ((yield* next.read()) >= (yield* size.read()) || (yield* size.read()) <= 0) return -1;
      yield* slots[yield* next.read()]!.write(value);
      yield* next.write(((yield* next.read()) + 1) % (yield* size.read()));
      expect((yield* next.read()) < (yield* size.read()), 'the index is in the buffer');
      return value;
    }
    thread('writer', function* () {
      for (let round = 0; round < 7; round++) {
        yield* guard.lock();
        if (yield* maySend.read()) {
          const inserted = yield* insert(round);
          if (isOk) {
            expect(inserted === round, 'there is room');
            yield* sent.write(round);
          }
          yield* maySend.write(false);
          yield* mayReceive.write(true);
        }
        yield* guard.unlock();
      }
    });
    thread('reader', function* () {
      for (let round = 0; round < 7; round++) {
        yield* guard.lock();
        if (yield* mayReceive.read()) {
          let value = -1;
          if ((yield* next.read()) > 0 && (yield* first.read()) < (yield* size.read())) {
            yield* add(first, 1);
            value = yield* slots[(yield* first.read()) - 1]!.read();
          }
          expect(value === (isOk ? yield* sent.read() : round), 'it reads what was sent');
          yield* mayReceive.write(false);
          yield* maySend.write(true);
        }
        yield* guard.unlock();
      }
    });
  });
}

/** In the correct twin each side moves all its 40 values in one locked section. */
export function queue(isOk: boolean = false): SystemDefinition {
  const size = isOk ? 40 : 20;
  return program('queue', ({ variable, array, mutex, thread }) => {
    const guard = mutex('guard');
    const [slots, recorded] = [array('slots', size), array('recorded', size)];
    const [head, tail, amount] = [variable('head', 0), variable('tail', 0), variable('amount', 0)];
    const [mayPut, mayTake] = [variable('mayPut', true), variable('mayTake', false)];
    function* advance(index: Shared<number>): Call {
      if ((yield* index.read()) === size) yield* index.write(1);
      else yield* add(index, 1);
    }
    function* isEmpty(): Call<boolean> {
      return (yield* head.read()) === (yield* tail.read());
    }
    function* put(value: number, round: number): Call {
      yield* slots[yield* tail.read()]!.write(value);
      yield* add(amount, 1);
      yield* advance(tail);
      yield* recorded[round]!.write(value);
    }
    function* take(round: number): Call {
      if (isOk && (yield* isEmpty())) return;
      const value = yield* slots[yield* head.read()]!.read();
      yield* add(amount, -1);
      yield* advance(head);
      expect(value === (yield* recorded[round]!.read()), 'it takes what was recorded');
    }
    const onTurn = (mine: Shared<boolean>, theirs: Shared<boolean>, body: () => Call): Call =>
      guard.hold(function* () {
        if (!(yield* mine.read())) return;
        yield* body();
        yield* mine.write(false);
        yield* theirs.write(true);
      });
    function* each(body: (round: number) => Call, from: number = 0): Call {
      for (let round = from; round < size; round++) yield* body(round);
    }
    thread('producer', function* () {
      let value = 0;
      if (isOk) return yield* onTurn(mayPut, mayTake, () => each((round) => put(++value, round)));
      yield* guard.hold(function* () {
        yield* put(value, 0);
        expect(!(yield* isEmpty()), 'the first value is queued');
      });
      yield* each((round) => onTurn(mayPut, mayTake, () => put(++value, round)), 1);
    });
    thread('consumer', () =>
      isOk
        ? onTurn(mayTake, mayPut, () => each(take))
        : each((round) => onTurn(mayTake, mayPut, () => take(round))),
    );
  });
}

export function stack(isOk: boolean = false): SystemDefinition {
  return program('stack', ({ variable, array, mutex, thread }) => {
    const guard = mutex('guard');
    const slots = array('slots', 10);
    const [top, hasPushed] = [variable('top', 0), variable('hasPushed', false)];
    thread('pusher', function* () {
      for (let round = 0; round < 10; round++) {
        yield* guard.lock();
        expect((yield* top.read()) !== 10, 'it does not overflow');
        yield* slots[yield* top.read()]!.write(round);
        yield* add(top, 1);
        if (!isOk) yield* hasPushed.write(true);
        yield* guard.unlock();
      }
    });
    thread('popper', function* () {
      for (let round = 0; round < 10; round++) {
        yield* guard.lock();
        if (isOk ? (yield* top.read()) > 0 : yield* hasPushed.read()) {
          expect((yield* top.read()) !== 0, 'it does not underflow');
          yield* add(top, -1);
          yield* slots[yield* top.read()]!.read();
        }
        yield* guard.unlock();
      }
    });
  });
}
