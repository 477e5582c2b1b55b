import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { createGateProcess, createSemProcess, redis } from 'procsync/process';
import { expect, test } from 'vitest';
import { setUp, startRedis } from './fixtures.js';

test('a holder renews its lease, and a waiter sends nothing meanwhile', async () => {
  const { options, server } = await setUp('Redis', '900ms');
  await using gate = await createGateProcess(options);
  await using other = await createGateProcess(options);
  const owner = await gate.enter();
  const waiting = other.hold(({ fence }) => fence);
  await delay(100);
  server.ask('CONFIG', 'RESETSTAT');
  await delay(2500);
  // Only a take looks for its token in the queue.
  expect(server.ask('INFO', 'commandstats')).toMatch(/cmdstat_eval:/);
  expect(server.ask('INFO', 'commandstats')).not.toMatch(/cmdstat_lpos:/);
  expect(owner.signal.aborted).toBe(false);
  await owner.leave();
  expect(await waiting).toBeGreaterThan(owner.fence);
});

test('processes are served in the order in which they asked', async () => {
  const { options, server } = await setUp('Redis', '10s');
  const gates = await Promise.all([0, 1, 2, 3].map(() => createGateProcess(options)));
  const [served, waits] = [[], []];
  await gates[0].hold(async () => {
    for (const i of [2, 1, 3]) {
      waits.push(gates[i].hold(() => served.push(i)));
      const queued = () => server.ask('LLEN', `procsync:{gate:${options.key}}:queue`);
      await expect.poll(queued).toBe(String(waits.length));
    }
  });
  await Promise.all([gates[0].hold(() => served.push(0)), ...waits]);
  expect(served).toEqual([2, 1, 3, 0]);
  await Promise.all(gates.map((gate) => gate.delete()));
});

test('a holder that freezes loses the gate to a higher fence', async () => {
  const { options, member } = await setUp('Redis');
  const holder = member('holder');
  await holder.nextLine();
  const theirs = Number((await holder.nextLine()).split(' ')[1]);
  holder.child.kill('SIGSTOP');
  await using gate = await createGateProcess(options);
  await using owner = await gate.enter();
  expect([owner.fence > theirs, owner.wasAbandoned]).toEqual([true, true]);
});

test('a scope that blocks the event loop past its lease is told so', async () => {
  const { options } = await setUp('Redis', '100ms');
  await using gate = await createGateProcess(options);
  const blocking = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  await expect(gate.hold(blocking)).rejects.toMatchObject({ fault: 'lost' });
  expect(gate.getSnapshot().owner).toBeNull();
});

test('after a restart the holder has been told, waiters are served, and fences still rise', async () => {
  const { options, server } = await setUp('Redis', '1h');
  await using gate = await createGateProcess(options);
  await using other = await createGateProcess(options);
  await using signals = await createSemProcess(options);
  const owner = await gate.enter();
  const waiting = other.hold(({ fence }) => [owner.signal.aborted, fence > owner.fence]);
  const pending = signals.pend();
  await delay(100);
  await server.down();
  await delay(200);
  await server.up();
  expect(await waiting).toEqual([true, true]);
  await expect(owner.leave()).rejects.toThrow('The link to Redis broke');
  await signals.post();
  expect(await pending).toBe(true);
});

test('a holder is told within its lease when the server stops answering', async () => {
  const { options, server } = await setUp('Redis');
  await using gate = await createGateProcess(options);
  using owner = await gate.enter();
  server.signal('SIGSTOP');
  await once(owner.signal, 'abort');
  server.signal('SIGCONT');
  expect(owner.signal.reason.message).toContain('ran out');
});

test('a server that stays down fails each wait, and then each new reference, with advice', async () => {
  const server = await startRedis();
  const options = { key: 'jobs', delegate: redis({ url: server.url, patience: '300ms' }) };
  await using semaphore = await createSemProcess(options);
  const wait = semaphore.pend().catch((error) => error);
  await delay(100);
  await server.down();
  expect(await wait).toMatchObject({ fault: 'unreachable' });
  await expect(createGateProcess(options)).rejects.toThrow(
    /^Redis at 127\.0\.0\.1:\d+ cannot be reached \(ECONNREFUSED\)\. Check that the server is running/,
  );
});

test('a wrong password is refused, and not repeated', async () => {
  const { url } = await startRedis('--requirepass', 'right');
  const open = (password) =>
    createGateProcess({
      key: 'a *key*',
      delegate: redis({ url: url.replace('//', `//:${password}@`) }),
    });
  const error = await open('hunter2').catch((thrown) => thrown);
  expect([error.fault, error.message.includes('hunter2')]).toEqual(['refused', false]);
  await using gate = await open('right');
  expect(await gate.getReferenceCount()).toBe(1);
});
