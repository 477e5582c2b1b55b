import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, node, procsync, projectWith, CAN_LINK } from '../support/command.js';

test('in an empty folder it writes a model that runs clean, and a test that waits for an install', () => {
  const folder = folderWith();
  const { status, stdout } = procsync(['init'], folder);
  expect([status, readdirSync(folder).sort()]).toEqual([
    0,
    ['model.spec.mjs', 'model.test.mjs', 'model.ts', 'vitest.config.mjs'],
  ]);
  expect(stdout).toMatch(/node --test model\.test\.mjs .* once procsync is installed here/);
  expect(procsync(['run', 'model.ts', '--until', '1s'], folder).stdout).toContain('No findings.');
});

test(
  'where procsync is installed, the test passes as written, in a new folder too',
  { tags: 'slow' },
  () => {
    const folder = projectWith();
    const { stdout } = procsync(['init', 'my design'], folder);
    expect(stdout).toMatch(/node --test (['"])my design.model\.test\.mjs\1 +# test it\n/);
    const args = ['--test', '--test-reporter=tap', 'my design/model.test.mjs'];
    const tested = node(args, folder);
    expect([tested.status, tested.stdout]).toEqual([0, expect.stringContaining('# pass 2')]);
  },
);

test(
  'the test for Vitest passes for all time, by the plugin that the configuration has',
  { tags: 'slow' },
  () => {
    const folder = projectWith();
    const vitest = dirname(createRequire(import.meta.url).resolve('vitest/package.json'));
    symlinkSync(vitest, join(folder, 'node_modules/vitest'), 'junction');
    procsync(['init'], folder);
    const tested = node([join(vitest, 'vitest.mjs'), 'run', '--reporter=json'], folder);
    expect(JSON.parse(tested.stdout)).toMatchObject({ numPassedTests: 1, success: true });
  },
);

test('a configuration that is there is left alone, and it says what to add', () => {
  const folder = folderWith({ 'vite.config.ts': 'mine' });
  expect(procsync(['init'], folder).stdout).toContain('to the plugins in vite.config.ts');
  expect(readdirSync(folder)).not.toContain('vitest.config.mjs');
});

test.each(['model.ts', 'model.test.mjs'])('it writes nothing if %s is there', (name) => {
  const folder = folderWith({ [name]: 'mine' });
  const { status, stderr } = procsync(['init'], folder);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`${name} is there already`)]);
  expect(readdirSync(folder)).toEqual([name]);
  expect(readFileSync(join(folder, name), 'utf8')).toBe('mine');
});

test.runIf(CAN_LINK)('it does not write through a link that leads nowhere', () => {
  const folder = folderWith();
  symlinkSync('elsewhere.ts', join(folder, 'model.ts'));
  expect(procsync(['init'], folder).status).toBe(2);
  expect(readdirSync(folder)).toEqual(['model.ts']);
});

test('a folder that is a file is refused by name', () => {
  const { status, stderr } = procsync(['init', 'notes'], folderWith({ notes: '' }));
  expect([status, stderr]).toEqual([2, expect.stringContaining('notes: a file has that name')]);
});
