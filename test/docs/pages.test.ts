import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FINDING_KINDS } from '../../base/finding-kinds.js';
import { ROOT } from '../support/command.js';
import { linksOf, PAGES, proseOf, rowsOf, sectionsOf } from './manual.js';

const exists = (path: string) => existsSync(join(ROOT, path));

test.each(PAGES)('every link, and every file that %s names, is there', (page) => {
  const broken = linksOf(page).filter(
    ({ path, anchor }) => !exists(path) || (anchor && !sectionsOf(path).has(anchor)),
  );
  const named = proseOf(page).match(/(?<=`)(bench|docs|examples|scripts|test)\/[\w./-]*(?=`)/g);
  expect([...broken, ...(named ?? []).filter((path) => !exists(path))]).toEqual([]);
});

test('every kind of finding has its cure and its default, on findings.md or one link away', () => {
  const linked = linksOf('docs/reference/findings.md')
    .filter(({ path, anchor }) => anchor && path !== 'docs/reference/findings.md')
    .map(({ path, anchor }) => sectionsOf(path).get(anchor));
  const documented = rowsOf([proseOf('docs/reference/findings.md'), ...new Set(linked)].join('\n'))
    .filter((row) => row.Kind && row.Cure)
    .flatMap((row) => row.Kind.split(', ').map((kind) => [kind.slice(1, -1), row.Default]));
  expect(documented.toSorted()).toEqual(Object.entries(FINDING_KINDS).toSorted());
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
