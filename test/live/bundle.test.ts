import { expect, test } from 'vitest';
import { semaphoreBundle } from '../../bench/semaphore-bundle.js';

test('one semaphore bundles for a browser in 15 kB, without the scheduler', async () => {
  const { text, size } = await semaphoreBundle();
  expect(text).not.toContain('switchTask');
  expect(size).toBeLessThanOrEqual(15_000);
});
