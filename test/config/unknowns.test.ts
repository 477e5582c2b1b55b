import { expect, test } from 'vitest';
import { cfg, pair, place, read, refusal } from './project.js';

test.each([
  "if (Program.platformName == 'a') Clock.tickPeriod = 10;",
  "if (Program.platformName !== 'a') Clock.tickPeriod = 10;",
  'if (Program.platformName) Clock.tickPeriod = 10;',
  'if (!Program.platformName.match(/a/)) Clock.tickPeriod = 10;',
  'if (/a/.test(Program.platformName)) Clock.tickPeriod = 10;',
  "if (['a'].indexOf(Program.platformName) >= 0) Clock.tickPeriod = 10;",
  "if ([Program.platformName, 1].join() == 'a,1') Clock.tickPeriod = 10;",
  "if (typeof Program.platformName == 'undefined') Clock.tickPeriod = 10;",
  "if (String(Program.platformName).split(':')[1] == 'a') Clock.tickPeriod = 10;",
  "switch (Program.platformName) { case 'a': Clock.tickPeriod = 10; }",
  'Clock.tickPeriod = Program.platformName.length > 3 ? 10 : 20;',
  'Program.platformName && (Clock.tickPeriod = 10);',
  'Clock.tickPeriod = { a: 10 }[Program.platformName];',
  'Clock.tickPeriod += Math.max(1, Program.platformName.length);',
  'var n = Program.platformName.length; n++; Clock.tickPeriod = n;',
  'for (var i = 0; i < Program.platformName.length; i++) Clock.tickPeriod++;',
  'for (var key in Program.platformName) Clock.tickPeriod++;',
  'eval("if (Program.platformName) Clock.tickPeriod = 10;");',
])('an unknown is never guessed in: %s', async (line) => {
  const { core, findings } = await read(cfg(line));
  expect(core.tickPeriod).toBeNull();
  expect(core.unknowns).toMatchObject([
    { name: 'Program.platformName', flag: '--platform <name>' },
  ]);
  expect(findings).toMatchObject([
    { kind: 'unknown-value', cure: expect.stringContaining('--platform') },
  ]);
});

test('a branch that changes nothing is listed, and raises no alarm', async () => {
  const { core, findings } = await read(
    cfg('', 'if (Program.build.target.$name.match(/gnu/)) Program.stack = 512;'),
  );
  expect(findings).toEqual([]);
  expect(core.unknowns).toMatchObject([
    { flag: '--target <name>', decidesBranch: true, affects: [] },
  ]);
  expect(place(core.unknowns[0].site)).toBe('app.cfg:2');
});

test('each unknown is blamed only for what it decides', async () => {
  const { core } = await read(
    cfg(
      "if (Program.build.cfgArgs.trace) Task.create('&logger');",
      "Task.create('&main', { priority: Program.cpu.deviceName == 'x' ? 2 : 3 });",
    ),
  );
  expect(core.tasks).toMatchObject([
    { name: 'main', priority: null },
    { name: 'logger', priority: 1, conditional: true },
  ]);
  expect(core.unknowns).toMatchObject([
    { flag: '--cfg-arg trace=<value>', affects: ['whether task logger exists'] },
    { name: 'Program.cpu.deviceName', affects: ['the priority of task main'] },
  ]);
});

test('the flag that is named settles the value', async () => {
  const script = cfg(
    'MultiProc.setConfig(null, MultiProc.getDeviceProcNames());',
    "var memory = Program.cpu.memoryMap['SR_0'];",
    'SharedRegion.setEntryMeta(0, { base: memory.base + 0x80, len: memory.len, isValid: true });',
    "Clock.tickPeriod = java.lang.System.getenv('TICK');",
  );
  const open = await read(script);
  expect(open.core).toMatchObject({
    processors: null,
    regions: [{ base: null, len: null, owner: 0 }],
  });
  expect(open.core.unknowns.map(({ flag }) => flag)).toEqual([
    '--device <name> or --platform <name>',
    `--set 'java.lang.System.getenv("TICK")=<value>'`,
    '--memory SR_0=<base>:<len>',
  ]);
  const { core } = await read(script, {
    platform: ['ti.platforms.evm6657'],
    memory: ['SR_0=0x0C000000:4096'],
    set: ['java.lang.System.getenv("TICK")=50'],
  });
  expect(core).toMatchObject({
    processors: ['CORE0', 'CORE1'],
    tickPeriod: 50,
    regions: [{ base: 0xc00_0080, len: 4096 }],
    unknowns: [],
  });
});

const PICKY = cfg(
  "switch (Program.platformName) { case 'left': var name = 'CORE0'; break; case 'right': name = 'CORE1'; break;",
  "default: throw 'Unsupported: ' + Program.platformName; }",
  "MultiProc.setConfig(name, ['CORE0', 'CORE1']);",
);

test('a script that throws on a strange platform is not blamed for it', async () => {
  const { core, summary } = await read(PICKY);
  expect(core).toMatchObject({ self: null, processors: ['CORE0', 'CORE1'] });
  expect(summary).toEqual(['warning unknown-value']);
  expect(await refusal(PICKY, { platform: ['middle'] })).toEqual({
    text: 'The script stopped: Unsupported: middle. Check that it supports --platform middle.',
    at: 'app.cfg:2',
  });
});

test("one script is read once for each core, with that core's platform", async () => {
  const { cores, findings } = await read(PICKY, {
    core: ['CORE0,CORE1=app.cfg'],
    platform: ['CORE0=left', 'CORE1=right'],
  });
  expect(cores.map(({ self }) => self)).toEqual(['CORE0', 'CORE1']);
  expect(findings).toEqual([]);
});

test('a fault on only one branch is a note that gives its condition', async () => {
  const { findings } = await read(
    cfg(
      "Task.create('&t', { priority: 5 });",
      "if (Program.platformName == 'tiny') Task.numPriorities = 4;",
    ),
  );
  expect(findings.find(({ kind }) => kind === 'bad-priority')).toMatchObject({
    severity: 'note',
    message: expect.stringContaining('Only if Program.platformName == "tiny"'),
  });
});

test('too many branches to try are owned up to', { tags: 'slow' }, async () => {
  const { core } = await read(
    cfg("for (var i = 0; i < 9; i++) if (Program.platformName.match('' + i)) Program.stack = i;"),
  );
  expect(core.partial).toBe(true);
  expect(core.unknowns[0].affects).toEqual(['branches that were too many to try']);
});

test('IPC is unknown where OpenMP sets it up', async () => {
  const { core, summary } = await read(
    cfg("xdc.useModule('ti.omp.utils.OpenMP'); SharedRegion.numEntries = 8;"),
  );
  expect(core).toMatchObject({ procSync: null, processors: null, tickPeriod: 1000 });
  expect(summary).toEqual(['warning unknown-value']);
});

test('an unknown value is compared with nothing', async () => {
  const { summary } = await read(
    pair([], ['SharedRegion.numEntries = Program.build.cfgArgs.entries;']),
  );
  expect(summary).toEqual(['warning unknown-value']);
});
