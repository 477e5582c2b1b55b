import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTrace } from 'procsync';
import { toPerfetto } from 'procsync/viewers';
import { describe, expect, test } from 'vitest';
import { folderWith, procsync, ROOT } from '../support/command.js';

// If a change breaks one of these, mend the change: users have such files in their bug reports.
describe('what the first release wrote', () => {
  const stored = (name: string) => readFileSync(join(ROOT, 'test/fixtures/v1', name), 'utf8');
  const hang = { kind: 'left-blocked', threads: ['dsp.main'], sites: [{ line: 17 }] };

  test('its trace reads to the end, with its charts, calls and finding', () => {
    const trace = readTrace(stored('trace.jsonl'));
    expect(trace.header).toMatchObject({ version: 1, system: 'stored' });
    expect(trace.events.map(({ type }) => type)).toEqual(
      expect.arrayContaining(['chart', 'transition', 'switch', 'acquire', 'ipcAttach']),
    );
    expect(trace.events.findLast(({ type }) => type === 'block')).toMatchObject({
      time: 2_000_000,
      thread: 'dsp.main',
      on: 'dsp.go',
    });
    expect(trace.events.at(-1)).toMatchObject({ type: 'end', findings: [hang] });
    expect(toPerfetto(trace)).toContain('left-blocked');
  });

  test('its trace becomes a page of the inspector', () => {
    const folder = folderWith({ 'trace.jsonl': stored('trace.jsonl') });
    const { status, stderr } = procsync(['inspect', 'trace.jsonl', '--html', 'page.html'], folder);
    expect([status, stderr]).toEqual([0, '']);
    expect(readFileSync(join(folder, 'page.html'), 'utf8')).toContain('stored');
  });

  test('its token replays the same hang, with its parameter, from any folder', () => {
    const args = ['run', 'model.ts', '--json', '--replay', stored('token.txt').trim()];
    const { status, stdout, stderr } = procsync(
      args,
      folderWith({ 'model.ts': stored('model.ts') }),
    );
    expect([status, stderr]).toEqual([1, '']);
    expect(JSON.parse(stdout)).toMatchObject({ parameters: { event: 12 }, findings: [hang] });
  });
});
