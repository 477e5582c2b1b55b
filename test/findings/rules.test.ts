import assert from 'node:assert';
import { expect, test } from 'vitest';
import { linesOf, MS, onlyFinding, runCpu } from '../support/model.js';

const absorbing = (findings?) => (cpu) => {
  const ready = cpu.semaphore('ready', { mode: 'binary', findings });
  cpu.hwi('isr', { at: [1, 2, 3, 4] }, () => ready.post());
};

test('a post that a binary semaphore absorbs is a note, reported once with a count', () => {
  expect(onlyFinding(runCpu(absorbing()))).toMatchObject({
    kind: 'absorbed-post',
    severity: 'note',
    count: 3,
    time: 2 * MS,
    threads: ['cpu.isr'],
    objects: ['cpu.ready'],
  });
});

test("a system can change a kind's severity, and an object can overrule the system", () => {
  const system = { findings: { 'absorbed-post': 'error' } } as const;
  expect(onlyFinding(runCpu(absorbing(), { system })).severity).toBe('error');
  expect(runCpu(absorbing({ 'absorbed-post': 'allow' }), { system }).findings).toEqual([]);
});

test('a misspelt kind or severity gets a suggestion', () => {
  expect(() => runCpu(absorbing({ 'absorbed-posts': 'allow' }))).toThrow(/mean 'absorbed-post'/);
  expect(() => runCpu(absorbing({ 'absorbed-post': 'alow' }))).toThrow(/mean 'allow'/);
});

test('an exception that escapes a thread ends the run, so node:assert works in a model', () => {
  const outcome = runCpu((cpu, log) => {
    cpu.task('checker', { priority: 2 }, function* () {
      assert.equal(1 + 1, 3, 'bad sum');
    });
    cpu.task('other', function* () {
      log('ran');
    });
  });
  expect(outcome).toMatchObject({ end: 'failed', log: [] });
  expect(onlyFinding(outcome).message).toBe('cpu.checker threw AssertionError: bad sum');
  expect(linesOf(outcome.findings[0])).toEqual(["assert.equal(1 + 1, 3, 'bad sum');"]);
});

test('a lock that a thread holds at its end is reported, and released', () => {
  const outcome = runCpu((cpu, log) => {
    cpu.task('careless', () => cpu.disable('task'));
    cpu.task('next', function* () {
      log('ran');
    });
  });
  expect(outcome).toMatchObject({ kinds: ['gate-held-at-exit'], log: ['ran'] });
});

test.each(['allow', 'note'] as const)('what ends a run is an error, even if set to %s', (rule) => {
  const outcome = runCpu((cpu) => cpu.main(() => cpu.yield()), {
    system: { findings: { 'wrong-context': rule } },
  });
  expect(onlyFinding(outcome)).toMatchObject({ kind: 'wrong-context', severity: 'error' });
});
