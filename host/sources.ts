import { relative } from 'node:path';
import type { Site } from '../base/site.js';
import { isInside, readText } from './files.js';

/** A file by its path from the working folder, if it is inside that. */
export function nearPath(file: string): string {
  return isInside(process.cwd(), file) ? relative(process.cwd(), file) : file;
}

/** Gives the text of source lines, and reads each file once. */
export function sourceReader(): (site: Site) => string | undefined {
  const sources = new Map<string, string[]>();
  return ({ file, line }) => {
    if (!sources.has(file)) sources.set(file, linesOf(file));
    return sources.get(file)![line - 1];
  };
}

function linesOf(file: string): string[] {
  try {
    return readText(file, 'the source').split(/\r\n?|\n/);
  } catch {
    return [];
  }
}
