import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isInside, readText } from '../../host/files.js';
import { folderWith, modelText, procsync } from '../support/command.js';

const TEXT = '// Größe: 5 µs\n';
const utf16 = () => Buffer.from(`\uFEFF${TEXT}`, 'utf16le');

test.each([
  ['UTF-8', TEXT],
  ['UTF-8 with a byte order mark', `\uFEFF${TEXT}`],
  ['UTF-16', utf16()],
  ['big-endian UTF-16', utf16().swap16()],
  ['Latin-1', Buffer.from(TEXT, 'latin1')],
])('a file in %s gives its text', (_, content) => {
  expect(readText(join(folderWith({ file: content }), 'file'), 'the file')).toBe(TEXT);
});

test.each([
  ['/a/b', true],
  ['/a/b/c', true],
  ['/a/b/..c/d', true],
  ['/a', false],
  ['/a/bc', false],
  ['/a/b/../c', false],
])('whether %s is inside /a/b is %s', (path, expected) => {
  expect(isInside('/a/b', path)).toBe(expected);
});

test.each([
  [
    'exits in a thread',
    modelText("system.parameter('n', 1);", 'process.exit(0);'),
    'ended its process',
  ],
  ['exits as it loads', 'process.exit(0);', 'ended its process'],
  ['awaits for ever', 'await new Promise(() => {});', 'awaits something at its top level'],
  ['throws as it loads', "throw new Error('oops');", 'while it was loaded: Error: oops'],
])('a sweep of a model that %s says so', { tags: 'slow' }, (_, model, words) => {
  const args = ['run', 'model.ts', '--sweep', 'n=1..3', '--jobs', '2'];
  const { status, stderr } = procsync(args, folderWith({ 'model.ts': model }));
  expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
});
