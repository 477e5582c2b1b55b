import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './root.js';

const { name, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** What a user can import, each with the path of its declarations. */
export const subpaths = Object.entries(exports)
  .filter(([path]) => path !== './package.json')
  .map(([path, target]) => ({
    name: name + path.slice(1),
    types: target.types ?? (target.default ?? target).replace(/\.js$/, '.d.ts'),
  }));
