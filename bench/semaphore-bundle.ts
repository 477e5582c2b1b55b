import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

/** What an application that imports one semaphore gets of ours, minified, and its size gzipped. */
export async function semaphoreBundle(): Promise<{ text: string; size: number }> {
  const { outputFiles } = await build({
    stdin: {
      contents: "export { createSemaphore } from 'procsync/live';",
      resolveDir: fileURLToPath(new URL('..', import.meta.url)),
    },
    tsconfigRaw: {},
    external: ['rxjs', 'xstate'],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  const { text } = outputFiles[0]!;
  return { text, size: gzipSync(text).length };
}
