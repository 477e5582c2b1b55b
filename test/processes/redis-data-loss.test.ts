import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { createGateProcess, createSemProcess, redis } from 'procsync/process';
import { describe, expect, test } from 'vitest';
import { setUp, startRedis } from './fixtures.js';

const NOW = { timeout: 0 } as const;
const outcome = (call: Promise<unknown>) =>
  call.then(
    () => 'done',
    ({ fault }) => fault,
  );

async function restart(server) {
  await server.down();
  await server.up();
}

/** Each takes the server back to its last SAVE, or further. */
const LOSSES = {
  'a restart from an old snapshot': restart,
  async 'an empty restart'(server) {
    server.ask('FLUSHALL');
    server.ask('SAVE');
    await restart(server);
  },
  'a flush': (server) => server.ask('FLUSHALL'),
  'an eviction of its count': (server, name) => server.ask('DEL', name),
};

describe.each(Object.entries(LOSSES))('after %s', (_, lose) => {
  async function savedSemaphore(lease = '1h') {
    const { options, server, member } = await setUp('Redis', lease);
    const open = () => createSemProcess({ ...options, count: 2 });
    const semaphore = await open();
    server.ask('SAVE');
    const name = `procsync:{semaphore:${options.key}}`;
    return { semaphore, open, member, options, loseData: () => lose(server, name) };
  }

  test('permits that were pended come back once, and their holder is told', async () => {
    const { semaphore, loseData } = await savedSemaphore();
    await using _ = semaphore;
    await semaphore.pend();
    await semaphore.pend();
    await loseData();
    await expect(semaphore.post()).rejects.toThrow('forgot that this process had taken a permit');
    expect([await outcome(semaphore.post()), await semaphore.getCount()]).toEqual(['lost', 2]);
    await semaphore.pend();
    expect([await outcome(semaphore.post()), await semaphore.getCount()]).toEqual(['done', 2]);
  });

  test('a newcomer gets no permit that an idle process took, and may post as a signal', async () => {
    const { semaphore, open, member, loseData } = await savedSemaphore();
    await semaphore.delete();
    expect(await member('taker').nextLine()).toBe('true true');
    await loseData();
    await using newcomer = await open();
    expect([await newcomer.pend(NOW), await newcomer.acquire(NOW)]).toEqual([false, undefined]);
    await newcomer.post();
    expect(await newcomer.getCount()).toBe(1);
  });

  test('the pends of a process that has gone are known to those that stay', async () => {
    const { semaphore, member, loseData } = await savedSemaphore();
    await using _ = semaphore;
    const taker = member('taker');
    await taker.nextLine();
    await taker.kill();
    await loseData();
    await semaphore.post();
    await semaphore.post();
    expect(await semaphore.getCount()).toBe(2);
  });

  test('a borrower is told before its permit is lent again, and adds none by its release', async () => {
    const { semaphore, open, loseData } = await savedSemaphore();
    await using _ = semaphore;
    const permits = [await semaphore.acquire(), await semaphore.acquire()];
    await loseData();
    await using other = await open();
    const third = await other.acquire(NOW);
    const trusted = [...permits, third].filter((permit) => permit && !permit.signal.aborted);
    expect(trusted).toHaveLength(third ? 1 : 2);
    const told = await Promise.all(permits.map((permit) => outcome(permit.release())));
    expect(told).toEqual(third ? ['lost', 'lost'] : ['done', 'done']);
    await third?.release();
    expect(await other.getCount()).toBe(2);
  });
});

test.each([
  ['', false],
  [':queue', false],
  [':loans', true],
  ['* all', true],
])('a gate that loses its key "%s" lets one in at a time', async (suffix, isLost) => {
  const { options, server } = await setUp('Redis', '1h');
  await using gate = await createGateProcess(options);
  await using other = await createGateProcess(options);
  const name = `procsync:{gate:${options.key}}`;
  const owner = await gate.enter();
  let isInside = true;
  const waiting = other.hold(({ wasAbandoned }) => [isInside, owner.signal.aborted, wasAbandoned]);
  await expect.poll(() => server.ask('LLEN', `${name}:queue`)).toBe('1');
  server.ask(...(suffix === '* all' ? ['FLUSHALL'] : ['DEL', name + suffix]));
  await using _newcomer = await createGateProcess(options);
  if (isLost) await waiting;
  isInside = false;
  const left = await owner.leave().catch(({ message }) => message);
  expect(await waiting).toEqual([isLost, isLost, isLost]);
  expect(left).toEqual(isLost ? expect.stringContaining('Redis lost data while') : undefined);
});

test('a holder is told before another enters when a running server loads an old snapshot', async () => {
  const server = await startRedis('--enable-debug-command', 'local');
  const options = { key: 1, delegate: redis({ url: server.url, lease: '1h' }) };
  await using gate = await createGateProcess(options);
  await using other = await createGateProcess(options);
  server.ask('SAVE');
  using owner = await gate.enter();
  expect(await other.enter(NOW)).toBeUndefined();
  server.ask('DEBUG', 'RELOAD', 'NOSAVE');
  expect(await other.hold(() => owner.signal.aborted)).toBe(true);
});

