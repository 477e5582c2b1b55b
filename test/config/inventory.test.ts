import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cfg, ipcCore, place, read, region, tcf } from './project.js';

describe('an XDCtools script', () => {
  test("gives each object with TI's defaults, and its line", async () => {
    const { core, findings } = await read(
      cfg(
        "Program.global.worker = Task.create('&work');",
        "Program.global.filter = Swi.create('&filter');",
        "Program.global.adc = Hwi.create(5, '&sample');",
        'Program.global.ready = Semaphore.create(null);',
        'Program.global.box = Mailbox.create(8, 3);',
        "Program.global.blink = Clock.create('&blink', 5, { period: 10, startFlag: true });",
        'Swi.numPriorities = 8;',
      ),
    );
    expect(findings).toEqual([]);
    expect(core).toMatchObject({
      self: null,
      processors: [],
      procSync: null,
      tickPeriod: 1000,
      tasks: [{ name: 'worker', priority: 1, fxn: 'work' }],
      swis: [{ name: 'filter', priority: 7 }],
      hwis: [{ name: 'adc', intNum: 5 }],
      semaphores: [{ name: 'ready', count: 0, mode: 'COUNTING' }],
      mailboxes: [{ name: 'box', msgSize: 8, numMsgs: 3 }],
      clocks: [{ name: 'blink', timeout: 5, period: 10, isStarted: true }],
      unknowns: [],
    });
    expect(place(core.hwis[0].site)).toBe('app.cfg:3');
  });

  test('has its Params copied at each create, and may name an instance afterwards', async () => {
    const { core } = await read(
      cfg(
        "params = new Task.Params; params.instance.name = 'first'; params.priority = 3;",
        "Program.global.unused = Task.create('&f', params);",
        'params.priority = 4;',
        "var second = Task.create('&f', params); second.instance.name = 'second';",
        "Task.create('&third').priority = 5;",
      ),
    );
    expect(core.tasks.map(({ name, priority }) => `${name} ${priority}`)).toEqual([
      'first 3',
      'second 4',
      'third 5',
    ]);
  });

  test('gives its processors and regions, and reads back what it set', async () => {
    const { core } = await read(
      ipcCore(
        'DSP',
        ['HOST', 'DSP'],
        "SharedRegion.setEntryMeta(0, new SharedRegion.Entry({ base: 0xC0000000 | 0x80, len: MultiProc.numProcessors << 16, ownerProcId: MultiProc.getIdMeta('DSP'), isValid: true }));",
        "Clock.tickPeriod /= 4; BIOS.customCCOpts = BIOS.customCCOpts.replace('-g', '');",
      ),
    );
    expect(core).toMatchObject({
      self: 'DSP',
      id: 1,
      processors: ['HOST', 'DSP'],
      procSync: 'ALL',
      tickPeriod: 250,
      regions: [{ id: 0, base: 0xc000_0080, len: 0x2_0000, owner: 1 }],
    });
  });

  test('may write its list and its id in place of calling setConfig', async () => {
    const { core } = await read(
      cfg("MultiProc.numProcessors = 2; MultiProc.nameList = ['HOST', 'DSP']; MultiProc.id = 1;"),
    );
    expect(core).toMatchObject({ self: 'DSP', processors: ['HOST', 'DSP'] });
  });

  test('uses Ipc by using SharedRegion, and not by merely looking it up', async () => {
    expect((await read(cfg(region(0)))).core.procSync).toBe('PAIR');
    expect((await read(cfg("xdc.module('ti.sdo.ipc.Ipc');"))).core.procSync).toBeNull();
  });

  test('may do anything to a module that the reader does not model, and shadow any global', async () => {
    const { core, findings } = await read(
      cfg(
        "var Error = xdc.useModule('xdc.runtime.Error'); Object = xdc.useModule('acme.Object');",
        "var Program = xdc.useModule('xdc.cfg.Program'); environment['xdc.cfg.check.fatal'] = 'false';",
        'Error.common$.logger = Object.create(new Object.Params()); Object.pages[3].size |= Object.LARGE;',
        "Program.sectMap['.text'] = new Program.SectionSpec(); Object.hooks.$add('&f'); print('hello');",
        "xdc.loadPackage('ti.drv.cppi').Settings.useRm = true;",
        "var params = new xdc.module('ti.sysbios.family.c64p.Hwi').Params;",
        "Program.global.isr = xdc.useModule('ti.sysbios.family.c64p.Hwi').create(4, '&isr');",
      ),
    );
    expect(findings).toEqual([]);
    expect(core).toMatchObject({ hwis: [{ name: 'isr', intNum: 4 }], unknowns: [] });
  });

  test('runs a capsule once in its own scope, and an included file in the same scope', async () => {
    const { core } = await read({
      'app.cfg': cfg(
        "var level = 1; xdc.global.base = 10; var lib = xdc.loadCapsule('lib.xs'); xdc.loadCapsule('lib.xs');",
        "lib.spawn('own', level); xdc.includeFile('more.xs'); lib.spawn('included', level);",
      ),
      'lib.xs': cfg(
        "var level = 9; spawn('capsule', xdc.global.base);",
        "function spawn(name, priority) { Task.create('&' + name, { priority: priority }); }",
      ),
      'more.xs': 'var level = level + 1;',
    });
    expect(core.tasks.map(({ name, priority }) => `${name} ${priority}`)).toEqual([
      'capsule 10',
      'own 1',
      'included 2',
    ]);
  });

  test('means what it would without the instrumentation', async () => {
    const { expression } = fc.letrec((tie) => ({
      leaf: fc.constantFrom(
        '0',
        '1',
        '7',
        '"3"',
        '""',
        'null',
        'n',
        'n++',
        'list[n & 1]',
        'box.k',
        'f(n)',
      ),
      expression: fc.oneof(
        { maxDepth: 4, depthSize: 'large' },
        tie('leaf'),
        fc
          .tuple(
            tie('expression'),
            fc.constantFrom(...'+ - * % << >>> & | < >= == !== && || ,'.split(' ')),
            tie('expression'),
          )
          .map(([a, op, b]) => `(${a} /* ) */ ${op} // (\n ${b})`),
        fc
          .tuple(
            fc.constantFrom('!', '- ', '~', 'typeof ', 'n += ', 'list[n++ & 1] ^= ', 'box.k = '),
            tie('expression'),
          )
          .map(([op, a]) => `(${op}${a})`),
        fc
          .tuple(tie('expression'), tie('expression'), tie('expression'))
          .map(([a, b, c]) => `(${a}?${b}:${c})`),
      ),
    }));
    const prelude =
      "var n = 1, list = [2, 5], box = { k: 4 }; function f(x) { switch(x) { case'1': return-1; case 1: case 2: return!x; default: return typeof nothing } }";
    const body = `${prelude} var results = [${fc.sample(expression, { seed: 8, numRuns: 300 }).join(',\n')}];`;
    const { core } = await read(
      cfg(body, "for (var i in results) Task.create('&=' + results[i]);"),
    );
    const expected = new Function(`${body} return results;`)();
    expect(core.tasks.map(({ name }) => name)).toEqual(expected.map((value) => `=${value}`));
  });
});

