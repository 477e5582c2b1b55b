import fc from 'fast-check';
import { test } from 'vitest';
import * as generated from '../checker/generated.js';
import { expectUndoable } from '../support/undo.js';
import * as random from './random-programs.js';

test(
  'a run of several cores that is undone and continued gives the same trace',
  { tags: 'slow' },
  () => {
    fc.sample(generated.designs, { seed: 3, numRuns: 40 }).forEach((design, seed) =>
      expectUndoable(generated.modelOf(design).system, {
        seed,
        until: '3ms',
        moves: 300,
      }),
    );
  },
);

test('so does a run of programs that misuse, create and delete objects', { tags: 'slow' }, () => {
  fc.sample(random.designs, { seed: 3, numRuns: 40 }).forEach((design, seed) =>
    expectUndoable(random.modelOf(design), { seed, until: 30, moves: 400 }),
  );
});
