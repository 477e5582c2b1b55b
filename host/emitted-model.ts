import { existsSync, writeFileSync } from 'node:fs';
import { fileError, InputError } from './input-error.js';

/** Refuses, before any work, a path that the emitted model cannot have. */
export function checkModelPath(path: string, force: boolean): void {
  if (!/\.m?ts$/i.test(path)) {
    throw new InputError(
      `${path} is no name for a TypeScript model.`,
      'Give --emit a file that ends in .ts.',
    );
  }
  if (!force && existsSync(path)) throw alreadyThere(path);
}

/** An existing file stays unless `force` is set. */
export function writeModel(path: string, text: string, force: boolean): void {
  try {
    writeFileSync(path, text, { flag: force ? 'w' : 'wx' });
  } catch (error) {
    const exists = (error as NodeJS.ErrnoException).code === 'EEXIST';
    throw exists ? alreadyThere(path) : fileError('write the model', path, error);
  }
}

function alreadyThere(path: string): InputError {
  return new InputError(
    `${path} already exists.`,
    'Choose another name, or add --force to overwrite it.',
  );
}
