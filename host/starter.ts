import { constants, copyFileSync, existsSync, lstatSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileError } from './file-error.js';
import { InputError } from '../base/input-error.js';

const MANIFEST = 'procsync/package.json';

/** Copies `examples/starter/` into a folder, unless it has either file already. Gives their paths. */
export function writeStarter(folder: string): { model: string; test: string } {
  const ours = join(dirname(createRequire(import.meta.url).resolve(MANIFEST)), 'examples/starter');
  const [model, test] = [join(folder, 'model.ts'), join(folder, 'model.test.mjs')];
  let taken: string | undefined;
  try {
    mkdirSync(resolve(folder), { recursive: true });
    taken = [model, test].find((path) => lstatSync(path, { throwIfNoEntry: false }));
    if (taken === undefined) {
      copyFileSync(join(ours, 'model.ts'), model, constants.COPYFILE_EXCL);
      copyFileSync(join(ours, 'model.test.mjs'), test, constants.COPYFILE_EXCL);
      return { model, test };
    }
  } catch (error) {
    throw fileError('write into', folder, error);
  }
  throw new InputError(
    `${taken} is there already, so nothing was written.`,
    'Name another folder, as in: procsync init design',
  );
}

/** A model runs from anywhere, but a test needs procsync in a `node_modules` above it. */
export function isInstalledFor(file: string): boolean {
  for (let folder = dirname(resolve(file)); ; folder = dirname(folder)) {
    if (existsSync(join(folder, 'node_modules', MANIFEST))) return true;
    if (folder === dirname(folder)) return false;
  }
}
