import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

/** Minified code, and its size gzipped. */
interface Bundle {
  readonly text: string;
  readonly size: number;
}

/** What an application that imports one semaphore gets, but for the `external` packages. */
export function semaphoreBundle(external: string[] = ['rxjs', 'xstate']): Promise<Bundle> {
  return bundleOf("export { createSemaphore } from 'procsync/live';", external);
}

export async function bundleOf(contents: string, external: string[] = []): Promise<Bundle> {
  const { outputFiles } = await build({
    stdin: {
      contents,
      resolveDir: fileURLToPath(new URL('..', import.meta.url)),
    },
    tsconfigRaw: {},
    external,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  const { text } = outputFiles[0]!;
  return { text, size: gzipSync(text).length };
}
