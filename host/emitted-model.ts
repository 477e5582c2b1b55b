import { lstatSync } from 'node:fs';
import { InputError } from '../base/input-error.js';
import { checkOutputs, type OutputPath } from './output-paths.js';

/** Refuses, before any work, a path that the emitted model cannot have. */
export function checkModelPath(path: string, force: boolean): OutputPath {
  if (!/\.m?ts$/i.test(path)) {
    throw new InputError(
      `${path} is no name for a TypeScript model.`,
      'Give --emit a file that ends in .ts.',
    );
  }
  const { emit } = checkOutputs({ emit: path });
  if (force || !lstatSync(path, { throwIfNoEntry: false })) return emit!;
  throw new InputError(
    `${path} already exists.`,
    'Choose another name, or add --force to overwrite it.',
  );
}