describe('a Tconf script', () => {
  test('is told by its content, and its last write wins', async () => {
    const { core, findings } = await read({
      'misnamed.cfg': tcf(
        "bios.CLK.MICROSECONDS = 500; bios.TSK.PRIORITY = 2; bios.TSK.create('reader');",
        "var writer = prog.module('TSK').create('writer'); writer.priority = 3; bios.writer.priority = 4;",
        "bios.TSK.create('gone'); bios.TSK.instance('gone').destroy(); bios.TSK.instance('TSK_idle').order = 1;",
        "bios.SWI.create('lcd').fxn = prog.extern('draw'); bios.SWI.instance('PRD_swi').priority = 4;",
        "bios.HWI.instance('HWI_INT6').fxn = prog.extern('isr'); bios.PIE.instance('PIE_INT2_3').fxn = prog.extern('pwm');",
        "bios.HWI_INT7.fxn = prog.extern('old'); bios.HWI_INT7.fxn = prog.extern('HWI_unused');",
        "bios.SEM.create('free'); prog.get('free').count = 2; bios.IRAM.createHeap = 1; bios.LCK.create('bus');",
        "bios.PRD.create('poll').period = 25; utils.getProgObjs(prog); lcd.mailbox = 3; SDRAM.len = 16;",
      ),
    });
    expect(findings).toEqual([]);
    expect(core).toMatchObject({
      dialect: 'Tconf',
      tickPeriod: 500,
      tasks: [
        { name: 'reader', priority: 2 },
        { name: 'writer', priority: 4 },
      ],
      swis: [{ name: 'lcd', priority: 1, trigger: 3, fxn: 'draw' }],
      hwis: [
        { name: 'HWI_INT6', intNum: 6 },
        { name: 'PIE_INT2_3', intNum: 42 },
      ],
      semaphores: [{ name: 'free', count: 2 }],
      clocks: [{ name: 'poll', period: 25 }],
      gates: [{ name: 'bus' }],
      builtIns: [{ name: 'PRD_swi', priority: 4 }],
    });
  });

  test('finds an include without its .tci, and sees its variables', async () => {
    const { core } = await read(
      {
        'app.tcf': tcf("utils.importFile('base');", "bios.TSK.create('t').priority = level;"),
        'inc/base.tci': 'var level = parseInt(arguments[0]);',
      },
      { include: ['inc'], arg: ['6'] },
    );
    expect(core.tasks).toMatchObject([{ priority: 6 }]);
  });

  test('has no known tick unless it sets one', async () => {
    const { core } = await read(tcf());
    expect(core.tickPeriod).toBeNull();
    expect(core.unknowns).toMatchObject([{ flag: "--set 'bios.CLK.MICROSECONDS=<value>'" }]);
    expect((await read(tcf(), { set: ['bios.CLK.MICROSECONDS=250'] })).core.tickPeriod).toBe(250);
  });
});
