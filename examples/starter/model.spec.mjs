import { check } from 'procsync/testing';
import { expect, test } from 'vitest';
import system from './model.ts';

test('no schedule ever hangs or misses a deadline', { timeout: 40_000 }, async () => {
  expect((await check(system)).forAllTime).toBe(true);
});
