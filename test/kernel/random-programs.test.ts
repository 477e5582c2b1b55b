import fc from 'fast-check';
import { simulate } from 'procsync';
import { expect, test } from 'vitest';
import { designs, modelOf } from './random-programs.js';

test('no program, however wrong, breaks the kernel or its statistics', { tags: 'slow' }, () => {
  fc.assert(
    fc.property(designs, (design) => {
      const { findings, threads, time } = simulate(modelOf(design), { until: 30, stepLimit: 2000 });
      expect(findings.filter(({ kind }) => kind === 'exception')).toEqual([]);
      expect(JSON.stringify(findings.map(({ message }) => message))).not.toMatch(/undefined|NaN/);
      expect(threads.reduce((sum, { cpuTime }) => sum + cpuTime, 0)).toBeLessThanOrEqual(time);
      expect(
        threads.filter(({ response }) => response?.least < 0 || response?.worst > time),
      ).toEqual([]);
    }),
    { seed: 6, numRuns: 60 },
  );
});
