import assert from 'node:assert/strict';
import memoize6 from 'p-memoize-6';
import memoize7 from 'p-memoize-7';
import { explore, replay, type Scenario } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { slashed } from '../support/command.js';
import * as written from './scenarios.js';

const scenarios = { ...written };

describe.each([
  ['lostUpdate', 'exception', /50 !== 0/],
  ['lockOrder', 'deadlock', /waits for bob, which .* holds; .* waits for alice, which .* holds/],
  ['lockAfterTimeout', 'left-blocked', /can never finish/],
  ['staleAnswer', 'exception', /'cat'/],
  ['doubleCharge', 'exception', /2 !== 1/],
  ['lostPermit', 'left-blocked', /query#3 waits for ever for pool, which query#1 and query#2 took/],
] as const)('%s', (name, kind, message) => {
  test('is found, and its token gives the same story again', async () => {
    const result = await explore(scenarios[name](false));
    expect(result).toMatchObject({
      verdict: 'failed',
      findings: [{ kind, severity: 'error', message: expect.stringMatching(message) }],
    });
    const again = await replay(scenarios[name](false), result.replay!);
    expect([again.findings, again.schedule]).toEqual([result.findings, result.schedule]);
  });

  test('passes once it is cured', async () => {
    expect(await explore(scenarios[name](true))).toMatchObject({ verdict: 'passed', findings: [] });
  });
});

test('the report of a deadlock says who waits for what, who holds it, and where', async () => {
  const { report } = await explore(scenarios.lockOrder(false), { name: 'transfers' });
  await expect(slashed(report)).toMatchFileSnapshot('output/lock-order.txt');
});

// https://github.com/sindresorhus/p-memoize/issues/34
describe("p-memoize's call that bypasses a cache with a slow `set`", () => {
  const twoCalls =
    (memoize): Scenario =>
    async ({ io }) => {
      const stored = new Map();
      const cache = {
        has: (key) => io('cache.has', () => stored.has(key)),
        get: (key) => io('cache.get', () => stored.get(key)),
        set: (key, value) => io('cache.set', () => stored.set(key, value)),
        delete: (key) => stored.delete(key),
      };
      let calls = 0;
      const load = memoize(() => io('load', () => ++calls), { cache });
      await load('key');
      await load('key');
      assert.equal(calls, 1);
    };

  test('is found in 6.0.1', async () => {
    const { verdict, needs } = await explore(twoCalls(memoize6));
    expect([verdict, needs]).toEqual([
      'failed',
      [expect.stringMatching(/^io\('cache.has'\) .* completes before io\('cache.set'\)/)],
    ]);
  });

  test('is gone in 7.1.1', async () => {
    expect((await explore(twoCalls(memoize7))).verdict).toBe('passed');
  });
});
