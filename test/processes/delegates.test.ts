import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { whileHolding } from 'procsync/live';
import { createGateProcess, createSemProcess } from 'procsync/process';
import { lastValueFrom, of } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../support/command.js';
import { DELEGATES, setUp } from './fixtures.js';

describe.each(DELEGATES)('a gate under %s', (name) => {
  it('keeps another process out, and is released when that process is killed', async () => {
    const { options, member } = await setUp(name);
    const holder = member('holder');
    await holder.nextLine();
    await holder.nextLine();
    await using gate = await createGateProcess(options);
    expect(await gate.enter({ timeout: 0 })).toBeUndefined();
    expect(await gate.enter({ timeout: '900ms' })).toBeUndefined();
    const entry = gate.enter({ name: 'heir' });
    await expect.poll(gate.getSnapshot).toMatchObject({ owner: null, waiters: ['heir'] });
    await holder.kill();
    const owner = await entry;
    expect([owner.wasAbandoned, gate.getSnapshot().owner]).toEqual([true, 'heir']);
    await gate.leave(owner);
    expect(await gate.hold(({ wasAbandoned }) => wasAbandoned)).toBe(false);
  });

  it('does not wait for a waiter that was killed', async () => {
    const { options, member } = await setUp(name, '1h');
    await using gate = await createGateProcess(options);
    await gate.hold(async () => {
      const waiter = member('holder');
      await waiter.nextLine();
      await delay(300);
      await waiter.kill();
      await expect.poll(() => gate.getReferenceCount()).toBe(1);
    });
    expect(await gate.hold(({ wasAbandoned }) => wasAbandoned, { timeout: 0 })).toBe(false);
  });

  it('nests through its token, queues without it, and refuses a second leave', async () => {
    const { options } = await setUp(name);
    await using gate = await createGateProcess(options);
    await using other = await createGateProcess(options);
    const outer = await gate.enter();
    const nesting = gate.enter({ owner: outer });
    await outer.leave();
    const inner = await nesting;
    expect(inner.fence).toBe(outer.fence);
    expect(await gate.enter({ timeout: 5 })).toBeUndefined();
    expect(await other.enter({ timeout: 5 })).toBeUndefined();
    await expect(outer.leave()).rejects.toThrow('had been left already');
    await expect(gate.delete()).rejects.toThrow('holds it');
    await inner.leave();
    expect(await lastValueFrom(of('free').pipe(whileHolding(other)))).toBe('free');
  });

  it('under debug, tells of a scope that waits for it', async () => {
    const { options } = await setUp(name);
    await using gate = await createGateProcess({ ...options, debug: true });
    await expect(gate.hold(() => gate.enter())).rejects.toThrow('would wait for itself');
  });

  it('counts processes, and goes with its last reference', async () => {
    const { options, member, exists } = await setUp(name);
    const [gate, twin] = [await createGateProcess(options), await createGateProcess(options)];
    await gate.hold(async () => {
      const other = member('holder');
      await other.nextLine();
      expect(await gate.getReferenceCount()).toBe(2);
      await other.kill();
      await expect.poll(() => gate.getReferenceCount()).toBe(1);
    });
    await gate.delete();
    expect([exists(), await twin.getReferenceCount()]).toEqual([true, 1]);
    await twin.delete();
    expect(exists()).toBe(false);
    await expect(gate.enter()).rejects.toThrow('after it was deleted');
  });

  it('keeps a process alive while it waits, and not afterwards', async () => {
    const { options, member } = await setUp(name);
    await using gate = await createGateProcess(options);
    const visitor = await gate.hold(async () => {
      const started = member('visitor');
      await expect.poll(() => gate.getReferenceCount()).toBe(2);
      await delay(300);
      return started;
    });
    expect([await visitor.nextLine(), (await visitor.exited)[0]]).toEqual(['visited', 0]);
  });

  it('never lets two in, and leaves nobody waiting, while processes are killed at random', async () => {
    const { member } = await setUp(name, '1s');
    const file = join(folderWith({ log: '' }), 'log');
    const workers = [0, 1, 2].map(() => member('worker', file));
    await Promise.all(workers.map(({ nextLine }) => nextLine()));
    const killed = new Set<string>();
    const linesOf = () =>
      readFileSync(file, 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(' '));
    for (const pause of fc.sample(fc.integer({ min: 20, max: 120 }), { seed: 7, numRuns: 8 })) {
      await delay(pause);
      // Every other victim is whoever was last seen inside.
      const last = workers.findIndex(({ child }) => String(child.pid) === linesOf().at(-1)[0]);
      const victim = killed.size % 2 === 0 && last >= 0 ? last : pause % 3;
      killed.add(String(workers[victim].child.pid));
      await workers[victim].kill();
      await (workers[victim] = member('worker', file)).nextLine();
    }
    const start = linesOf().length;
    const served = () =>
      new Set(
        linesOf()
          .slice(start)
          .map(([pid]) => pid),
      ).size;
    await expect.poll(served).toBe(3);
    await Promise.all(workers.map(({ kill }) => kill()));

    const lines = linesOf().slice(0, start);
    lines.forEach(([pid, word, wasAbandoned], i) => {
      const [earlier, itsWord] = lines[i - 1] ?? [];
      if (word === 'out') expect([earlier, itsWord]).toEqual([pid, 'in']);
      else if (itsWord === 'in')
        expect([killed.has(earlier), wasAbandoned]).toEqual([true, 'true']);
    });
  });
});

