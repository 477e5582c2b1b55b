import { constants, copyFileSync, existsSync, lstatSync, mkdirSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileError } from './file-error.js';
import { InputError } from '../base/input-error.js';

const MANIFEST = 'procsync/package.json';

/** What `init` has written. */
export interface Starter {
  readonly model: string;
  readonly test: string;
  /** The same test for Vitest, and the configuration that it needs. */
  readonly spec: string;
  readonly configuration: string;
  /** The folder had a configuration of its own, which is left as it is. */
  readonly wasConfigured: boolean;
}

const CONFIGURATION = /^vite(st)?\.config\.[cm]?[jt]s$/;

/** Copies `examples/starter/` into a folder, unless it has the model or a test already. */
export function writeStarter(folder: string): Starter {
  const ours = join(dirname(createRequire(import.meta.url).resolve(MANIFEST)), 'examples/starter');
  const names = ['model.ts', 'model.test.mjs', 'model.spec.mjs'];
  const [model, test, spec] = names.map((name) => join(folder, name)) as [string, string, string];
  let taken: string | undefined;
  try {
    mkdirSync(resolve(folder), { recursive: true });
    taken = [model, test, spec].find((path) => lstatSync(path, { throwIfNoEntry: false }));
    if (taken === undefined) {
      const own = readdirSync(resolve(folder)).findLast((name) => CONFIGURATION.test(name));
      const configuration = own ?? 'vitest.config.mjs';
      for (const name of own ? names : [...names, configuration])
        copyFileSync(join(ours, name), join(folder, name), constants.COPYFILE_EXCL);
      return {
        model,
        test,
        spec,
        configuration: join(folder, configuration),
        wasConfigured: !!own,
      };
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
