import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CONFIG_KINDS } from '../../base/finding-kinds.js';
import { folderWith, procsync, ROOT } from '../support/command.js';
import { cfg, ipcCore, PAIR, region, tcf } from './project.js';

const BOARD = {
  'master.cfg': ipcCore(
    'CORE0',
    PAIR,
    'Clock.tickPeriod = 500; Semaphore.supportsEvents = true;',
    'Program.global.signals = Event.create();',
    'Program.global.ready = Semaphore.create(1, { mode: Semaphore.Mode_BINARY, event: Program.global.signals, eventId: Event.Id_02 });',
    'Program.global.frames = Mailbox.create(16, 4); Program.global.bus = GateMutexPri.create();',
    "Program.global.adc = Hwi.create(5, '&onSample'); Swi.create('&filter', { priority: 2 });",
    "Clock.create('&blink', 10, { period: 1000, startFlag: true });",
    "Program.global.control = Task.create('&controlLoop', { priority: 3 });",
  ),
  'slave.cfg': ipcCore(
    'CORE1',
    PAIR,
    "Task.create('&worker', { priority: Program.build.cfgArgs.priority });",
  ),
};

function typeCheck(folder: string, ...files: string[]) {
  const compilerOptions = {
    strict: true,
    noUnusedLocals: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'ES2022',
    module: 'Preserve',
    types: [],
    paths: { procsync: [join(ROOT, 'dist/index.d.ts')] },
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  return spawnSync(process.execPath, [tsc, '-p', folder], { encoding: 'utf8' });
}

test(
  'it prints the inventories, and emits a model that type-checks and runs',
  { tags: 'slow' },
  async () => {
    const folder = folderWith(BOARD);
    const { status, stdout } = procsync(
      ['config', 'master.cfg', 'slave.cfg', '--emit', 'board.ts', '--budget', '10min'],
      folder,
    );
    expect(status).toBe(0);
    await expect(stdout.replace(/[\d,]+ schedules/, 'N schedules')).toMatchFileSnapshot(
      'output/board.txt',
    );
    await expect(readFileSync(join(folder, 'board.ts'), 'utf8')).toMatchFileSnapshot(
      'output/board.ts.txt',
    );
    expect(typeCheck(folder, 'board.ts')).toMatchObject({ status: 0, stdout: '' });
    const run = procsync(['run', 'board.ts', '--json', '--until', '1s'], folder);
    expect(JSON.parse(run.stdout).findings).toEqual([]);
  },
);

test('a mismatch exits with 1, and its emitted model fails under check', () => {
  const folder = folderWith({
    ...BOARD,
    'slave.cfg': ipcCore('CORE1', PAIR, 'Ipc.procSync = Ipc.ProcSync_NONE;'),
  });
  const { status, stdout } = procsync(
    ['config', 'master.cfg', 'slave.cfg', '--json', '--emit', 'bad.ts'],
    folder,
  );
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    cores: [{ file: 'master.cfg', self: 'CORE0', procSync: 'ALL' }, { procSync: 'NONE' }],
    findings: [{ kind: 'proc-sync-mismatch' }, { severity: 'error' }],
    boots: [{ verdict: 'failed' }],
  });
  expect(procsync(['check', 'bad.ts'], folder).status).toBe(1);
});

