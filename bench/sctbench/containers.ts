// The programs in which a producer and a consumer go round a fixed number of times.
import type { Call, SystemDefinition } from 'procsync';
import { add, expect, program } from './program.js';

export function circularBuffer(isOk: boolean = false): SystemDefinition {
  return program('circular_buffer', ({ variable, array, mutex, thread }) => {
    const lock = mutex('lock');
    const slots = array('slots', 10);
    const [first, next, size] = [variable('first', 0), variable('next', 0), variable('size', 10)];
    const [maySend, mayReceive] = [variable('maySend', true), variable('mayReceive', false)];
    const sent = variable('sent', 0);
    thread('writer', function* () {
      for (let round = 0; round < 7; round++) {
        const key = yield* lock.enter();
        if (yield* maySend.read()) {
          if ((yield* next.read()) < (yield* size.read())) {
            yield* slots[yield* next.read()]!.write(round);
            yield* next.write(((yield* next.read()) + 1) % (yield* size.read()));
          }
          if (isOk) yield* sent.write(round);
          yield* maySend.write(false);
          yield* mayReceive.write(true);
        }
        yield* lock.leave(key);
      }
    });
    thread('reader', function* () {
      for (let round = 0; round < 7; round++) {
        const key = yield* lock.enter();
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
        yield* lock.leave(key);
      }
    });
  });
}

/** In the correct twin each side moves all its 40 values in one locked section. */
export function queue(isOk: boolean = false): SystemDefinition {
  const size = isOk ? 40 : 20;
  return program('queue', ({ variable, array, mutex, thread }) => {
    const lock = mutex('lock');
    const [slots, recorded] = [array('slots', size), array('recorded', size)];
    const [head, tail, amount] = [variable('head', 0), variable('tail', 0), variable('amount', 0)];
    const [mayPut, mayTake] = [variable('mayPut', true), variable('mayTake', false)];
    function* put(value: number, round: number): Call {
      yield* slots[yield* tail.read()]!.write(value);
      yield* add(amount, 1);
      yield* add(tail, 1);
      yield* recorded[round]!.write(value);
    }
    function* take(round: number): Call {
      const value = yield* slots[yield* head.read()]!.read();
      yield* add(amount, -1);
      yield* add(head, 1);
      expect(value === (yield* recorded[round]!.read()), 'it takes what was recorded');
    }
    const onTurn = (mine: typeof mayPut, theirs: typeof mayPut, body: () => Call): Call =>
      lock.hold(function* () {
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
      yield* lock.hold(() => put(value, 0));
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
    const lock = mutex('lock');
    const slots = array('slots', 10);
    const [top, hasPushed] = [variable('top', 0), variable('hasPushed', false)];
    thread('pusher', function* () {
      for (let round = 0; round < 10; round++) {
        const key = yield* lock.enter();
        expect((yield* top.read()) !== 10, 'it does not overflow');
        yield* slots[yield* top.read()]!.write(round);
        yield* add(top, 1);
        if (!isOk) yield* hasPushed.write(true);
        yield* lock.leave(key);
      }
    });
    thread('popper', function* () {
      for (let round = 0; round < 10; round++) {
        const key = yield* lock.enter();
        if (isOk ? (yield* top.read()) > 0 : yield* hasPushed.read()) {
          expect((yield* top.read()) !== 0, 'it does not underflow');
          yield* add(top, -1);
          yield* slots[yield* top.read()]!.read();
        }
        yield* lock.leave(key);
      }
    });
  });
}
