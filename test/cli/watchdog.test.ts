import { expect, test } from 'vitest';
import { folderWith, procsyncProcess } from '../support/command.js';

const modelWith = (statement) => ({
  'model.ts': `
    import { defineSystem, sleep } from 'procsync';
    let runs = 0;
    export default defineSystem({ name: 'slow' }, (system) => {
      system.processor('cpu').task('main', function* () {
        yield* sleep(1);
        ${statement}
      });
    });`,
});

test(
  'a run that is kept off the CPU for longer than the limit is not failed',
  { tags: 'slow' },
  () => {
    const pause = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 6500)';
    const folder = folderWith(modelWith(`if (runs++ === 0) ${pause};`));
    const { status, stdout } = procsyncProcess(['run', 'model.ts'], folder);
    expect([status, stdout.split('\n')[0]]).toEqual([0, 'slow: ran to its end at 1ms (seed 1)']);
  },
);

test(
  'a check of a thread that never yields is inconclusive, and names it and the flag',
  { tags: 'slow' },
  () => {
    const folder = folderWith(modelWith('for (;;);'));
    const { status, stdout } = procsyncProcess(['check', 'model.ts'], folder);
    expect(status).toBe(3);
    expect(stdout).toMatch(/warning endless-loop[^]*while cpu\.main ran[^]*raise\s+--budget/);
  },
);
