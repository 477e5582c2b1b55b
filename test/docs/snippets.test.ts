import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readTrace } from 'procsync';
import { expect, test } from 'vitest';
import { GENERATED } from '../../scripts/generated-pages.js';
import { blocksOf, PAGES, type Block } from '../../scripts/manual.js';
import { folderWith, node, procsync, ROOT } from '../support/command.js';
import { pagesToFollow, readersProject, runSnippet } from './reader.js';

/** The blocks of architecture.md are files of procsync itself, which architecture.test.ts compiles. */
const snippets = PAGES.filter((page) => page !== 'docs/architecture.md').flatMap((page) =>
  blocksOf(page, 'ts', 'tsx')
    .filter(({ from }) => !from)
    .map((block) => ({ ...block, page, place: `${page}:${block.line}` })),
);
const unnamed = snippets.filter(({ name }) => !name);
const models = unnamed.filter(({ code }) => code.includes('export default defineSystem'));
const tests = unnamed.filter(({ code }) => code.includes("from 'node:test'"));
/** Those that take a lock between processes are run by `test:processes`. */
const scripts = unnamed.filter(
  (each) => ![...models, ...tests].includes(each) && !each.code.includes("'procsync/process'"),
);

test('every snippet type-checks, as in a strict application', () => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'esnext',
    jsx: 'react-jsx',
    types: ['node'],
  };
  const folder = readersProject();
  const files = [
    ['package.json', '{ "type": "module" }'],
    ['tsconfig.json', JSON.stringify({ compilerOptions })],
    ...snippets.map(({ page, name, line, language, code }) => [
      join(page, name ?? `line-${line}.${language}`),
      code,
    ]),
  ];
  for (const [name, text] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const { status, stdout } = node([join(ROOT, 'node_modules/typescript/bin/tsc')], folder);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});

test('a block that is a file, quotes one or changes one is on a page that is followed', () => {
  const followed = [true, false].flatMap((isC) => pagesToFollow({ isC }));
  const others = PAGES.filter((page) => ![...followed, 'docs/architecture.md'].includes(page));
  const hasFile = (page) => blocksOf(page).some(({ name, from, file }) => name ?? from ?? file);
  expect(others.filter(hasFile)).toEqual([]);
});

test('every block is of a kind that a test runs', () => {
  /** Commands that install, that test this project, or that serve until they are stopped. */
  const NOT_RUN = /^((sudo apt|brew|npm) install|npm (init|start|test)|npx procsync inspect)\b/;
  /** Each has a test of its own: below, and in test/config/command.test.ts. */
  const SAMPLES = { 'docs/reference/trace.md': 'jsonl', 'docs/reference/config.md': 'json' };
  const isRun = (page: string, { language, code, name, from, file }: Block) =>
    language === 'sh'
      ? code
          .trim()
          .split('\n')
          .every((line) => NOT_RUN.test(line))
      : (name ?? from ?? file) || ['ts', 'tsx', 'console', SAMPLES[page]].includes(language);
  const others = PAGES.filter((page) => !GENERATED.includes(page)).flatMap((page) =>
    blocksOf(page).flatMap((block) => (isRun(page, block) ? [] : `${page}:${block.line}`)),
  );
  expect(others).toEqual([]);
});

test.each(models)('the model at $place runs with no finding', ({ code }) => {
  const folder = folderWith({ 'model.ts': code });
  const { stdout } = procsync(['run', 'model.ts', '--until', '999ms', '--json'], folder);
  const { error, findings } = JSON.parse(stdout);
  expect([error, findings]).toEqual([undefined, []]);
});

test.each(tests)('the test at $place passes', { tags: 'slow' }, (snippet) => {
  expect(runSnippet(snippet)).toMatch(/^# pass [1-9]/m);
});

test.each(scripts)(
  'the script at $place runs, and prints what it says',
  { tags: 'slow' },
  (snippet) => {
    runSnippet(snippet);
  },
);

test('the sample of the trace format reads as trace.md says', () => {
  const [sample] = blocksOf('docs/reference/trace.md', 'jsonl');
  expect(readTrace(sample.code, { partial: true }).events).toEqual([
    { type: 'work', time: 2_000_000, duration: 300_000, thread: 'dsp.filter' },
  ]);
});
