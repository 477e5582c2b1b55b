import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, procsync, ROOT, slashed } from '../support/command.js';

test.each([
  ['audio', '2s', 0],
  ['pathfinder', '1s', 1],
  ['pathfinder-cured', '1s', 0],
])('examples/%s.ts prints its story', async (name, until, expected) => {
  const { status, stdout, stderr } = procsync(['run', `examples/${name}.ts`, '--until', until]);
  expect([status, stderr]).toEqual([expected, '']);
  await expect(slashed(stdout)).toMatchFileSnapshot(`output/${name}.txt`);
});

test.each([
  ["work('600us')", "work('2ms')", 'missed-deadline'],
  ['dsp.gateMutexPri(', 'dsp.gateMutex(', 'priority-inversion'],
])('the audio example with %s changed to %s has a %s, as it says', (from, to, kind) => {
  const model = readFileSync(join(ROOT, 'examples/audio.ts'), 'utf8').replace(from, to);
  const { stdout } = procsync(
    ['run', 'audio.ts', '--json', '--until', '2s'],
    folderWith({ 'audio.ts': model }),
  );
  expect(JSON.parse(stdout).findings.map((finding) => finding.kind)).toContain(kind);
});
