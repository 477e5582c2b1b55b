import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FINDING_KINDS } from '../../base/finding-kinds.js';
import { generate, GENERATED } from '../../scripts/generated-pages.js';
import { describedKinds } from '../../scripts/kinds-page.js';
import { linksOf, PAGES, proseOf, sectionsOf, textOf } from '../../scripts/manual.js';
import { ROOT } from '../support/command.js';

const exists = (path: string) => existsSync(join(ROOT, path));

test.each(PAGES)('every link, and every file that %s names, is there', (page) => {
  const broken = linksOf(page).filter(
    ({ path, anchor }) => !exists(path) || (anchor && !sectionsOf(path).has(anchor)),
  );
  const named = proseOf(page).match(/(?<=`)(bench|docs|examples|scripts|test)\/[\w./-]*(?=`)/g);
  expect([...broken, ...(named ?? []).filter((path) => !exists(path))]).toEqual([]);
});

test('the README or the index of the reference leads to every page', () => {
  const linked = ['README.md', 'docs/reference/README.md'].flatMap(linksOf).map(({ path }) => path);
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual([]);
});

test('the tutorials and the guides have under 12,000 words together, code included', () => {
  const pages = PAGES.filter((page) => /^docs\/(tutorials|guides)\//.test(page));
  expect(pages.length).toBeGreaterThan(2);
  expect(pages.map(textOf).join('\n').match(/\S+/g).length).toBeLessThan(12_000);
});

test.each(GENERATED)('%s is current: `npm run docs:write` writes it', async (page) => {
  expect(textOf(page)).toBe(await generate(page));
});

test('every kind of finding has one row in the reference, with its cure and its default', () => {
  const described = describedKinds().map(({ kind, severity }) => [kind, severity]);
  expect(described.toSorted()).toEqual(Object.entries(FINDING_KINDS).toSorted());
});

test('limits, and differences from TI, stand each on their one page', () => {
  const strays = PAGES.filter((page) => !/(limits|differences|README)\.md$/.test(page)).flatMap(
    (page) =>
      [...sectionsOf(page).keys()]
        .filter((anchor) => /limits|differ/.test(anchor))
        .map((anchor) => `${page}#${anchor}`),
  );
  expect(strays).toEqual([]);
});
