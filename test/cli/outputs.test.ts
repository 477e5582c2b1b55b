import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readTrace } from 'procsync';
import { folderWith, modelText, procsync, procsyncProcess, CAN_LINK } from '../support/command.js';

const DATA = '{ "ticks": 2 }';
const OLD = 'an earlier result\n';
const TASK = ["system.parameter('n', 1);", "cpu.task('t', () => work(1));"];
const SWEEP = ['run', 'model.ts', '--sweep', 'n=1..2', '--seeds', '1', '--jobs', '1'];
const IMPORTER = `import data from './data.json';\nvoid data.ticks;\n${modelText(...TASK)}`;
const SCRIPT = "xdc.useModule('ti.sysbios.knl.Task').create('&pump', { priority: 3 });";

const textOf = (folder: string, name: string) => fs.readFileSync(join(folder, name), 'utf8');
const oneLine = (text: string) => text.replaceAll(/\s+/g, ' ');

function expectKept(folder: string, args: string[], input = 'data.json', run = procsync): void {
  const before = textOf(folder, input);
  const { status, stderr } = run(args, folder);
  expect(oneLine(stderr)).toContain(`would take the place of the input file ${input}.`);
  expect([status, textOf(folder, input)]).toEqual([2, before]);
}

describe('no output overwrites an input', () => {
  test.each([
    [['run', 'model.ts', '--trace']],
    [['run', 'model.ts', '--html']],
    [['run', 'model.ts', '--pcap']],
    [[...SWEEP, '--csv']],
    [['check', 'model.ts', '--html']],
    [['inspect', 'model.ts', '--html']],
    [['inspect', 'model.ts', '--perfetto']],
  ])('%j spares a file that the model imports', (args) => {
    expectKept(folderWith({ 'model.ts': IMPORTER, 'data.json': DATA }), [...args, 'data.json']);
  });

  test.runIf(CAN_LINK).each([
    ['a symbolic link', (folder) => fs.symlinkSync('data.json', join(folder, 'out')), 'out'],
    ['a hard link', (folder) => fs.linkSync(join(folder, 'data.json'), join(folder, 'out')), 'out'],
    [
      'a linked folder',
      (folder) => fs.symlinkSync('.', join(folder, 'here'), 'dir'),
      'here/./data.json',
    ],
  ])('%s to an input is that input', (_, link, path) => {
    const folder = folderWith({ 'model.ts': IMPORTER, 'data.json': DATA });
    link(folder);
    expectKept(folder, ['run', 'model.ts', '--trace', path]);
  });

  const COMPUTED = "['./data', 'json'].join('.')";
  const URL_OF_IT = `new URL(${COMPUTED}, import.meta.url)`;

  test.each([
    ['an import that is unused', "import data from './data.json';"],
    ['import()', "await import('./data.json');"],
    ['import() of a computed name', `await import(${URL_OF_IT}, { with: { type: 'json' } });`],
    ['require of a computed name', `require(${COMPUTED});`],
    ['readFileSync', `import { readFileSync } from 'node:fs'; readFileSync(${URL_OF_IT});`],
    ['readFile', `import { readFile } from 'node:fs/promises'; await readFile(${URL_OF_IT});`],
  ])('a file that is reached by %s is an input', (_, line) => {
    const folder = folderWith({ 'model.ts': `${line}\n${modelText(...TASK)}`, 'data.json': DATA });
    expectKept(folder, ['run', 'model.ts', '--trace', 'data.json']);
  });

  // Each has its own process, in which no earlier command has begun to watch what is read.
  test.each([
    [['run', 'model.ts', '--trace']],
    [[...SWEEP, '--csv']],
    [['inspect', 'model.ts', '--perfetto']],
  ])('%j spares a file that a thread reads only after many events', { tags: 'slow' }, (args) => {
    const model = modelText(
      "system.parameter('n', 1);",
      "cpu.task('t', function* () {",
      '  for (let i = 0; i < 3000; i++) yield* work(1);',
      `  yield* work(require(${COMPUTED}).ticks);`,
      '});',
    );
    const folder = folderWith({ 'model.ts': model, 'data.json': DATA });
    expectKept(folder, [...args, 'data.json'], 'data.json', procsyncProcess);
  });

  test("the compiler's settings are an input", () => {
    const folder = folderWith({ 'src/model.ts': modelText(), 'tsconfig.json': '{}' });
    expectKept(folder, ['run', 'src/model.ts', '--trace', 'tsconfig.json'], 'tsconfig.json');
  });

  test('a trace that is being read is an input', () => {
    const folder = folderWith({ 'model.ts': modelText(...TASK) });
    procsync(['run', 'model.ts', '--trace', 'run.jsonl'], folder);
    fs.linkSync(join(folder, 'run.jsonl'), join(folder, 'run.html'));
    expectKept(folder, ['inspect', 'run.jsonl', '--html', 'run.html'], 'run.jsonl');
  });

  test.runIf(CAN_LINK).each(['app.cfg', 'tasks.xs', 'project.json'])(
    '--emit --force spares %s',
    (input) => {
      const folder = folderWith({
        'project.json': '{ "scripts": ["app.cfg"] }',
        'app.cfg': "xdc.loadCapsule('tasks.xs');",
        'tasks.xs': SCRIPT,
      });
      fs.symlinkSync(input, join(folder, 'out.ts'));
      const args = ['config', '--project', 'project.json', '--emit', 'out.ts', '--force'];
      expectKept(folder, args, input);
    },
  );

  test.runIf(CAN_LINK)('two names for one new file are refused, and it is not made', () => {
    const folder = folderWith({ 'model.ts': modelText() });
    fs.symlinkSync('one', join(folder, 'two'));
    const { stderr } = procsync(['run', 'model.ts', '--trace', 'one', '--html', 'two'], folder);
    expect(stderr).toContain('--html would take the place of the output file two.');
    expect(fs.readdirSync(folder).sort()).toEqual(['model.ts', 'two']);
  });
});

