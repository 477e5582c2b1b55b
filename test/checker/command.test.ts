import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { COMMAND, folderWith, procsync, ROOT, slashed } from '../support/command.js';

const BROKEN = 'examples/check/lost-update.ts';

/** A model with 2 ** `coins` schedules, which fails only in the one that `fatal` numbers. */
const coinsModel = (coins, fatal = -1) => `
  import { choose, defineSystem } from 'procsync';
  export default defineSystem({ name: 'coins' }, (system) => {
    system.processor('cpu').task('main', function* () {
      console.log('tossing');
      let number = 0;
      for (let i = 0; i < ${coins}; i++) number = 2 * number + (yield* choose([0, 1]));
      if (number === ${fatal}) throw new Error('found');
    });
  });`;

test('a failure is told with a column for each thread, and its token replays', async () => {
  const { status, stdout } = procsync(['check', BROKEN]);
  expect(status).toBe(1);
  await expect(
    slashed(stdout).replace(/after \d+ schedules/, 'after N schedules'),
  ).toMatchFileSnapshot('output/lost-update.txt');
  const replayed = procsync(stdout.trim().split('\n').at(-1).trim().split(' ').slice(1));
  expect(replayed.status).toBe(1);
  expect(replayed.stdout).toMatch(/\(replayed\)[^]*interrupts meter[^]*it counted 1 of 2 pulses/);
});

test('--json gives the verdict, the count and the token, and --html the schedule', () => {
  const page = join(folderWith(), 'failure.html');
  const { stdout } = procsync(['check', BROKEN, '--json', '--html', page]);
  expect(JSON.parse(stdout)).toMatchObject({
    verdict: 'failed',
    schedules: expect.any(Number),
    replay: expect.stringMatching(/^ps1\./),
    findings: [{ kind: 'exception' }, { kind: 'data-race' }],
  });
  expect(readFileSync(page, 'utf8')).toContain('id="trace"');
});

test('a pass states its bounds and what it reached, and the model prints nothing', () => {
  const { status, stdout, stderr } = procsync(
    ['check', 'coins.ts', '--coverage'],
    folderWith({ 'coins.ts': coinsModel(3) }),
  );
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/^coins: passed[^]*Bounds[^]*slow once[^]*not reached: state blocked/);
  expect(stdout).not.toContain('tossing');
});

test('a damaged token is bad input', () => {
  const { status, stderr } = procsync(['run', BROKEN, '--replay', 'ps1.BwDGADEBBBGB']);
  expect(status).toBe(2);
  expect(stderr).toContain('The token is damaged');
});

test('a spent budget is exit status 3, in workers too', { tags: 'slow' }, () => {
  const folder = folderWith({ 'coins.ts': coinsModel(40) });
  const { status, stdout } = procsync(
    ['check', 'coins.ts', '--budget', '4s', '--jobs', '2', '--json'],
    folder,
  );
  expect([status, JSON.parse(stdout).verdict]).toEqual([3, 'inconclusive']);
});

test(
  'workers share a search to its end, and one of them finds the one failure',
  { tags: 'slow' },
  () => {
    const folder = folderWith({ 'coins.ts': coinsModel(15, 0b110110011010111) });
    const { status, stdout } = procsync(
      ['check', 'coins.ts', '--budget', '10min', '--jobs', '2'],
      folder,
    );
    expect(status).toBe(1);
    expect(stdout).toContain('threw Error: found');
  },
);

test('shards divide a search, and between them miss nothing', { tags: 'slow' }, () => {
  const folder = folderWith({
    'clean.ts': coinsModel(12),
    'coins.ts': coinsModel(12, 0b101101001110),
  });
  const shard = (file, i) =>
    JSON.parse(
      procsync(
        ['check', file, '--shard', `${i}/2`, '--jobs', '1', '--budget', '10min', '--json'],
        folder,
      ).stdout,
    );
  const clean = shard('clean.ts', 1);
  expect(clean.verdict).toBe('passed');
  expect(clean.schedules).toBeLessThan(2 ** 12);
  expect(clean.bounds[0]).toContain('shard 1/2');
  expect([1, 2].map((i) => shard('coins.ts', i).verdict)).toContain('failed');
});

// On Windows, `kill` cannot send a Ctrl-C.
test.skipIf(process.platform === 'win32')(
  'Ctrl-C gives the result so far',
  { tags: 'slow' },
  async () => {
    const folder = folderWith({
      'coins.ts': `setTimeout(() => process.stderr.write('searching'), 300);${coinsModel(40)}`,
    });
    const child = spawn(process.execPath, [COMMAND, 'check', 'coins.ts', '--budget', '10min'], {
      cwd: folder,
    });
    let stdout = '';
    child.stdout.on('data', (text) => (stdout += text));
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    expect((await once(child, 'close'))[0]).toBe(3);
    expect(stdout).toMatch(/inconclusive: no failure in [\d,]+ schedules/);
  },
);

test('check fails a test of node:test with the same report', { tags: 'slow' }, () => {
  const url = (path) => JSON.stringify(pathToFileURL(join(ROOT, 'dist', path)).href);
  const folder = folderWith({
    'model.test.mjs': `
      import { test } from 'node:test';
      import { defineSystem } from ${url('index.node.js')};
      import { check } from ${url('entries/testing.js')};
      test('never stuck', () => check(defineSystem({ name: 'stuck' }, (system) => {
        const cpu = system.processor('cpu');
        const never = cpu.semaphore('never');
        cpu.task('main', () => never.pend());
      })));`,
  });
  const { status, stdout } = spawnSync(process.execPath, ['--test', 'model.test.mjs'], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect(status).toBe(1);
  expect(stdout).toMatch(/never\.pend\(\) waits[^]*cpu\.main waits for ever on cpu\.never/);
});
