import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Sources } from '../inspector/feed.js';
import type { InputError } from '../base/input-error.js';
import { sourcesOf } from './inspector-sources.js';
import type { RunText } from './inspector-text.js';
import { writeText } from './output-file.js';
import type { OutputPath } from './output-paths.js';

/**
 * The inspector's HTML. `content` is the elements that tell it what to show. It needs ELK, which is
 * twice its own size, only to lay out a user's own machines.
 */
export function pageWith(content: string, hasElk: boolean): string {
  const root = dirname(createRequire(import.meta.url).resolve('procsync/package.json'));
  const read = (file: string): string => readFileSync(join(root, 'dist/inspector', file), 'utf8');
  return read('page.html').replace(
    '<!--content-->',
    () => content + (hasElk ? read('elk.html') : ''),
  );
}

/** Writes the inspector, a run and the source files that it names as one HTML file. */
export function writeInspectorPage(
  output: OutputPath,
  { trace, messages }: RunText,
  sources: Sources = sourcesOf(trace),
): InputError | undefined {
  // Base64 has no character that could end its element, whatever the model's names are.
  const embed = (id: string, text: string): string =>
    `<script type="application/gzip" id="${id}">${gzipSync(text).toString('base64')}</script>`;
  const parts = [embed('trace', trace.join('')), embed('sources', JSON.stringify(sources))];
  if (messages) parts.push(embed('messages', messages.join('')));
  return writeText(
    output,
    pageWith(
      parts.join('\n'),
      trace.some((text) => text.includes('"isApplication":true')),
    ),
  );
}
