import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.js';

test('one semaphore bundles for a browser in 15 kB, without the scheduler', async () => {
  const { outputFiles } = await build({
    stdin: { contents: "export { createSemaphore } from 'procsync/live';", resolveDir: ROOT },
    tsconfigRaw: {},
    external: ['rxjs', 'xstate'],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  expect(outputFiles[0].text).not.toContain('switchTask');
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(15_000);
});
