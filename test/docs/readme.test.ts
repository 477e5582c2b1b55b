import { expect, test } from 'vitest';
import { folderWith, procsync } from '../support/command.js';
import { blocksOf } from './manual.js';

const [model] = blocksOf('README.md', 'ts');
const session = blocksOf('README.md', 'text').find(({ code }) => code.includes('boot.ts'));
const [prompt, ...report] = session.code.split('\n');

/** Runs a command line of the README beside its model. */
function typed(line: string) {
  return procsync(line.split('procsync ')[1].split(' '), folderWith({ 'boot.ts': model.code }));
}

test('the hang is told as the README shows it', () => {
  expect(typed(prompt)).toMatchObject({ status: 1, stdout: report.join('\n') });
});

test("the README's token replays that hang", () => {
  expect(typed(report.find((line) => line.includes('--replay')))).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('dsp.main waits for ever on dsp.go'),
  });
});