test('a process that reports late takes its permits out of those that come back', async () => {
  const { options, server, member } = await setUp('Redis');
  const open = () => createSemProcess({ ...options, count: 2 });
  await (await open()).delete();
  server.ask('SAVE');
  const taker = member('taker');
  await taker.nextLine();
  taker.child.kill('SIGSTOP');
  await restart(server);
  await using semaphore = await open();
  await semaphore.pend();
  taker.child.kill('SIGCONT');
  await expect.poll(() => semaphore.getCount()).toBe(0);
  expect([await outcome(semaphore.post()), await semaphore.getCount()]).toEqual(['lost', 0]);
});

test('after a failover to a replica that lagged, nobody enters while the old holder trusts its lease', async () => {
  const primary = await startRedis('--repl-diskless-sync-delay', '0');
  const replica = await startRedis('--replicaof', '127.0.0.1', new URL(primary.url).port);
  const on = ({ url }) => ({ key: 1, delegate: redis({ url, lease: '1500ms' }) });
  await using gate = await createGateProcess(on(primary));
  await expect.poll(() => replica.ask('DBSIZE')).toBe('1');
  await expect(createGateProcess(on(replica))).rejects.toThrow(/READONLY.*must be a primary/);
  replica.ask('REPLICAOF', 'NO', 'ONE');
  using owner = await gate.enter();
  primary.signal('SIGSTOP');
  await using other = await createGateProcess(on(replica));
  expect(await other.hold(() => owner.signal.aborted)).toBe(true);
  primary.signal('SIGCONT');
});

test('a restart that loses nothing troubles nobody', async () => {
  const { options, server } = await setUp('Redis', '1h');
  await using semaphore = await createSemProcess({ ...options, count: 2 });
  await semaphore.pend();
  server.ask('SAVE');
  await restart(server);
  await semaphore.post();
  expect(await semaphore.getCount()).toBe(2);
});

test('a waiter that an old snapshot brings back keeps no permit', async () => {
  const { options, server } = await setUp('Redis', '1h');
  await using semaphore = await createSemProcess(options);
  await using waiter = await createSemProcess(options);
  const wait = waiter.pend();
  const queue = `procsync:{semaphore:${options.key}}:queue`;
  await expect.poll(() => server.ask('LLEN', queue)).toBe('1');
  server.ask('SAVE');
  await semaphore.post();
  await wait;
  await restart(server);
  await semaphore.post();
  await expect.poll(() => semaphore.getCount()).toBe(1);
});

test('a process that missed a removal does not bring the old count back', async () => {
  const { options, server, member } = await setUp('Redis');
  const old = await createSemProcess({ ...options, count: 9 });
  const taker = member('taker');
  await taker.nextLine();
  taker.child.kill('SIGSTOP');
  server.ask('CLIENT', 'KILL', 'TYPE', 'pubsub');
  await old.remove();
  await using fresh = await createSemProcess({ ...options, count: 1 });
  const connections = () => server.ask('INFO', 'commandstats').match(/subscribe:calls=\d+/)[0];
  const before = connections();
  taker.child.kill('SIGCONT');
  await expect.poll(connections).not.toBe(before);
  await delay(300);
  expect(await fresh.getCount()).toBe(1);
});

test('whatever the server loses between calls, the count is that of the calls', async () => {
  const server = await startRedis('--enable-debug-command', 'local');
  const delegate = redis({ url: server.url });
  const call = fc.constantFrom('pend', 'post');
  const fault = fc.constantFrom('SAVE', 'FLUSHDB', 'DEBUG RELOAD NOSAVE');
  const steps = fc.array(fc.tuple(fc.oneof(call, call, fault), fc.nat(2)), { minLength: 12 });
  let key = 0;
  const property = fc.asyncProperty(steps, async (script) => {
    let count = 0;
    key++;
    const references = await Promise.all([0, 1, 2].map(() => createSemProcess({ key, delegate })));
    server.ask('SAVE');
    for (const [step, who] of script) {
      if (step === 'pend') {
        expect(await references[who].pend(NOW)).toBe(count > 0);
        count = Math.max(0, count - 1);
      } else if (step === 'post') {
        expect(['done', 'lost']).toContain(await outcome(references[who].post()));
        count++;
      } else {
        // Every reference hears of the last call before the data goes.
        await delay(10);
        expect(server.ask(...step.split(' '))).toBe('OK');
      }
    }
    expect(await references[0].getCount()).toBe(count);
    await Promise.all(references.map((reference) => reference.delete()));
  });
  await fc.assert(property, { seed: 14, numRuns: 8 });
});
