import { statSync } from 'node:fs';
import type { Sources } from '../inspector/feed.js';
import { ANY_SOURCE, readText } from './files.js';

const LARGEST_SOURCE = 1e6;
const MOST_SOURCES = 100;
const FILE_OF_SITE = /"file":("(?:[^"\\]|\\.)*"),"line":\d/g;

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
      if (!ANY_SOURCE.test(file) || !isAllowed(file)) continue;
      const stats = statSync(file);
      if (stats.isFile() && stats.size <= LARGEST_SOURCE)
        sources[file] = readText(file, 'the source');
    } catch {
      // The page then gives the file and line without the text.
    }
  }
  return sources;
}
