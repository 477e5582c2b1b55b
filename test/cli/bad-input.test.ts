import { expect, test } from 'vitest';
import { folderWith, modelText, procsync } from '../support/command.js';

/** Runs `model.ts`, expects a refusal with no stack trace, and gives its text on one line. */
function refusal(model: string | undefined, ...flags: string[]): string {
  const folder = folderWith(model === undefined ? {} : { 'model.ts': model });
  const { status, stderr } = procsync(['run', 'model.ts', ...flags], folder);
  expect(stderr).not.toMatch(/^\s+at |node_modules/m);
  expect(status).toBe(2);
  return stderr.replaceAll(/\s+/g, ' ');
}

test.each([
  ['is missing', undefined, /Cannot read the model model\.ts: there is no such file/],
  ['does not compile', modelText('cpu.task(;'), /does not compile.*model\.ts:4 cpu\.task\(;/],
  [
    'has no default export',
    modelText().replace('default', 'const radio ='),
    /no default export\. Add: export default radio;/,
  ],
  ['has a zero after each character', [...modelText()].join('\0'), /Save it as UTF-8/],
  ['imports a wrong name', "import { slep } from 'procsync';\nslep();", /model\.ts:1.*"sleep"/],
  ['imports a wrong subpath', "import 'procsync/nope';", /no module 'procsync\/nope'.*model\.ts:1/],
  [
    'has yield* in an arrow',
    modelText("cpu.task('t', () => { yield* work(1); });"),
    /Add the star/,
  ],
  [
    'has await in a thread',
    modelText("cpu.task('t', function* () { await work(1); });"),
    /not await/,
  ],
  ['awaits for ever', 'await new Promise(() => {});', /awaits something at its top level/],
  [
    'throws in a subscriber',
    modelText("system.events$.subscribe(() => JSON.parse('{'));"),
    /in a subscriber or a promise: SyntaxError.*model\.ts:4/,
  ],
  [
    'rejects a promise',
    modelText("void Promise.reject(new Error('late'));"),
    /Error: late model\.ts:4/,
  ],
  ['imports what Node lacks', "import 'node:nope';", /while it was loaded.*node:nope/],
  ['exports something else', 'export default () => {};', /is a function, not a system/],
  [
    'throws as it loads',
    "\nthrow new Error('oops');",
    /while it was loaded: Error: oops model\.ts:2/,
  ],
  ['throws in its builder', modelText('cpu.tsak();'), /in its builder: TypeError.*model\.ts:4/],
  [
    'uses a name twice',
    modelText("cpu.event('x');", "cpu.queue('x');"),
    /already taken by the event cpu\.x \(line 4\)\. model\.ts:5/,
  ],
])('a model that %s is refused', (_, model, message) => {
  expect(refusal(model)).toMatch(message);
});

test.each([
  [['--until', 'soon'], /Cannot read 'soon' as a duration/],
  [['--seed', '1.5'], /Give a whole number/],
  [['--seed', '1,5'], /Give a whole number/],
  [['--step-limit', '0'], /0 is not valid as a step limit/],
  [['--trace', './model.ts'], /would take the place of the source file/],
  [['--html', 'App.tsx'], /would take the place of the source file/],
  [['--trace', 'no/such/folder.jsonl'], /Cannot write the trace no\/such/],
])('%j is refused', (flags, message) => {
  expect(refusal(modelText(), ...flags)).toMatch(message);
});

test.each(['0', '257'])('check refuses %s workers', (jobs) => {
  const { status, stderr } = procsync(['check', 'model.ts', '--jobs', jobs], folderWith());
  expect([status, stderr]).toEqual([2, expect.stringContaining('from 1 to 256')]);
});

test('with --json, a refusal is still one object with a findings array', () => {
  const { status, stdout } = procsync(['run', 'missing.ts', '--json'], folderWith());
  expect(status).toBe(2);
  expect(JSON.parse(stdout)).toMatchObject({ error: { cure: 'Check the path.' }, findings: [] });
});
