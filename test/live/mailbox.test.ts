import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { createMailbox, MailboxClosedError } from 'procsync/live';
import { closableMailboxMachine } from 'procsync/machines';
import { expect, test } from 'vitest';
import { TakenTransitions } from '../support/transitions.js';

type Move = 'post' | 'pend' | 'tryPost' | 'tryPend' | 'abort' | 'close';

/** What each move comes to, by a model with one list of the messages that are in or waiting. */
function modelOf(capacity: number, moves: readonly Move[]): unknown[] {
  const outcomes: unknown[] = moves.map(() => 'waits');
  const [messages, readers]: number[][] = [[], []];
  let isClosed = false;
  moves.forEach((move, i) => {
    if (move === 'close' || move === 'abort') {
      outcomes[i] = undefined;
      const waiting = !isClosed && messages.length > capacity ? messages : readers;
      if (move === 'abort' && waiting.length > 0) outcomes[waiting.pop()!] = 'AbortError';
      isClosed ||= move === 'close';
    } else if (move.endsWith('ost')) {
      if (isClosed) outcomes[i] = 'MailboxClosedError';
      else if (move === 'tryPost' && messages.length >= capacity) outcomes[i] = false;
      else messages.push(i);
    } else if (move === 'tryPend' && messages.length === 0 && !isClosed) outcomes[i] = undefined;
    else readers.push(i);
    for (const message of messages.slice(0, isClosed ? Infinity : capacity + readers.length))
      outcomes[message] = true;
    while (messages.length > 0 && readers.length > 0) outcomes[readers.shift()!] = messages.shift();
    if (isClosed) for (const reader of readers.splice(0)) outcomes[reader] = 'MailboxClosedError';
  });
  return outcomes;
}

test('a mailbox answers as a model does, on moves that take every transition of its chart', async () => {
  const taken = new TakenTransitions();
  const usual = fc.constantFrom<Move>(
    'post',
    'post',
    'pend',
    'pend',
    'tryPost',
    'tryPend',
    'abort',
  );
  const move = fc.oneof({ arbitrary: usual, weight: 15 }, fc.constant<Move>('close'));
  const moveLists = fc.array(move, { maxLength: 30, size: 'max' });
  const property = fc.asyncProperty(
    fc.integer({ min: 1, max: 3 }),
    moveLists,
    async (capacity, moves) => {
      const box = createMailbox<number>({ capacity });
      taken.observe(box.events$);
      const controllers = new Map<string, AbortController>();
      const outcomes: unknown[] = moves.map(() => 'waits');
      moves.forEach((kind, i) => {
        const [name, controller] = [String(i), new AbortController()];
        controllers.set(name, controller);
        const options = {
          name,
          signal: controller.signal,
          timeout: kind.startsWith('try') ? 0 : undefined,
        };
        if (kind === 'close') return (outcomes[i] = box.close());
        if (kind === 'abort')
          return (outcomes[i] = controllers.get(box.getSnapshot().waiters.at(-1)!)?.abort());
        void (kind.endsWith('ost') ? box.post(i, options) : box.pend(options))
          .catch((error) => error.name)
          .then((outcome) => (outcomes[i] = outcome));
      });
      await turn();
      expect(outcomes).toEqual(modelOf(capacity, moves));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
  expect(taken.missed(closableMailboxMachine)).toEqual([]);
});

test('loops share the messages, and end with the last one after a close', async () => {
  const box = createMailbox<number>();
  const read = async () => {
    const messages: number[] = [];
    for await (const message of box) messages.push(message);
    return messages;
  };
  const readers = Promise.all([read(), read()]);
  for (const message of [1, 2, 3, 4, 5]) void box.post(message);
  box.close();
  expect((await readers).flat().sort()).toEqual([1, 2, 3, 4, 5]);
  expect([box.isClosed, await read()]).toEqual([true, []]);
  await expect(box.post(6)).rejects.toThrow(MailboxClosedError);
  await expect(box.pend()).rejects.toThrow('mailbox is closed, and has no message left');
});

test('a loop that stops early leaves it open, and takes no further message', async () => {
  const box = createMailbox<string>({ capacity: 2 ** 40 });
  const iterator = box[Symbol.asyncIterator]();
  const pending = iterator.next();
  await iterator.return!();
  await Promise.all([box.post('a'), box.post('b')]);
  for await (const _ of box) break;
  expect([(await pending).done, await box.pend(), box.isClosed]).toEqual([true, 'b', false]);
});
