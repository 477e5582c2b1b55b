import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { defineSystem } from 'procsync';
import { check, CheckError } from 'procsync/testing';
import { expect, test } from 'vitest';
import { blocksOf } from '../../scripts/manual.js';
import { node, projectWith, ROOT } from '../support/command.js';

const [model, mutex] = ['check', 'testing'].map(
  (page) => blocksOf(`docs/reference/${page}.md`, 'ts')[0].code,
);

/** Runs a test file under `node:test`, in a project that has the built package installed. */
function nodeTest(text: string) {
  const cwd = projectWith({ 'user.test.mjs': text });
  symlinkSync(
    join(ROOT, 'node_modules/async-mutex'),
    join(cwd, 'node_modules/async-mutex'),
    'junction',
  );
  return node(['--test', '--test-reporter=spec', 'user.test.mjs'], cwd);
}

test('under node:test, the snippets of the manual pass', { tags: 'slow' }, () => {
  const [checked, locked] = [model, mutex].map(nodeTest);
  expect([checked.status, checked.stdout]).toEqual([
    0,
    expect.stringContaining('no schedule hangs'),
  ]);
  expect([locked.status, locked.stdout]).toEqual([
    0,
    expect.stringContaining('The gate (fair) passed'),
  ]);
});

test(
  'under node:test, a broken model and a broken lock fail with their reports',
  { tags: 'slow' },
  () => {
    const hung = nodeTest(model.replace('yield* ready.post();', 'yield* ready.pend();'));
    expect([hung.status, hung.stdout]).toEqual([1, expect.stringContaining('replay(system,')]);
    const stuck = nodeTest(
      mutex.replace('checkGate(create)', 'checkGate(create, { reentrant: true })'),
    );
    expect([stuck.status, stuck.stdout]).toEqual([
      1,
      expect.stringContaining('fails at step 2: not-reentrant'),
    ]);
  },
);

test('under Vitest, check rejects a model that hangs', async () => {
  const system = defineSystem({ name: 'stuck' }, (system) => {
    const cpu = system.processor('cpu');
    const never = cpu.semaphore('never');
    cpu.task('reader', function* () {
      yield* never.pend();
    });
  });
  await expect(check(system)).rejects.toThrow(CheckError);
});

test(
  'the example finds what the manual says of async-mutex and async-sema',
  { tags: 'slow' },
  () => {
    const { stdout } = node(['--import', 'tsx', 'examples/lock-libraries.ts']);
    expect(stdout.match(/^# .*|(?<=fails at step \d+: ).*/gm)).toEqual([
      "# Is async-mutex's Mutex fair, with priorities? Yes.",
      '# Does its tryAcquire keep the order? Yes.',
      '# Is it re-entrant? No.',
      'not-reentrant',
      '# Can cancel() end one wait? No.',
      'exception',
      "# Is async-mutex's Semaphore fair, with priorities and posts? Yes.",
      '# Is async-sema fair, with tries and posts? Yes.',
      '# And with a long queue? Yes.',
      '# Does new Sema(1) stay a mutex after a spare release? No.',
      'over-admission',
    ]);
  },
);
