import { setImmediate as turn } from 'node:timers/promises';
import { claimMachine } from 'procsync/machines';
import { createSemProcess } from 'procsync/process';
import { describe, expect, test } from 'vitest';
import type { Grant, Link, Request } from '../../platforms/process/link.js';
import { TakenTransitions } from '../support/transitions.js';

const taken = new TakenTransitions();
const FAILURE = new Error('The delegate is down.');

/** A semaphore whose delegate answers only when the test says so, which a real one cannot be made to. */
async function withSlowDelegate() {
  let open: { request: Request; resolve(grant?: Grant): void; reject(reason: unknown): void };
  /** For each permit that went back, whether its holder had finished. */
  const returns: boolean[] = [];
  const link = {
    take: (request) => new Promise((resolve, reject) => (open = { request, resolve, reject })),
  } as Link;
  const semaphore = await createSemProcess({
    key: 1,
    delegate: { name: 'slow', open: async () => link },
  });
  taken.observe(semaphore.events$);
  const whenAsked = async (act: () => unknown) => void (await turn(), act(), await turn());
  const grantOf = (staysHeld: boolean): Grant => ({
    fence: 7,
    wasAbandoned: false,
    giveBack: async (isFinished) => (returns.push(isFinished), staysHeld),
  });
  return {
    semaphore,
    returns,
    request: () => open.request,
    grant: (staysHeld = true) => whenAsked(() => open.resolve(grantOf(staysHeld))),
    refuse: () => whenAsked(() => open.resolve()),
    fail: () => whenAsked(() => open.reject(FAILURE)),
  };
}

describe('a claim on a delegate', () => {
  test.each([
    ['grant', true],
    ['refuse', false],
    ['fail', FAILURE],
  ])('a pend that it answers with %s gives %s', async (answer, outcome) => {
    const delegate = await withSlowDelegate();
    const pend = delegate.semaphore.pend().catch((error) => error);
    await delegate[answer]();
    expect([await pend, delegate.returns]).toEqual([outcome, []]);
    expect(delegate.semaphore.getSnapshot()).toEqual({ state: 'idle', holders: [], waiters: [] });
  });

  test.each([
    ['grant', [false]],
    ['refuse', []],
    ['fail', []],
  ])('an abort rejects at once, and a late %s leaves nothing taken', async (answer, returns) => {
    const delegate = await withSlowDelegate();
    const controller = new AbortController();
    const pend = delegate.semaphore.pend({ signal: controller.signal });
    await turn();
    controller.abort('enough');
    await expect(pend).rejects.toBe('enough');
    expect(delegate.request().signal.aborted).toBe(true);
    await delegate[answer]();
    expect(delegate.returns).toEqual(returns);
  });

  test('a loan is held until it is released', async () => {
    const { semaphore, grant, returns } = await withSlowDelegate();
    const [permit] = await Promise.all([semaphore.acquire({ name: 'ann' }), grant()]);
    expect(semaphore.getSnapshot().holders).toEqual(['ann']);
    await permit.release();
    expect([returns, permit.signal.aborted]).toEqual([[true], false]);
  });

  test('a release tells of a loan that had run out unnoticed', async () => {
    const { semaphore, grant } = await withSlowDelegate();
    const [permit] = await Promise.all([semaphore.acquire(), grant(false)]);
    await expect(permit.release()).rejects.toMatchObject({ fault: 'lost' });
    expect(permit.signal.aborted).toBe(true);
  });

  test('a holder hears of a loss at once, and again when it releases', async () => {
    const { semaphore, grant, request, returns } = await withSlowDelegate();
    const [permit] = await Promise.all([semaphore.acquire(), grant()]);
    request().onLoss(FAILURE as never);
    expect(permit.signal.reason).toBe(FAILURE);
    await expect(permit.release()).rejects.toBe(FAILURE);
    expect(returns).toEqual([false]);
  });

  test('the tests above take every transition of its statechart', () => {
    expect(taken.missed(claimMachine)).toEqual([]);
  });
});
