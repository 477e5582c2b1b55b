import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, procsync } from '../support/command.js';
import { blocksOf } from './manual.js';

const codeOf = (language: string) =>
  blocksOf('docs/tutorials/firmware.md', language).map(({ code }) => code);

test('a reader who follows the tutorial sees what it shows', { tags: 'slow' }, () => {
  const [first, feature] = codeOf('ts');
  const [ran, hung, cured] = codeOf('text');
  const [before, after] = codeOf('diff')[0].match(/(?<=^[-+]).*/gm);
  const folder = folderWith();
  const file = join(folder, 'model.ts');

  /** `…` stands for what the tutorial leaves out. */
  function expectOf(model: string, command: string, status: number, shown: string) {
    writeFileSync(file, model);
    const exit = procsync(command.replace(/^check .*/, '$& --budget 10min').split(' '), folder);
    for (const part of shown.split('…')) expect(exit.stdout).toContain(part.trim());
    expect(exit.status).toBe(status);
  }

  procsync(['init'], folder);
  expect(readFileSync(file, 'utf8')).toBe(first);
  const run = 'run model.ts --until 1s';
  expectOf(first, run, 0, ran);
  expectOf(first.replace("'300us'", "'1.2ms'"), run, 1, 'missed-deadline');

  const tuned = first.replace(/\}\);\n$/, (end) => `\n${feature.replace(/^(?=.)/gm, '  ')}${end}`);
  expectOf(tuned, run, 0, 'tuner … No findings.');
  expectOf(tuned, 'check model.ts --html hang.html', 1, `${hung} … procsync run model.ts --replay`);
  expect(readFileSync(join(folder, 'hang.html'), 'utf8')).toContain('<title>');
  expectOf(tuned.replace(before, after), 'check model.ts', 0, cured);
});