test('names stay text in the terminal and in the model', { tags: 'slow' }, () => {
  const names = [
    "a'); process.exit(9); ('",
    '*/ `${1}` \\',
    'x\n\u2028throw 1',
    '\u001b[2Jred',
    '@ts-expect-error',
    'main()',
    'twin',
    'twin',
    ' ',
    'y'.repeat(300),
  ];
  const folder = folderWith({
    'odd.cfg': cfg(
      "MultiProc.setConfig('default', ['default', '1 system', 'system']); Ipc.procSync = Ipc.ProcSync_PAIR;",
      region(0, `name: ${JSON.stringify(names[2])}`),
      ...names
        .map((name) => JSON.stringify(name).replace('\u2028', '\\u2028'))
        .map((name) => `Task.create('&' + ${name} + '_', { instance: { name: ${name} } });`),
    ).replace('\u2028', '\\u2028'),
    'old.tcf': tcf(
      "bios.TSK.create('reader').priority = 0; bios.SEM.create('s'); bios.PRD.create('p').period = 500; bios.SWI.create('w');",
    ),
  });
  const { status, stdout } = procsync(
    ['config', 'odd.cfg', 'old.tcf', '--emit', 'odd.ts', '--budget', '10ms'],
    folder,
  );
  expect(status).toBe(0);
  expect(stdout).not.toContain('\u001b');
  expect(typeCheck(folder, 'odd.ts')).toMatchObject({ status: 0, stdout: '' });
  const run = JSON.parse(procsync(['run', 'odd.ts', '--json', '--until', '1s'], folder).stdout);
  expect(run.findings).toEqual([]);
  expect(run.threads.map(({ thread }) => thread)).toEqual(
    expect.arrayContaining([
      ...names.slice(0, 5).map((name) => `default.${name}`),
      'default.twin#2',
      'old.reader',
    ]),
  );
});

test('--emit overwrites nothing unasked', () => {
  const folder = folderWith({ 'app.cfg': cfg(), 'model.ts': 'mine' });
  const refused = procsync(['config', 'app.cfg', '--emit', 'model.ts'], folder);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
  expect(procsync(['config', 'app.cfg', '--emit', 'app.cfg', '--force'], folder).status).toBe(2);
  expect(readFileSync(join(folder, 'model.ts'), 'utf8')).toBe('mine');
  expect(procsync(['config', 'app.cfg', '--emit', 'model.ts', '--force'], folder).status).toBe(0);
  expect(readFileSync(join(folder, 'model.ts'), 'utf8')).toContain('defineSystem');
});

test("the manual's project file says which script runs on which core", { tags: 'slow' }, () => {
  const manual = readFileSync(join(ROOT, 'docs/reference/config.md'), 'utf8');
  const folder = folderWith({
    'board/project.json': /```json\n(.*?)```/s.exec(manual)[1],
    'board/host/Host.cfg': "xdc.global.name = 'HOST'; xdc.loadCapsule('ipc.xs');",
    'board/dsp/dsp.cfg':
      "xdc.global.name = Program.platformName.split(':')[1].toUpperCase(); xdc.loadCapsule('../shared/ipc.xs');",
    'board/shared/ipc.xs': cfg(
      "MultiProc.setConfig(xdc.global.name, ['HOST', 'DSP1', 'DSP2']);",
      region(0, 'base: Program.cpu.memoryMap.SR_0.base'),
    ),
  });
  const { stdout } = procsync(
    ['config', '--project', 'board/project.json', '--json', '--budget', '10ms'],
    folder,
  );
  expect(JSON.parse(stdout)).toMatchObject({
    cores: ['HOST', 'DSP1', 'DSP2'].map((self) => ({
      self,
      regions: [{ base: 0xbfb0_0000 }],
      unknowns: [],
    })),
    findings: [],
  });
  expect(Object.keys(CONFIG_KINDS).filter((kind) => !manual.includes(`\`${kind}\``))).toEqual([]);
});

test.each([
  [[], /No script was given/],
  [['bad.cfg'], /syntax error.*\n.*bad.cfg:2/],
  [['app.cfg', '--budget', 'soon'], /as a budget/],
  [['--project', 'typo.json'], /no key 'platfrom'.*\n.*Did you mean 'platform'/],
])('config %j exits with 2 and names the cause', (args, words) => {
  const folder = folderWith({
    'app.cfg': ipcCore(null, PAIR),
    'bad.cfg': cfg('', ')'),
    'typo.json': '{ "platfrom": "x" }',
  });
  expect(procsync(['config', ...args], folder)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(words),
  });
});
