import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Sources } from '../inspector/feed.js';
import { MOST_EVENTS } from '../inspector/recording/loader.js';
import { readText } from './files.js';
import { fileError } from './input-error.js';

const SOURCE = /\.[cm]?[jt]sx?$/i;
const LARGEST_SOURCE = 1e6;
const MOST_SOURCES = 100;
const LINES_IN_CHUNK = 20_000;
const FILE_OF_SITE = /"file":("(?:[^"\\]|\\.)*"),"line":\d/g;

/** The inspector with no trace in it. */
export function emptyPage(): string {
  const root = dirname(createRequire(import.meta.url).resolve('procsync/package.json'));
  return readFileSync(join(root, 'dist/inspector/page.html'), 'utf8');
}

/** Gathers a trace's lines into chunks of text, as far as the page could show them. */
export class TraceText {
  private readonly full: string[] = [];
  private lines: string[] = [];
  private events = 0;

  /** Takes one line, without its line end. */
  readonly add = (line: string): void => {
    if (this.events > MOST_EVENTS) return;
    if (line.startsWith('[')) this.events++;
    if (this.lines.push(line) === LINES_IN_CHUNK) this.flush();
  };

  get chunks(): readonly string[] {
    this.flush();
    return this.full;
  }

  private flush(): void {
    if (this.lines.length > 0) this.full.push(`${this.lines.join('\n')}\n`);
    this.lines = [];
  }
}

/** The scripts in which a trace has source sites. One that cannot be read is left out. */
export function sourcesOf(
  chunks: readonly string[],
  isAllowed: (file: string) => boolean = () => true,
): Sources {
  const quoted = new Set<string>();
  for (const chunk of chunks)
    for (const [, file] of chunk.matchAll(FILE_OF_SITE)) quoted.add(file!);
  const sources: Record<string, string> = {};
  for (const json of [...quoted].slice(0, MOST_SOURCES)) {
    try {
      const file = JSON.parse(json) as string;
      if (!SOURCE.test(file) || !isAllowed(file)) continue;
      const stats = statSync(file);
      if (stats.isFile() && stats.size <= LARGEST_SOURCE)
        sources[file] = readText(file, 'the source');
    } catch {
      // The page then gives the file and line without the text.
    }
  }
  return sources;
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
  const html = emptyPage().replace('<!--content-->', () => content);
  try {
    writeFileSync(path, html);
  } catch (error) {
    throw fileError('write the page', path, error);
  }
}
