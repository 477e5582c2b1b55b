/** @module-tag slow */
import { readTrace, simulate } from 'procsync';
import { expect, test } from 'vitest';
import { expectPassed } from '../live/behaviour/suite.js';
import { NAMES } from './crowd.js';
import * as models from './models.js';
import { runCrowd, start } from './start.js';

const main = 'a';

test.each(['ALL', 'PAIR', 'NONE'])('three workers attach under %s', async (procSync) => {
  const result = await start('handshake', { procSync }).result;
  expectPassed(result);
  expect(result.processors.map(({ processor }) => processor)).toEqual(['a', 'b', 'c']);
  expect(result.threads.filter(({ thread }) => thread.endsWith('.main'))).toMatchObject(
    Array(3).fill({ response: expect.any(Object) }),
  );
  expectPassed(simulate(models.handshake({ procSync })));
});

test.each(['SYSTEM', 'CUSTOM1', 'CUSTOM2'])(
  'a GateMP with %s protection loses no increment between a worker and the main thread',
  async (remoteProtect) =>
    expectPassed(await start('increments', { remoteProtect }, { main }).result),
);

test('Notify delivers every payload in order to a sender that waits for the slot', async () => {
  expectPassed(await start('notifications', {}, { main }).result);
});

test.each(['heapBufMP', 'heapMemMP'])('a message from a %s is not copied', async (module) => {
  expectPassed(await start('noCopy', { module }, { main }).result);
});

test('a shared variable carries plain values between workers, and is never torn', async () => {
  expectPassed(await start('variables', {}, { main }).result);
});

test('a processor that is held in reset boots when another worker releases it', async () => {
  const result = await start('release', {}, { main: 'host' }).result;
  expectPassed(result);
  expect(result.threads.find(({ thread }) => thread === 'dsp.main').activations).toBe(1);
});

test('four workers lose no increment and no message, and leave both heaps whole', async () => {
  expect(await runCrowd(2500)).toMatchObject({
    end: 'finished',
    errors: [],
    increments: 10_000,
    received: 10_000,
    isWhole: 1,
  });
});

test('the merged trace has every worker, one clock, and each cause before its effect', async () => {
  const lines = [];
  await runCrowd(100, [], { trace: (line) => lines.push(line) });
  const { events } = readTrace(lines.join('\n'));
  const [known, charts, blocks, sent, holders] = [1, 2, 3, 4, 5].map(() => new Set());
  const faults = [];
  const check = (holds, event) => holds || faults.push(event);
  let [now, received, entries] = [0, 0, 0];
  for (const event of events) {
    check(event.time === now || (event.type === 'advance' && event.time > now), event);
    now = event.time;
    if (event.type === 'chart') charts.add(event.definition.id);
    if (event.type === 'create') {
      check(!known.has(event.object) && (!event.machine || charts.has(event.machine)), event);
      known.add(event.object);
    }
    if (event.type === 'state') check(known.has(event.object), event);
    if (event.type === 'heapAlloc') check(blocks.size < blocks.add(event.block).size, event);
    if (event.type === 'heapFree') check(blocks.delete(event.block), event);
    if (event.type === 'messagePut') sent.add(event.message);
    if (event.type === 'messageGet') check(sent.delete(event.message) && ++received, event);
    if (event.type === 'acquire' && event.object.endsWith('GateMP:total')) {
      check(holders.add(event.thread).size === 1 && ++entries, event);
    }
    if (event.type === 'release' && event.object.endsWith('GateMP:total')) holders.clear();
  }
  expect(faults).toEqual([]);
  expect({ received, entries }).toEqual({ received: 400, entries: 400 });
});

test("messages$ has the builder's messages and every worker's, each after the call that sent it", async () => {
  const lastCalls = new Map<string, string>();
  const senders = new Set<string>();
  const callsOfPuts: string[] = [];
  let isComplete = false;
  await runCrowd(10, [], {
    observe(events$, messages$) {
      events$.subscribe(
        (event) => event.type === 'call' && lastCalls.set(event.thread, event.name),
      );
      messages$.subscribe({
        next({ from, event }) {
          senders.add(from.split('.')[0]);
          if (event.type === 'put' && lastCalls.has(from)) callsOfPuts.push(lastCalls.get(from));
        },
        complete: () => (isComplete = true),
      });
    },
  });
  expect(senders).toEqual(new Set(['(platform)', ...NAMES]));
  expect(callsOfPuts).toEqual(Array(40).fill('MessageQ.put'));
  expect(isComplete).toBe(true);
});