describe('an earlier output', () => {
  test.each([
    ['the builder throws', modelText('cpu.tsak();'), []],
    ['the token is damaged', modelText(), ['--replay', 'ps1.nonsense']],
    ['a parameter is unknown', modelText(...TASK), ['--set', 'm=1']],
    ['another output cannot be written', modelText(), ['--html', 'no/such.html']],
  ])('stays, and no new one appears, if %s', (_, model, flags) => {
    const folder = folderWith({ 'model.ts': model, 'run.jsonl': OLD });
    const args = ['run', 'model.ts', '--trace', 'run.jsonl', '--pcap', 'run.pcap', ...flags];
    expect(procsync(args, folder).status).toBe(2);
    expect(textOf(folder, 'run.jsonl')).toBe(OLD);
    expect(fs.readdirSync(folder).sort()).toEqual(['model.ts', 'run.jsonl']);
  });

  test.runIf(CAN_LINK)(
    'is replaced whole, through its link, by a run that ends',
    { tags: 'slow' },
    () => {
      const model = modelText("cpu.task('t', function* () { for (;;) yield* work(1); });");
      const folder = folderWith({ 'model.ts': model, 'old.jsonl': OLD.repeat(200_000) });
      fs.symlinkSync('old.jsonl', join(folder, 'link.jsonl'));
      for (const name of ['link.jsonl', 'new.jsonl']) {
        const args = ['run', 'model.ts', '--until', '30s', '--trace', name];
        expect(procsync(args, folder).status).toBe(0);
      }
      const text = textOf(folder, 'old.jsonl');
      expect(text.length).toBeGreaterThan(2 ** 20);
      expect(text === textOf(folder, 'new.jsonl')).toBe(true);
      expect(readTrace(text).events.at(-1)).toMatchObject({ type: 'end' });
    },
  );
});

test.each([
  [['run', 'model.ts', '--html', 'no/such.html']],
  [['check', 'model.ts', '--html', 'no/such.html']],
  [['check', 'model.ts', '--html', '.']],
  [['inspect', 'model.ts', '--perfetto', 'x'.repeat(300)]],
  [['config', 'model.ts', '--emit', 'no/such.ts']],
])('%j is refused before anything is loaded', (args) => {
  const { status, stderr } = procsync(args, folderWith({ 'model.ts': 'process.exit(9);' }));
  expect([status, stderr]).toEqual([2, expect.stringContaining('Cannot write')]);
});

describe.runIf(fs.existsSync('/dev/full'))('on a disk that fills up', () => {
  test.each([
    [['run', 'model.ts', '--trace'], 'No findings', 2],
    [['run', 'stuck.ts', '--pcap'], 'left-blocked', 1],
    [[...SWEEP, '--csv'], 'smallest', 2],
    [['check', 'model.ts', '--html'], 'passed', 2],
    [['check', 'stuck.ts', '--html'], '--replay ps1.', 1],
    [['config', 'app.cfg', '--force', '--emit'], 'pump', 2],
  ])('%j still prints its result', (args, words, expected) => {
    const folder = folderWith({
      'model.ts': modelText(...TASK),
      'stuck.ts': modelText(
        "const never = cpu.semaphore('never');",
        "cpu.task('t', () => never.pend());",
      ),
      'app.cfg': SCRIPT,
    });
    const output = args[0] === 'config' ? 'full.ts' : 'full';
    fs.symlinkSync('/dev/full', join(folder, output));
    const { status, stdout, stderr } = procsync([...args, output], folder);
    expect(stdout).toContain(words);
    expect(stdout).not.toContain('Wrote');
    expect([status, stderr]).toEqual([expected, expect.stringContaining('the disk is full')]);
  });
});

test('a folder that goes during a search costs the page, and not the verdict', () => {
  const model = modelText("require('node:fs').rmSync('out', { recursive: true, force: true });");
  const folder = folderWith({ 'model.ts': model, 'out/note': '' });
  const { stdout, stderr } = procsync(['check', 'model.ts', '--json', '--html', 'out/a'], folder);
  expect(JSON.parse(stdout).verdict).toBe('passed');
  expect(stderr).toContain('Cannot write the page out/a');
});
