import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ensureString } from 'ensure-string';
import { formats } from './formats.js';

const tally = { passed: 0, failed: 0, skipped: 0 };

function firstDifference(expected, actual, path = '') {
  const isNested = [expected, actual].every((value) => typeof value === 'object' && value !== null);
  if (isNested && JSON.stringify(expected).length > 100) {
    for (const key of new Set([...Object.keys(expected), ...Object.keys(actual)])) {
      if (isDeepStrictEqual(expected[key], actual[key])) continue;
      return firstDifference(expected[key], actual[key], `${path}/${key}`);
    }
  }
  return `at ${path || '/'}, expected ${JSON.stringify(expected)} but got ${JSON.stringify(actual)}`;
}

function fail(place, why) {
  tally.failed++;
  console.log(`FAIL ${place}: ${why}`);
}

function judge(line, place) {
  let name = '';
  try {
    const recorded = JSON.parse(line);
    const format = formats.find((each) => each.recognises(Object(recorded)));
    if (!format) return fail(place, 'this is not a kernel, heap, Ipc or route case');
    name = ` ${recorded.id ?? recorded.name}`;
    const outcome = format.run(recorded);
    if ('skipped' in outcome) {
      tally.skipped++;
      console.log(`SKIP ${place}${name}: ${outcome.skipped}`);
    } else if (isDeepStrictEqual(outcome.expected, outcome.actual)) tally.passed++;
    else fail(place + name, firstDifference(outcome.expected, outcome.actual));
  } catch (error) {
    fail(place + name, error.message);
  }
}

function judgeFile(file) {
  let text;
  try {
    text = ensureString(readFileSync(resolve(process.env.INIT_CWD ?? '.', file)));
  } catch (error) {
    return fail(file, `cannot be read (${error.code})`);
  }
  if (text.trim() === '') return fail(file, 'holds no cases');
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (line.trim() !== '') judge(line, `${file}:${index + 1}`);
  }
}

const files = process.argv.slice(2);
if (files.length === 0) {
  console.error('Usage: npm run -s conformance -- <file.jsonl>...');
  process.exit(2);
}
files.forEach(judgeFile);
const skipped = tally.skipped > 0 ? `, ${tally.skipped} skipped` : '';
console.log(`${tally.passed} passed, ${tally.failed} failed${skipped}`);
process.exitCode = tally.failed > 0 ? 1 : 0;
