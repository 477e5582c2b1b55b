import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, modelText, procsync, slashed } from '../support/command.js';

/** A sample comes each 700 µs and all are taken each 5 ms, so up to ⌈5000 / 700⌉ = 8 wait. */
const BURSTY = modelText(
  "const buffers = system.parameter('buffers', 4);",
  "const every = system.parameter('every', '700us');",
  "const samples = cpu.mailbox(system.parameter('name', 'samples'), { capacity: buffers });",
  "cpu.hwi('adc', { every }, function* () {",
  "  console.log('noise');",
  "  if (!(yield* samples.post(0, 0))) throw new Error('full');",
  '});',
  "cpu.task('drain', function* () {",
  '  for (;;) {',
  "    yield* sleep('5ms');",
  '    while ((yield* samples.pend(0)) !== undefined);',
  '  }',
  '});',
);
const run = (args, model = BURSTY, folder = folderWith({ 'model.ts': model })) =>
  procsync(['run', 'model.ts', '--until', '40ms', ...args], folder);

test(
  'a sweep names the size that was worked out on paper, in JSON and in CSV',
  { tags: 'slow' },
  () => {
    const folder = folderWith({ 'model.ts': BURSTY });
    const { status, stdout } = run(
      ['--sweep', 'buffers=0..10', '--json', '--csv', 'rows.csv'],
      BURSTY,
      folder,
    );
    const { smallest, rows, seeds, findings } = JSON.parse(stdout);
    expect([status, smallest, seeds, findings]).toEqual([0, 8, [1, 2, 3, 4, 5], []]);
    expect(rows.map(({ peak }) => peak['cpu.samples'])).toEqual([
      undefined,
      1,
      2,
      3,
      4,
      5,
      6,
      7,
      8,
      8,
      8,
    ]);
    expect(rows[0].errors).toEqual(['model-error']);
    const lines = readFileSync(join(folder, 'rows.csv'), 'utf8').split('\n');
    expect([lines[0], lines[8], lines[9]]).toEqual([
      'buffers,seeds,failed,smallest,errors,warnings,lost interrupts,load cpu,peak cpu.samples,refusals cpu.samples',
      '7,5,5,false,exception,,0,0,7,1',
      '8,5,0,true,,,0,0,8,0',
    ]);
  },
);

test(
  'one seed that fails rules a value out, however many workers there are',
  { tags: 'slow' },
  () => {
    const model = modelText(
      "const limit = system.parameter('limit', 0);",
      "cpu.task('task', function* () { if ((yield* choose([1, 2, 3])) > limit) throw new Error('over'); });",
    );
    const [alone, shared] = ['1', '3'].map((jobs) =>
      JSON.parse(
        run(['--sweep', 'limit=3,1,2', '--seeds', '12', '--jobs', jobs, '--json'], model).stdout,
      ),
    );
    const failuresOf = ({ rows }) => rows.map(({ value, failedSeeds }) => [value, failedSeeds]);
    expect(failuresOf(shared)).toEqual(failuresOf(alone));
    expect(alone.smallest).toBe(3);
    expect(alone.rows[1].failedSeeds.length).toSatisfy((count) => count > 0 && count < 12);
  },
);

test(
  'with no value that is clean it exits 1, and its command repeats a failure',
  { tags: 'slow' },
  () => {
    const folder = folderWith({ 'model.ts': BURSTY });
    const { status, stdout } = run(
      ['--sweep', 'every=0.1ms..0.3ms:0.1ms', '--set', 'buffers=9'],
      BURSTY,
      folder,
    );
    expect([status, stdout]).toEqual([
      1,
      expect.stringContaining('Every value of every has an error.'),
    ]);
    const [, command] = /To see it: procsync (.*)/.exec(stdout);
    const again = procsync([...command.split(' '), '--json'], folder);
    expect(JSON.parse(again.stdout)).toMatchObject({
      parameters: { buffers: 9, every: '0.3ms' },
      findings: [{ kind: 'exception' }],
    });
  },
);

test.skipIf(sep === '\\')(
  'its command quotes a backslash, which a shell would drop',
  { tags: 'slow' },
  () => {
    const { stdout } = run(['--sweep', 'buffers=1', '--seeds', '1', '--set', 'name=a\\b']);
    expect(stdout).toContain("--set name='a\\b' ");
  },
);

test('names stay text in CSV', { tags: 'slow' }, () => {
  const { stdout } = run(['--sweep', 'name==1+1,@"x";y', '--seeds', '1', '--csv']);
  const [heading, ...rows] = stdout.split('\n');
  expect(heading).toContain(',peak cpu.=1+1,"peak cpu.@""x"";y",');
  expect(rows.map((row) => row.split(',')[0])).toEqual(["'=1+1", `"'@""x"";y"`, '']);
});

test('check and inspect take --set, and a replay needs none', { tags: 'slow' }, () => {
  const folder = folderWith({ 'model.ts': BURSTY });
  const found = procsync(['check', 'model.ts', '--set', 'buffers=2', '--json'], folder);
  const again = procsync(['run', 'model.ts', '--replay', JSON.parse(found.stdout).replay], folder);
  expect([again.status, again.stdout]).toEqual([1, expect.stringContaining('buffers=2')]);
  const page = procsync(
    ['inspect', 'model.ts', '--set', 'buffers=two', '--html', 'run.html'],
    folder,
  );
  expect([page.status, page.stderr]).toEqual([2, expect.stringContaining('It is a number')]);
});

test.each([
  [['--set', 'bufers=3'], "Did you mean 'buffers'?"],
  [['--set', 'buffers'], 'name=value'],
  [['--sweep', 'bufers=2..4'], "Did you mean 'buffers'?"],
  [['--sweep', 'buffers=2,many'], "cannot be 'many'"],
  [['--sweep', 'buffers=-3..0'], 'cannot have the capacity -3'],
  [['--sweep', 'buffers=16..2'], 'The range is empty'],
  [['--sweep', 'buffers='], 'A value is missing'],
  [['--sweep', 'buffers=1..99999999999'], 'up to 1,000'],
  [['--sweep', 'buffers=1..4:0'], 'above 0'],
  [['--sweep', 'every=1us..4ms'], 'one unit'],
  [['--sweep', 'buffers=1..4', '--set', 'buffers=2'], 'both set and swept'],
  [['--sweep', 'buffers=1..4', '--csv', 'model.ts'], 'would take the place'],
  [['--sweep', 'buffers=1..4', '--csv', '.'], 'it is a folder'],
  [['--sweep', 'buffers=1..4', '--seeds', '1,2,3'], 'Give a whole number'],
  [['--csv', 'rows.csv'], 'belongs to a sweep'],
])('%j is refused', (args, words) => {
  const { status, stderr } = run(args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
});

test.each([
  ['motor', []],
  ['motor-sweep', ['--sweep', 'buffers=4..7', '--seeds', '2']],
])('the motor example prints %s.txt', { tags: 'slow' }, async (name, args) => {
  const { status, stdout, stderr } = procsync([
    'run',
    'examples/motor.ts',
    '--until',
    '50ms',
    ...args,
  ]);
  expect([status, stderr]).toEqual([0, '']);
  await expect(slashed(stdout)).toMatchFileSnapshot(`output/${name}.txt`);
});
