import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from 'procsync';
import { expect, test } from 'vitest';
import { fourCoreBoot } from '../../examples/four-core-boot.js';
import framePipeline from '../../examples/frame-pipeline.js';
import { folderWith, procsync, ROOT } from '../support/command.js';
import { statisticsOf } from '../support/model.js';

test.each(['ALL', 'PAIR', 'NONE'] as const)(
  'four cores under %s make all six connections',
  (mode) => {
    for (let seed = 0; seed < 3; seed++) {
      const pairs = new Set();
      const observe = (events$) =>
        events$.subscribe(
          ({ type, processor, remote }) => type === 'ipcAttach' && pairs.add(processor + remote),
        );
      expect(simulate(fourCoreBoot(mode), { seed, observe })).toMatchObject({
        end: 'finished',
        findings: [],
      });
      expect(pairs.size).toBe(12);
    }
  },
);

test('the frame pipeline shows every frame, and gets every buffer back', () => {
  const result = simulate(framePipeline);
  expect([result.end, result.findings]).toEqual(['finished', []]);
  expect(statisticsOf(result, 'host.display').activations).toBe(30);
});

test('the hung boot is explained, and its cure works', () => {
  const hung = procsync(['run', 'examples/hung-boot.ts']);
  expect(hung.status).toBe(1);
  expect(hung.stdout).toContain('ipu is held in reset, and nobody has released it.');
  const model = readFileSync(join(ROOT, 'examples/hung-boot.ts'), 'utf8');
  const cured = model.replace(
    /(yield\* host.ipc.start\(\);)(\s+)(yield\* ipu.release\(\);)/,
    '$3$2$1',
  );
  expect(procsync(['run', 'cured.ts'], folderWith({ 'cured.ts': cured })).status).toBe(0);
});
