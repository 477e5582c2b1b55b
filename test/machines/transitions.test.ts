import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as exported from 'procsync/machines';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.js';

const CHECKS_MISSED = /^\s*expect\(taken\.missed\(\w+\)\)\.toEqual\(/m;
const WHOLE_FAMILY = /(?<=^import \* as \w+ from '\.\.\/\.\.\/machines\/)\w+(?=\/index\.js')/gm;

/** The charts that a test imports: by name, or as the whole index of a family. */
async function chartsOf(source: string): Promise<string[]> {
  const families = await Promise.all(
    (source.match(WHOLE_FAMILY) ?? []).map((family) => import(`../../machines/${family}/index.ts`)),
  );
  return [...(source.match(/\b\w+Machine\b/g) ?? []), ...families.flatMap(Object.keys)];
}

test('every exported chart has a test that expects `taken.missed(chart)` to be what it should', async () => {
  const sources = readdirSync(join(ROOT, 'test'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.test.ts') && !file.includes('node_modules'))
    .map((file) => readFileSync(join(ROOT, 'test', file), 'utf8'))
    .filter((source) => CHECKS_MISSED.test(source));
  const tested = (await Promise.all(sources.map(chartsOf))).flat();
  const charts = Object.keys(exported).filter((name) => name.endsWith('Machine'));
  expect(charts.filter((name) => !tested.includes(name))).toEqual([]);
});
