import { appendFileSync, cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, proseOf, rowsOf, sectionsOf } from '../../scripts/manual.js';
import { folderWith, node, ROOT } from '../support/command.js';

const PAGE = 'docs/architecture.md';
const NOT_SOURCE = /^(\.|node_modules|dist)/;

test('every file and folder that the page names is there', () => {
  const named = proseOf(PAGE).match(/(?<=`)\.?\w[\w./-]*(\/[\w.-]*|\.(ts|js|md))(?=`)/g);
  const paths = named.filter((name) => !name.startsWith('procsync/'));
  expect(paths.length).toBeGreaterThan(40);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

test('its layout has every folder of source', () => {
  const listed = rowsOf(sectionsOf(PAGE).get('layout')).map(({ Folder }) => Folder.slice(1, -2));
  const folders = readdirSync(ROOT, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !NOT_SOURCE.test(entry.name))
    .map(({ name }) => name)
    .filter((name) => !['bench', 'docs', 'examples', 'scripts', 'test'].includes(name));
  expect(listed.toSorted()).toEqual(folders.toSorted());
});

test(
  'its new object, added to a copy of the source, compiles and passes its test',
  { tags: 'slow' },
  () => {
    const copy = folderWith();
    cpSync(ROOT, copy, {
      recursive: true,
      filter: (path) => !NOT_SOURCE.test(relative(ROOT, path)),
    });
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
    for (const { name, code } of blocksOf(PAGE, 'ts')) appendFileSync(join(copy, name), code);

    const run = (program: string, ...args: string[]) => {
      const { status, stdout, stderr } = node([join(ROOT, 'node_modules', program), ...args], copy);
      return { status, output: stdout + stderr };
    };
    expect(run('typescript/bin/tsc')).toEqual({ status: 0, output: '' });
    expect(run('vitest/vitest.mjs', 'run', '--no-color', 'latch', 'test/machines/')).toEqual({
      status: 0,
      output: expect.stringContaining('4 passed (4)'),
    });
  },
);
