// Lays out each statechart with ELK ahead of time, so that a page needs ELK only for a user's own.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { ELK } from 'elkjs';
import { StateMachine } from 'xstate';
import { chartOf } from '../inspector/charts/chart.js';
import { keyOf, type Layout } from '../inspector/charts/layout.js';
import { layoutsOf } from '../inspector/page/charts/best-layout.js';
import { definitionOf } from '../machines/definition.js';
import * as machines from '../machines/index.js';

const RECIPE = [
  'inspector/page/charts/best-layout.ts',
  'inspector/page/charts/elk-layout.ts',
  'inspector/charts/figure.ts',
  'inspector/charts/chart.ts',
  'inspector/charts/layout.ts',
  'base/fnv.ts',
];

/**
 * The layouts of every exported machine, by its key: in full and, if that is large, in outline.
 * `root` is the package's folder, where they are kept between builds.
 */
export async function layOutMachines(root: string): Promise<Record<string, Layout[]>> {
  const recipe = createHash('sha1');
  for (const file of RECIPE) recipe.update(readFileSync(join(root, file)));
  const cache = join(root, '.cache', recipe.digest('hex'));
  mkdirSync(cache, { recursive: true });
  writeFileSync(join(root, '.cache/.gitignore'), '*\n');
  const layouts: Record<string, Layout[]> = {};
  let elk: ELK | undefined;
  for (const machine of Object.values(machines)) {
    if (!(machine instanceof StateMachine)) continue;
    const definition = definitionOf(machine);
    const key = keyOf(definition);
    try {
      layouts[key] = JSON.parse(readFileSync(join(cache, key), 'utf8')) as Layout[];
    } catch {
      elk ??= new (createRequire(join(root, 'package.json'))('elkjs/lib/elk.bundled.js'))() as ELK;
      layouts[key] = await layoutsOf(elk, chartOf(definition));
      writeFileSync(join(cache, key), JSON.stringify(layouts[key]));
    }
  }
  return layouts;
}
