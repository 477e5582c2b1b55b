import { inspect } from 'node:util';
import fc from 'fast-check';
import { createSemaphore } from 'procsync/live';
import { expect, test, vi } from 'vitest';
import { Fifo } from '../../base/fifo.js';
import { ListedFifo, LONGEST_COPIED } from '../../base/listed-fifo.js';

test('a list that is read late shows the queue as it was when it was taken', () => {
  const change = fc.tuple(fc.constantFrom('push', 'shift', 'insert', 'remove'), fc.nat(1000));
  const property = fc.property(fc.array(change, { maxLength: 20 }), (changes) => {
    const queue = new ListedFifo<number>();
    const model = Array.from({ length: LONGEST_COPIED + 3 }, (_, i) => i);
    for (const item of model) queue.push(item);
    const lists = changes.map(([kind, at], i) => {
      if (kind === 'push') queue.push(model[model.push(-i - 1) - 1]);
      else if (kind === 'shift') expect(queue.shift()).toBe(model.shift());
      else if (kind === 'remove') queue.remove(model.splice(at, 1)[0]);
      else {
        queue.insert(at, -i - 1);
        model.splice(at, 0, -i - 1);
      }
      return [queue.list(Infinity, (item) => item), model.join()] as const;
    });
    for (const [list, expected] of lists) expect(list.join()).toBe(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a subscriber costs each call the same, however long the queue grows', () => {
  const semaphore = createSemaphore();
  const waitMore = (count: number) => Array.from({ length: count }, () => semaphore.pend());
  waitMore(2 * LONGEST_COPIED);
  let length = 0;
  semaphore.subscribe(({ waiters }) => (length = waiters.length));
  const copies = vi.spyOn(Fifo.prototype, 'toArray');
  waitMore(10_000);
  expect(copies.mock.calls.length).toBeLessThan(10);
  copies.mockRestore();
  const { waiters } = semaphore.getSnapshot();
  semaphore.post();
  expect(inspect(waiters)).toContain("'#1'");
  expect([length, Array.isArray(waiters)]).toEqual([waiters.length - 1, true]);
  expect(waiters).toEqual(Array.from({ length: length + 1 }, (_, i) => `#${i + 1}`));
});
