import { test } from 'vitest';
import { blocksOf, PAGES } from '../../scripts/manual.js';
import { runSnippet } from '../docs/reader.js';
import { freshKey, startRedis } from './fixtures.js';

const snippets = PAGES.flatMap((page) =>
  blocksOf(page, 'ts').map(({ line, code }) => ({ code, place: `${page}:${line}` })),
).filter(({ code }) => code.includes("'procsync/process'"));

test.each(snippets)('the script at $place runs, and prints what it says', async ({ code }) => {
  const { url } = await startRedis();
  runSnippet({ code: code.replace('0x1234', String(freshKey())) }, { REDIS_URL: url });
});
