import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { readTrace } from 'procsync';
import { expect, test } from 'vitest';
import { folderWith, node, procsync, projectWith, ROOT } from '../support/command.js';
import { blocksOf, fileOf, PAGES } from './manual.js';

const IMPORTS = /^import [^;]*;\n/gm;

/** The blocks that are files of procsync itself are tested in architecture.test.ts. */
const snippets = PAGES.flatMap((page) =>
  blocksOf(page, 'ts')
    .filter(({ code }) => page !== 'docs/architecture.md' || !fileOf(code))
    .map(({ line, code }) => ({
      page,
      code,
      name: `${page.replace(/\W/g, '-')}-line-${line}`,
      isFragment: !code.match(IMPORTS) || /^\/\/ A fragment/.test(code),
    })),
);
const whole = snippets.filter(({ isFragment }) => !isFragment);
const fragments = snippets.filter(({ isFragment }) => isFragment);
const models = whole.filter(({ code }) => code.includes('export default defineSystem'));
const tests = whole.filter(({ code }) => code.includes("from 'node:test'"));

/** A project that has procsync and the libraries that the manual uses. Gives its `src/`. */
function projectOf(files: Record<string, string>): string {
  const sources = Object.entries(files).map(([name, text]) => [`src/${name}`, text]);
  const project = projectWith({
    'package.json': '{ "type": "module" }',
    ...Object.fromEntries(sources),
  });
  symlinkSync(join(ROOT, 'node_modules'), join(project, 'src/node_modules'), 'junction');
  return join(project, 'src');
}

function outcomeOf(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = node(args, cwd);
  return { status, output: stdout + stderr };
}

/** Type-checks as a strict application would. A relative import finds a model. */
function typeCheck(files: Record<string, string>) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'esnext',
    types: ['node'],
  };
  const imported = Object.values(files).flatMap((code) => code.match(/(?<=from '\.\/)\w+/g) ?? []);
  const folder = projectOf({
    ...Object.fromEntries(imported.map((name) => [`${name}.ts`, models[0].code])),
    ...files,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  return outcomeOf(folder, join(ROOT, 'node_modules/typescript/bin/tsc'));
}

/** A fragment is statements, or else some states of a statechart. */
function completed(code: string): string {
  const body = code.replace(IMPORTS, '');
  const inside = body.endsWith(',\n') ? `createMachine({ states: {\n${body}} });` : body;
  return `${code.match(IMPORTS)?.join('') ?? ''}export async function* fragment() {\n${inside}}`;
}

test('every whole snippet type-checks', () => {
  const files = whole.map(({ name, code }) => [`${name}.ts`, code]);
  expect(typeCheck(Object.fromEntries(files))).toEqual({ status: 0, output: '' });
});

test('every fragment type-checks, given the names in surroundings.ts', () => {
  const files = fragments.map(({ name, code }) => [`${name}.ts`, completed(code)]);
  files.push(['surroundings.ts', readFileSync(join(ROOT, 'test/docs/surroundings.ts'), 'utf8')]);
  expect(typeCheck(Object.fromEntries(files))).toEqual({ status: 0, output: '' });
});

test.each(models)('the model $name runs, with no finding that its page does not show', (model) => {
  const folder = folderWith({ 'model.ts': model.code });
  const { stdout } = procsync(['run', 'model.ts', '--until', '999ms', '--json'], folder);
  const { error, findings } = JSON.parse(stdout);
  const shown = blocksOf(model.page, 'text').map(({ code }) => code);
  const unshown = findings.filter(({ kind, severity }) =>
    shown.every((text) => !text.includes(`${severity} ${kind} at`)),
  );
  expect([error, unshown]).toEqual([undefined, []]);
});

test.each(tests)('the test $name passes', { tags: 'slow' }, ({ code }) => {
  const folder = projectOf({ 'snippet.js': transformSync(code, { loader: 'ts' }).code });
  expect(outcomeOf(folder, '--test-reporter=tap', 'snippet.js')).toEqual({
    status: 0,
    output: expect.stringMatching(/^# pass [1-9]/m),
  });
});

test('the sample of the trace format reads as trace.md says', () => {
  const [sample] = blocksOf('docs/reference/trace.md', 'jsonl');
  expect(readTrace(sample.code, { partial: true }).events).toEqual([
    { type: 'work', time: 2_000_000, duration: 300_000, thread: 'dsp.filter' },
  ]);
});
