// The release's own tests of its manual and examples, in its own tree, with the present package in its place.
import {
  copyFileSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { node, ROOT } from '../support/command.js';
import { extractRelease } from './builds.js';

const tree = realpathSync.native(mkdtempSync(join(tmpdir(), 'procsync-upgraded-')));
afterAll(() => rmSync(tree, { recursive: true, force: true }));

beforeAll(() => {
  extractRelease(tree);
  copyFileSync(join(ROOT, 'package.json'), join(tree, 'package.json'));
  symlinkSync(join(ROOT, 'dist'), join(tree, 'dist'), 'junction');
  // These two led `procsync` to the release's source.
  writeFileSync(join(tree, 'tsconfig.json'), '{}');
  writeFileSync(
    join(tree, 'vitest.config.ts'),
    'export default { test: { testTimeout: 600_000, server: { deps: { external: [/dist/] } } } };',
  );
});

/** They compare a whole report with the release's, and its cure is now worded otherwise. */
const REWORDED = [
  'the hang is told as the README shows it',
  'examples/pathfinder.ts prints its story',
];

test.each([
  ['docs/snippets', 17],
  ['docs/tutorial', 1],
  ['docs/readme', 1],
  ['testing/runners', 5],
  ['examples/kernel', 4],
  ['ipc/examples', 5],
  ['net/example', 3],
  ['workers/example', 4],
])('its test/%s passes', (file, count) => {
  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
  const args = [vitest, 'run', '--reporter=json', `test/${file}.test.ts`];
  // In CI, Vitest writes no snapshot.
  const { stdout } = node(args, tree, { CI: 'true' });
  const [{ assertionResults, message }] = JSON.parse(stdout).testResults;
  const tests = assertionResults.filter(({ title }) => !REWORDED.includes(title));
  expect([message, ...tests.filter(({ status }) => status !== 'passed')]).toEqual(['']);
  expect(tests).toHaveLength(count);
});

test("the starter's test passes", () => {
  const { status, stdout } = node(['--test-reporter=tap', 'examples/starter/model.test.mjs'], tree);
  expect([status, stdout]).toEqual([0, expect.stringContaining('# pass 2')]);
});

test.runIf(process.platform === 'linux')('the example of a gate between processes runs', () => {
  const { status, stdout } = node(['--import', 'tsx', 'examples/shared-gate/main.ts'], tree);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/the total is 200\.\n.*wasAbandoned is true/),
  ]);
});

test("the example's page is bundled for a browser", () => {
  const { outputFiles, warnings } = buildSync({
    entryPoints: [join(tree, 'examples/uploads/page.tsx')],
    jsx: 'automatic',
    bundle: true,
    format: 'esm',
    write: false,
  });
  expect([warnings, outputFiles[0].text]).toEqual([
    [],
    expect.stringContaining('function runLive('),
  ]);
});
