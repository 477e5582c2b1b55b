import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTrace } from 'procsync';
import { expect, test } from 'vitest';
import { folderWith, procsync, ROOT } from '../support/command.js';

function firstSnippet(page: string, language: string): string {
  const text = readFileSync(join(ROOT, 'docs', page), 'utf8');
  return text.split(`\`\`\`${language}`)[1].split('```')[0];
}

test.each(['run.md', 'kernel.md', 'findings.md', 'trace.md'])(
  'the model in %s runs clean',
  (page) => {
    const folder = folderWith({ 'model.ts': firstSnippet(page, 'ts') });
    const { status, stdout } = procsync(['run', 'model.ts', '--until', '1s'], folder);
    expect([status, stdout]).toEqual([0, expect.stringContaining('No findings.')]);
  },
);

test('the sample of the trace format reads as trace.md says', () => {
  expect(readTrace(firstSnippet('trace.md', 'jsonl'), { partial: true }).events).toEqual([
    { type: 'work', time: 2_000_000, duration: 300_000, thread: 'dsp.filter' },
  ]);
});
