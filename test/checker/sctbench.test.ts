import { describe, expect, test } from 'vitest';
import { program } from '../../bench/sctbench/program.js';
import { CORRECT, SMOKE } from '../../bench/sctbench/suite.js';
import { kindsOf, searched } from './support.js';

test.each([
  ['arithmetic_prog', 'exception', 'the total is as expected'],
  ['din_phil2_sat', 'exception', 'not everyone has eaten'],
  ['din_phil3_sat', 'exception', 'not everyone has eaten'],
  ['din_phil4_sat', 'exception', 'not everyone has eaten'],
  ['din_phil5_sat', 'exception', 'not everyone has eaten'],
  ['din_phil6_sat', 'exception', 'not everyone has eaten'],
  ['din_phil7_sat', 'deadlock', 'waits for host.table, which it holds itself'],
  ['fsbench', 'exception', 'host.thread26 threw Error: the inode has a lock'],
  ['phase01', 'left-blocked', 'host.second waits for ever on host.x, held by host.first'],
  ['sync01', 'left-blocked', 'host.producer waits for ever on host.emptied'],
  ['sync02', 'left-blocked', 'host.producer waits for ever on host.emptied'],
])('the smoke program %s fails with %s', async (name, kind, words) => {
  const { verdict, findings } = await searched(SMOKE[name]);
  expect(verdict).toBe('failed');
  expect(findings[0]).toMatchObject({ kind, message: expect.stringContaining(words) });
});

test.each([
  'din_phil2_unsat',
  'din_phil3_unsat',
  'din_phil4_unsat',
  'lazy01_ok',
  'phase01_ok',
  'queue_ok',
  'sync01_ok',
])('the correct twin %s is proved', { tags: 'slow' }, async (name) => {
  expect(await searched(CORRECT[name])).toMatchObject({ verdict: 'passed', findings: [] });
});

describe("the ports' condition variable", () => {
  test('loses a signal that comes before the wait', async () => {
    const system = program('early', ({ mutex, condition, thread, joinable }) => {
      const [guard, ready] = [mutex('guard'), condition('ready')];
      const joinSignaller = joinable('signaller', () => ready.signal());
      thread('waiter', function* () {
        yield* joinSignaller();
        yield* guard.hold(() => ready.wait(guard));
      });
    });
    expect(kindsOf(await searched(system))).toEqual(['left-blocked']);
  });

  test('does not let a later waiter take the signal of an earlier one', async () => {
    const system = program('turns', ({ variable, mutex, condition, thread }) => {
      const [guard, turn] = [mutex('guard'), condition('turn')];
      const hasWaiter = variable('hasWaiter', false);
      function* meet() {
        if (yield* hasWaiter.read()) {
          yield* turn.signal();
          yield* turn.wait(guard);
        } else {
          yield* hasWaiter.write(true);
          yield* turn.wait(guard);
          yield* turn.signal();
        }
      }
      for (const name of ['a', 'b']) thread(name, () => guard.hold(meet));
    });
    expect(await searched(system)).toMatchObject({ verdict: 'passed', findings: [] });
  });
});
