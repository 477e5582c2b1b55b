import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Sources } from '../inspector/feed.js';
import { fileError } from './input-error.js';
import { sourcesOf } from './inspector-sources.js';
import { TraceText } from './inspector-text.js';

/** The inspector's HTML. `content` is the elements that tell it what to show. */
export function pageWith(content: string): string {
  const root = dirname(createRequire(import.meta.url).resolve('procsync/package.json'));
  const page = readFileSync(join(root, 'dist/inspector/page.html'), 'utf8');
  return page.replace('<!--content-->', () => content);
}

/** The file of `--html`. It takes a trace a line at a time, and is written when it is closed. */
export class PageFile extends TraceText {
  constructor(private readonly path: string) {
    super();
  }

  close(): void {
    writeInspectorPage(this.path, this.chunks);
  }
}

/** Writes the inspector, a trace and the source files that it names as one HTML file. */
export function writeInspectorPage(
  path: string,
  chunks: readonly string[],
  sources: Sources = sourcesOf(chunks),
): void {
  // Base64 has no character that could end its element, whatever the model's names are.
  const embed = (id: string, text: string): string =>
    `<script type="application/gzip" id="${id}">${gzipSync(text).toString('base64')}</script>`;
  const content = `${embed('trace', chunks.join(''))}\n${embed('sources', JSON.stringify(sources))}`;
  const html = pageWith(content);
  try {
    writeFileSync(path, html);
  } catch (error) {
    throw fileError('write the page', path, error);
  }
}
