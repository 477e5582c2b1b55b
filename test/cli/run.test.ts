import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTrace } from 'procsync';
import { expect, test } from 'vitest';
import { folderWith, modelText, procsync, procsyncProcess, slashed } from '../support/command.js';

const BLINK = modelText(
  "console.log('built');",
  "cpu.hwi('led', { every: '1s' }, () => work({ min: '1us', max: '9us' }));",
);

test('--json prints one object and nothing else, and --seed, --until and --trace apply', () => {
  const folder = folderWith({ 'model.ts': BLINK });
  const flags = ['--json', '--seed', '7', '--until', '2.5 s', '--trace', 'out.jsonl'];
  const { status, stdout, stderr } = procsync(['run', 'model.ts', ...flags], folder);
  expect([status, stderr]).toEqual([0, 'built\n']);
  expect(JSON.parse(stdout)).toMatchObject({
    seed: 7,
    time: 2.5e9,
    end: 'until',
    findings: [],
    threads: [{ thread: 'cpu.led', activations: 2 }],
  });
  const { header, events } = readTrace(readFileSync(join(folder, 'out.jsonl')));
  expect(header.seed).toBe(7);
  expect(events.find(({ type }) => type === 'call')).toMatchObject({
    site: { file: slashed(join(folder, 'model.ts')), line: 5 },
  });
});

test.each(['1,234', '1_234'])('the number %s may have its thousands grouped', (seed) => {
  const folder = folderWith({ 'model.ts': modelText() });
  expect(procsync(['run', 'model.ts', '--seed', seed], folder).stdout).toContain('(seed 1234)');
});

test('an endless run says that it was cut by default, and a pipe gets no colour', () => {
  const folder = folderWith({ 'model.ts': BLINK });
  const { status, stdout } = procsyncProcess(['run', 'model.ts'], folder, { FORCE_COLOR: '1' });
  expect(status).toBe(0);
  expect(stdout).toContain('cut at 10s by default');
  expect(stdout).not.toContain('\u001b');
});

test("a warning exits 0, and a user's control characters stay text", () => {
  const model = modelText(
    "cpu.task('hog', { priority: 2 }, () => work('2s'));",
    "cpu.task('\\u001b[31mmeek', () => work(1));",
  );
  const { status, stdout } = procsync(['run', 'model.ts'], folderWith({ 'model.ts': model }));
  expect(status).toBe(0);
  expect(stdout).toContain('warning starvation');
  expect(stdout).not.toContain('\u001b');
});

test('a quoted line has a space for its tabs', () => {
  const model = modelText("cpu.task('t', function* () {\n\tyield* work(-1);\t\t// why\n});");
  const { stdout } = procsync(['run', 'model.ts'], folderWith({ 'model.ts': model }));
  expect(stdout).toContain('yield* work(-1); // why');
});

test('a model may span files, be saved as UTF-16, and use RxJS, in a CommonJS package', () => {
  const folder = folderWith({
    'package.json': '{ "type": "commonjs" }',
    'my models/job.ts': [
      "import { sleep } from 'procsync';",
      'export function* job(ticks: number) {',
      '  yield* sleep(ticks);',
      '}',
    ].join('\r\n'),
    'my models/model.js': Buffer.from(
      `\uFEFFimport { job } from './job.js'; import { count } from 'rxjs';\r\n${modelText(
        "system.events$.pipe(count()).subscribe(() => console.log('complete'));",
        "cpu.task('µ', () => job(-1));",
      )}`,
      'utf16le',
    ),
  });
  const { status, stdout } = procsync(['run', 'my models/model.js'], folder);
  expect(status).toBe(1);
  expect(stdout).toContain('complete\n');
  expect(stdout).toContain(`cpu.µ in job  ${join('my models', 'job.ts')}:3  yield* sleep(ticks);`);
});

test('a thread that never yields is stopped, and named', { tags: 'slow' }, () => {
  const model = modelText(
    "cpu.task('stuck', function* () {",
    '  yield* sleep(1);',
    '  for (;;);',
    '});',
  );
  const { status, stdout } = procsyncProcess(
    ['run', 'model.ts'],
    folderWith({ 'model.ts': model }),
  );
  expect(status).toBe(1);
  expect(stdout).toContain('cpu.stuck ran for 5 s of real time without yielding.');
  expect(stdout).toContain('model.ts:5');
});

test('a model may use require and module.exports', () => {
  const model = [
    "const { defineSystem, work } = require('procsync');",
    "module.exports = defineSystem({ name: 'old' }, (system) => {",
    "  system.processor('cpu').task('t', () => work(2));",
    '});',
  ].join('\n');
  const { status, stdout } = procsync(['run', 'model.js'], folderWith({ 'model.js': model }));
  expect([status, stdout.split('\n')[0]]).toEqual([0, 'old: ran to its end at 2ms (seed 1)']);
});

test('a JSON file that a model imports may be saved as UTF-16 too', () => {
  const folder = folderWith({
    'names.json': Buffer.from('\uFEFF{ "task": "µ" }', 'utf16le'),
    'model.ts': `import names from './names.json';\n${modelText("cpu.task(names.task, () => work('1ms'));")}`,
  });
  const { stdout } = procsync(['run', 'model.ts', '--json'], folder);
  expect(JSON.parse(stdout).threads).toMatchObject([{ thread: 'cpu.µ' }]);
});

test.each([
  ['a finding', modelText("const s = cpu.semaphore('s');", "cpu.task('t', () => s.pend());"), 1],
  ['a model that prints', BLINK, 0],
  ['a model that awaits for ever', 'await new Promise(() => {});', 2],
  ['a model that exits', "console.log('bye'); process.exit(9);", 9],
])('with %s, a process of its own ends as the command in this process does', (_, model, status) => {
  const [args, folder] = [['run', 'model.ts', '--json'], folderWith({ 'model.ts': model })];
  const exit = procsyncProcess(args, folder);
  expect(exit.status).toBe(status);
  expect(procsync(args, folder)).toEqual(exit);
});
