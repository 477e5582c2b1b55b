import { describe, expect, test } from 'vitest';
import { cfg, place, read, refusal, tcf } from './project.js';

const C64P = 'ti.sysbios.family.c64p';
const COMBINER = `var Ecm = xdc.useModule('${C64P}.EventCombiner');`;

describe('an interrupt', () => {
  test.each([
    `${COMBINER} Ecm.eventGroupHwiNum[2] = 7;`,
    `${COMBINER} Ecm.eventGroupHwiNum = [-1, 7, -1, -1];`,
    `${COMBINER} Ecm.dispatchEventGroup(1, 7);`,
    "xdc.useModule('ti.sysbios.family.c66.tci66xx.CpIntc').mapHostIntToHwiMeta(3, 7);",
    `xdc.useModule('${C64P}.Hwi').plugMeta(7, '&bare');`,
    `var H = xdc.useModule('${C64P}.Hwi'); H.nonDispatchedInterrupts.a = new H.NonDispatchedInterrupt(); H.nonDispatchedInterrupts.a.intNum = 7;`,
  ])('is taken by: %s', async (line) => {
    const { core, findings } = await read(cfg("Hwi.create(7, '&uart');", line));
    expect(core.hwis.map(({ intNum }) => intNum)).toEqual([7, 7]);
    expect(findings.map(({ kind, sites }) => [kind, ...sites.map(place)])).toEqual([
      ['interrupt-taken', 'app.cfg:2', 'app.cfg:1'],
    ]);
  });

  test('is free again once its group is moved, and a group needs one from 4 to 15', async () => {
    const { core, findings } = await read(
      cfg(
        `${COMBINER} Ecm.eventGroupHwiNum[0] = 7; Hwi.create(7, '&uart');`,
        'if (Ecm.eventGroupHwiNum[1] == -1) Ecm.eventGroupHwiNum[0] = 3;',
      ),
    );
    expect(core.hwis[1]).toMatchObject({ name: 'EventCombiner_group0', intNum: 3, eventId: 0 });
    expect(findings).toMatchObject([{ kind: 'bad-setting', sites: [{ line: 2 }] }]);
  });

  test("is listed for Tconf's combiner", async () => {
    const select = "bios.HWI.instance('HWI_INT8').interruptSelectNumber = 1;";
    expect((await read(tcf(select))).core.hwis).toEqual([]);
    const { core } = await read(tcf('bios.ECM.ENABLE = 1;', select));
    expect(core.hwis).toMatchObject([{ intNum: 8, fxn: 'ECM_dispatch' }]);
  });
});

test('each idle function has the line that adds it, and none hides another', async () => {
  const { core } = await read(
    cfg('', "Idle.addFunc('&a');", "Idle.idleFxns[0] = '&b';", "Idle.funcList.$add('&c');"),
  );
  expect(core.idles.map(({ name, site }) => `${name} ${site.line}`)).toEqual(['a 2', 'c 4', 'b 3']);
});

test.each([
  [{ device: ['C6678'] }, 'TMS320C6678'],
  [{ device: ['6678'] }, 'TMS320C6678'],
  [{ device: ['tms320c6748'] }, 'TMS320C6748'],
  [{ device: ['TCI6608'] }, 'TMS320TCI6608'],
  [{ device: ['DM6437'] }, 'TMS320CDM6437'],
  [{ device: ['omap-l137'] }, 'OMAPL137'],
  [{ device: ['Vayu'] }, 'Vayu'],
  [{ device: ['CC2650F128'] }, 'CC2650F128'],
  [{ platform: ['ti.platforms.evm6614'] }, 'TMS320TCI6614'],
  [{ platform: ['ti.platforms.evmDM8148'] }, 'TMS320DM8148'],
])('with %j a script sees the device %s', async (flags, name) => {
  const { core } = await read(cfg("Task.create('&' + Program.cpu.deviceName);"), flags);
  expect(core.tasks).toMatchObject([{ name }]);
});

describe('an include', () => {
  test('in a parent folder is said to exist, and the flag that is named reads it', async () => {
    const files = {
      'core/app.cfg': "utils.importFile('../common.xs');",
      'common.xs': cfg("Task.create('&worker');"),
    };
    const { core, findings } = await read(files);
    expect(core).toMatchObject({ dialect: 'XDCtools', partial: true, tasks: [] });
    expect(findings).toMatchObject([{ message: expect.stringMatching(/exists.*lies outside/) }]);
    expect((await read(files, { include: ['.'] })).core.tasks).toHaveLength(1);
  });

  test("with another machine's absolute path is not cured by -I alone", async () => {
    const { findings } = await read(cfg("xdc.loadCapsule('C:/ti/board.xs');"));
    expect(findings[0].cure).toMatch(/relative path/);
  });

  test('runs once, however often it is imported', async () => {
    const { core, findings } = await read({
      'app.tcf': tcf("utils.importFile('a'); utils.importFile('a.tci');"),
      'a.tci': "bios.TSK.create('t');",
    });
    expect(core.tasks).toHaveLength(1);
    expect(findings).toEqual([]);
  });
});

