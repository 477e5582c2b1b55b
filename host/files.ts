import { readFileSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { ensureString } from 'ensure-string';
import { fileError } from './file-error.js';
import { noteInput } from './inputs.js';

/** Wider than what a model may be, since a running application may be written with JSX. */
export const ANY_SOURCE = /\.([cm]?[jt]sx?|c|h|cfg|tcf|tci)$/i;

/** The text of a file in UTF-8, Windows-1252, or UTF-16 with a byte order mark. `what` is "the model". */
export function readText(path: string, what: string): string {
  noteInput(path);
  try {
    return ensureString(readFileSync(path));
  } catch (error) {
    throw fileError(`read ${what}`, path, error);
  }
}

/** Whether a path is the folder or lies below it. A name may itself begin with two dots. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