describe.each(DELEGATES)('a semaphore under %s', (name) => {
  it('gets every post of processes that have since ended, and stays until it is removed', async () => {
    const { options, member, exists } = await setUp(name);
    const semaphore = await createSemProcess(options);
    const posters = [member('poster'), member('poster')];
    for (let i = 0; i < 150; i++) expect(await semaphore.pend()).toBe(true);
    await Promise.all(posters.map(({ exited }) => exited));
    await semaphore.delete();
    await expect(semaphore.remove()).rejects.toThrow('after it was deleted');
    const again = await createSemProcess({ ...options, count: 9 });
    expect(await again.getCount()).toBe(50);
    await again.remove();
    expect(exists()).toBe(false);
  });

  it('gets back the permit of a borrower that is killed', async () => {
    const { options, member } = await setUp(name);
    await using semaphore = await createSemProcess({ ...options, count: 1 });
    const borrower = member('borrower');
    await borrower.nextLine();
    const held = semaphore.hold(() => semaphore.getCount());
    await borrower.kill();
    expect([await held, await semaphore.getCount()]).toEqual([0, 1]);
  });

  it('gives no permit to a wait that was aborted, however closely a post follows', async () => {
    const { options } = await setUp(name);
    await using semaphore = await createSemProcess(options);
    for (const pause of [200, 0, 1, 20, 60]) {
      const controller = new AbortController();
      const wait = semaphore.pend({ signal: controller.signal }).catch((reason) => reason);
      await delay(pause);
      controller.abort('enough');
      expect(semaphore.getSnapshot().waiters).toEqual([]);
      await semaphore.post();
      expect([await wait, await semaphore.getCount()]).toEqual(['enough', 1]);
      expect(await semaphore.pend({ timeout: 0 })).toBe(true);
    }
  });

  it('refuses a post past its bound, which a binary one absorbs', async () => {
    const { options } = await setUp(name);
    await using bounded = await createSemProcess({ ...options, count: 1, max: 1 });
    await expect(bounded.post()).rejects.toThrow('A_overflow');
    await using binary = await createSemProcess({ ...options, mode: 'binary' });
    await binary.post();
    await binary.hold(() => binary.post());
    expect(await binary.getCount()).toBe(1);
  });

  it('fails the waits of others when it is removed', async () => {
    const { options } = await setUp(name);
    await using theirs = await createSemProcess(options);
    const wait = theirs.pend().catch((error) => error);
    await delay(200);
    await (await createSemProcess(options)).remove();
    expect(await wait).toMatchObject({ name: 'DelegateError', fault: 'lost' });
  });
});