describe('the environment', () => {
  test("has Tconf's platform", async () => {
    const script = tcf("if (environment['config.platform'] == 'p.evm') bios.TSK.create('video');");
    expect((await read(script)).core.unknowns[0].flag).toBe('--platform <name>');
    const { core } = await read(script, { platform: ['p.evm'] });
    expect(core.tasks.map(({ conditional }) => conditional)).toEqual([undefined]);
  });

  test.each([
    ["java.lang.System.getenv('A')", " == 'true'", 'true'],
    ["java.lang.System.getenv('A')", " === '1'", '1'],
    ["java.lang.System.getenv('A')", ' == null', 'null'],
    ["java.lang.System.getenv('A')", ".equals('0x10')", '0x10'],
    ["Packages.java.lang.System.getenv('A')", ".equalsIgnoreCase('yes')", 'YES'],
    ["java.lang.System.getProperty('a.b')", ".contains('66')", '6678'],
    ["environment['A']", '.match(/^1/)', '12'],
  ])('settles %s%s, by the flag or as the script spells it', async (variable, check, value) => {
    const script = cfg(`if (${variable}${check}) Clock.tickPeriod = 10;`);
    const { unknowns } = (await read(script)).core;
    expect(unknowns).toHaveLength(1);
    expect(unknowns[0].name).toMatch(/(A|a\.b)("\))?$/);
    for (const name of [unknowns[0].name, variable]) {
      const { core } = await read(script, { set: [`${name}=${value}`] });
      expect(core).toMatchObject({ tickPeriod: 10, unknowns: [] });
    }
  });

  test('gives one note for a fault of many ways, with what those have in common', async () => {
    const { findings } = await read(
      cfg(
        "var names = ['A'];",
        "if (environment.B) names.push('B'); if (environment.C == 'on') names.push('C');",
        "MultiProc.setConfig('C', names);",
      ),
    );
    expect(findings.filter(({ kind }) => kind !== 'unknown-value')).toMatchObject([
      { severity: 'note', message: expect.stringMatching(/^Only if environment.C != "on": /) },
    ]);
  });
});

test.each([
  "xdc.useModule('ti.sdo.ce.osal.Global').runtimeEnv = 1;",
  "xdc.useModule('xdc.runtime.System'); xdc.module('ti.sysbios.BIOS');",
  'Program.stack = 512;',
])('this configures no kernel: %s', async (script) => {
  const { core, summary } = await read(script);
  expect(core).toMatchObject({ kernel: null, tickPeriod: null });
  expect(core.settings).toEqual({});
  expect(summary).toEqual(['note no-kernel']);
});

test.each(['BIOS.clockEnabled = false;', 'Clock.tickSource = Clock.TickSource_NULL;'])(
  'there is no tick after %s',
  async (line) => {
    expect((await read(cfg(line))).core).toMatchObject({ kernel: 'SYS/BIOS', tickPeriod: null });
  },
);

test('a global that is given twice is a warning, unless its object has another', async () => {
  const lines = [
    'Program.global.ready = Queue.create();',
    'Program.global.ready = Event.create();',
  ];
  const { findings } = await read(cfg(...lines));
  expect(findings).toMatchObject([
    { kind: 'global-overwritten', sites: [{ line: 2 }, { line: 1 }] },
  ]);
  const kept = await read(cfg(lines[0], 'Program.global.old = Program.global.ready;', lines[1]));
  expect(kept.findings).toEqual([]);
});

describe('a script that stops', () => {
  test('is given no flag that would not help', async () => {
    const script = cfg('if (Program.build.target.isa) Program.stack = 1;', 'print(chip);');
    const { text, at } = await refusal(script, { device: ['C6678'] });
    expect(text).toMatch(/chip.* is not defined\. Check its spelling/);
    expect(text).not.toContain('--');
    expect(at).toBe('app.cfg:2');
  });

  test('is given the flag that decides where', async () => {
    const { text } = await refusal(
      cfg(
        'if (Program.build.target.isa) Program.stack = 1;',
        "if (Program.platformName != 'a') throw 'Unsupported';",
        'print(chip);',
      ),
    );
    expect(text).toBe('The script stopped: Unsupported. It may need --platform <name>.');
  });
});

test.each([
  ['Program.cpu.deviceName', { platform: ['acme.board'] }, '--device <name>'],
  [
    'Program.cpu.memoryMap.L2.space',
    { memory: ['L2=0:16'] },
    "--set 'Program.cpu.memoryMap.L2.space=<value>'",
  ],
  [
    "xdc.module('ti.sdo.ipc.family.Settings').getNotifySetupDelegate()",
    { device: ['acme'] },
    "--set 'Settings.getNotifySetupDelegate()=<value>'",
  ],
])('for %s, a flag that was given is not asked for again', async (expression, flags, flag) => {
  const { core } = await read(cfg(`if (${expression}) Task.create('&t');`), flags);
  expect(core.unknowns).toMatchObject([{ flag }]);
});
