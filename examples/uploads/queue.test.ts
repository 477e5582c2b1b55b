// Searches the queue's logic, with no browser and no server:
//
//   npx tsx --test examples/uploads/queue.test.ts
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createSemaphore } from 'procsync/live';
import { explore, type ScenarioTools } from 'procsync/testing';
import { createActor, waitFor } from 'xstate';
import { MOST_TRIES, queueMachine, type UploadActor } from './queue.js';

/** A queue of these files, whose requests the search completes. `fails` decides each one's fate. */
function start(
  { io }: ScenarioTools,
  limit: number,
  names: string[],
  fails: (name: string) => boolean,
) {
  const slots = createSemaphore({ count: limit, max: limit });
  const underWay = new Set<AbortSignal>();
  const begun: string[] = [];
  const stored: string[] = [];
  function send({ name }: File, signal: AbortSignal): Promise<void> {
    begun.push(name);
    underWay.add(signal);
    signal.onabort = () => underWay.delete(signal);
    // The queue would take a throw here for a failed upload, so it goes round the queue.
    if (underWay.size > limit) void Promise.reject(new Error('Too many uploads are under way.'));
    return io(`upload ${name}`, () => {
      if (!underWay.delete(signal)) return;
      if (fails(name)) throw new Error('The server is busy.');
      stored.push(name);
    });
  }
  const queue = createActor(queueMachine({ slots, send })).start();
  for (const name of names) queue.send({ type: 'add', file: { name } as File });
  const { uploads } = queue.getSnapshot().context;
  const atRest = () => Promise.all(uploads.map(ending));
  return { queue, uploads, slots, begun, stored, atRest };
}

async function ending(upload: UploadActor): Promise<unknown> {
  const isOver = ({ value }: { value: unknown }) => /^(done|failed|cancelled)$/.test(String(value));
  return (await waitFor(upload, isOver)).value;
}

test('whenever a user cancels and retries, the limit holds and each file is stored once', async () => {
  const result = await explore(async (tools) => {
    const { uploads, slots, stored, atRest } = start(tools, 2, ['a', 'b', 'c'], () => false);
    const chosen = tools.choose(uploads);
    await tools.io('the user cancels', () => chosen.send({ type: 'cancel' }));
    await tools.io('the user retries', () => chosen.send({ type: 'retry' }));
    assert.deepEqual(await atRest(), ['done', 'done', 'done']);
    assert.deepEqual([stored.sort(), slots.getCount()], [['a', 'b', 'c'], 2]);
  });
  assert.equal(result.verdict, 'passed', result.report);
});

test('an upload that keeps failing gives up, and keeps no slot', async () => {
  const result = await explore(async (tools) => {
    const fails = (name: string) => name === 'a' && tools.choose([true, false]);
    const { slots, begun, stored, atRest } = start(tools, 1, ['a', 'b'], fails);
    assert.deepEqual(await atRest(), [stored.includes('a') ? 'done' : 'failed', 'done']);
    if (!stored.includes('a')) assert.equal(begun.length, MOST_TRIES + 1);
    assert.equal(slots.getCount(), 1);
  });
  assert.equal(result.verdict, 'passed', result.report);
});

test('a file that is to be sent next is the next to begin', async () => {
  const result = await explore(async (tools) => {
    const { queue, uploads, begun, atRest } = start(tools, 2, ['a', 'b', 'c', 'd'], () => false);
    const before = await tools.io('the user hurries d', () => {
      queue.send({ type: 'sendNext', upload: uploads[3]! });
      return begun.length;
    });
    await atRest();
    assert.ok(begun.indexOf('d') <= before);
  });
  assert.equal(result.verdict, 'passed', result.report);
});
