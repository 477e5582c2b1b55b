import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Mutex } from 'async-mutex';
import { createGate, createSemaphore } from 'procsync/live';
import type { Scenario } from 'procsync/testing';
import { debounceTime, lastValueFrom, mergeMap, Subject, switchMap } from 'rxjs';

// Each has a bug, unless it is cured.

export const lostUpdate =
  (isCured: boolean): Scenario =>
  async ({ io }) => {
    let balance = 100;
    const gate = createGate({ name: 'account' });
    const withdraw = async () => {
      const seen = balance;
      await io('authorise');
      await gate.hold(() => void (balance = (isCured ? balance : seen) - 50));
    };
    await Promise.all([withdraw(), withdraw()]);
    assert.equal(balance, 0);
  };

export const lockOrder =
  (isCured: boolean): Scenario =>
  async ({ io }) => {
    const [alice, bob] = [createGate({ name: 'alice' }), createGate({ name: 'bob' })];
    const transfer = (from, to) =>
      from.hold(async () => {
        await io(`debit ${from.name}`);
        await to.hold(() => io(`credit ${to.name}`));
      });
    async function pay() {
      await transfer(alice, bob);
    }
    async function refund() {
      await io('look up');
      await io('approve');
      await (isCured ? transfer(alice, bob) : transfer(bob, alice));
    }
    await Promise.all([
      io('quote')
        .then(() => io('confirm'))
        .then(pay),
      refund(),
    ]);
  };

export const lockAfterTimeout =
  (isCured: boolean): Scenario =>
  async ({ io }) => {
    const mutex = new Mutex();
    async function tryToSave() {
      const acquired = mutex.acquire();
      const release = await Promise.race([acquired, sleep(100)]);
      if (release) release();
      else if (isCured) void acquired.then((late) => late());
    }
    await Promise.all([mutex.runExclusive(() => io('write')), tryToSave()]);
    await mutex.runExclusive(() => io('read'));
  };

export const staleAnswer =
  (isCured: boolean): Scenario =>
  async ({ io }) => {
    const typed = new Subject<string>();
    const flatten = isCured ? switchMap : mergeMap;
    const shown = lastValueFrom(
      typed.pipe(
        debounceTime(300),
        flatten((text: string) => io(`search ${text}`, () => text)),
      ),
    );
    for (const text of ['c', 'ca', 'cat']) {
      typed.next(text);
      await sleep(400);
    }
    typed.complete();
    assert.equal(await shown, 'cat');
  };

export const doubleCharge =
  (isCured: boolean): Scenario =>
  async ({ io }) => {
    const charges = new Set<string>();
    const requests: Promise<unknown>[] = [];
    for (let attempt = 1; attempt <= 3; attempt++) {
      const request = io('charge', () => charges.add(isCured ? 'order' : `order ${attempt}`));
      requests.push(request);
      if (await Promise.race([request, sleep(1000)])) break;
    }
    await Promise.all(requests);
    assert.equal(charges.size, 1);
  };

export const lostPermit =
  (isCured: boolean): Scenario =>
  async ({ io, choose }) => {
    const pool = createSemaphore({ name: 'pool', count: 2 });
    async function query() {
      const permit = await pool.acquire();
      try {
        await io('query', () => assert.equal(choose(['ok', 'reset']), 'ok'));
        permit.release();
      } catch {
        if (isCured) permit.release();
      }
    }
    await Promise.all([query(), query(), query()]);
  };
