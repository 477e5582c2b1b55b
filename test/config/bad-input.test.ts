import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { scriptHost } from '../../host/config-files.js';
import { folderWith } from '../support/command.js';
import { cfg, place, read, refusal, tcf } from './project.js';

const SCRIPT = cfg('// Größe', "Task.create('&café', { priority: 16 });");
const utf16 = Buffer.from(`\ufeff${SCRIPT}`, 'utf16le');

test.each([
  ['CRLF', SCRIPT.replaceAll('\n', '\r\n')],
  ['CR', SCRIPT.replaceAll('\n', '\r')],
  ['a BOM', `\ufeff${SCRIPT}`],
  ['UTF-16', utf16],
  ['big-endian UTF-16', Buffer.from(utf16).swap16()],
  ['Latin-1', Buffer.from(SCRIPT, 'latin1')],
  ['zeros at its end', SCRIPT + '\0'.repeat(50)],
  ['a closing Ctrl-Z', `${SCRIPT}\r\n\u001a`],
])('an include saved with %s reads like a clean one', async (_, content) => {
  const { core, findings } = await read({
    'app.cfg': "xdc.loadCapsule('tasks.xs');",
    'tasks.xs': content,
  });
  expect(core.tasks).toMatchObject([{ name: 'café' }]);
  expect(findings.map(({ sites }) => place(sites[0]))).toEqual(['tasks.xs:2']);
});

test.each([
  'common/tasks.xs',
  String.raw`common\\tasks.xs`,
  String.raw`.\common\tasks.xs`,
  'COMMON/Tasks.XS',
  '../common/tasks.xs',
])('the include path %s is found', async (path) => {
  const { core } = await read({
    'app.cfg': `xdc.loadCapsule("${path}");`,
    'common/tasks.xs': SCRIPT,
  });
  expect(core.tasks).toHaveLength(1);
});

test('a missing include gives a partial result that says so', async () => {
  const { core, findings } = await read(
    cfg(
      '',
      "xdc.includeFile('board.cfg'); xdc.loadCapsule('more.xs').setUp();",
      "Task.create('&main', { priority: BOARD_PRIORITY }); Task.create('&other');",
    ),
  );
  expect(core).toMatchObject({
    partial: true,
    tickPeriod: null,
    tasks: [{ priority: null }, { priority: 1 }],
  });
  expect(findings).toMatchObject([
    {
      kind: 'missing-include',
      severity: 'warning',
      sites: [{ line: 2 }],
      cure: expect.stringContaining('-I'),
    },
    { message: expect.stringMatching(/'more.xs' was not found.*partial/) },
  ]);
});

describe('a script', () => {
  test('sees nothing of the host', async () => {
    vi.stubEnv('BOARD', 'hidden');
    const { core } = await read(
      cfg(
        "var outer = xdc.useModule.constructor('return this')();",
        "Task.create('&' + [typeof process, typeof require, typeof fetch, typeof std, typeof outer.process]);",
        "Task.create('&env').instance.name = java.lang.System.getenv('BOARD');",
      ),
    );
    vi.unstubAllEnvs();
    expect(core.tasks.map(({ name }) => name)).toEqual([Array(5).fill('undefined').join(), null]);
  });

  test('reads a file outside its folder only once that is an include path', async () => {
    const files = {
      'dsp/app.cfg': "xdc.loadCapsule('../shared/ipc.xs');",
      'shared/ipc.xs': SCRIPT,
    };
    const { core, findings } = await read(files);
    expect(core.tasks).toEqual([]);
    expect(findings[0].cure).toMatch(/-I (['"]).*\(test\).*shared\1\.$/);
    expect((await read(files, { include: ['shared'] })).core.tasks).toHaveLength(1);
  });

  test('cannot leave its folder by a link, an absolute path or a look-alike folder', () => {
    const folder = folderWith({ 'dsp/app.cfg': SCRIPT, 'dsp2/other.xs': '' });
    symlinkSync(join(folder, 'dsp2'), join(folder, 'dsp/link'), 'junction');
    const script = join(folder, 'dsp/app.cfg');
    const host = scriptHost([script], []);
    for (const name of ['link/other.xs', join(folder, 'dsp2/other.xs'), '../dsp2/other.xs']) {
      expect(host.find(name, script, script)).toBeUndefined();
    }
  });
});

// prettier-ignore
test.each<[string, any, RegExp, string?]>([
  ['a syntax error', cfg('', 'var x = {;'), /syntax error/, 'app.cfg:2'],
  ['a syntax error in an include', { 'app.tcf': tcf("utils.importFile('a');"), 'a.tci': '\n\nif (' }, /syntax error/, 'a.tci:3'],
  ['a file that is cut short', cfg('', 'Clock.tickPeriod =', '', ''), /ends in the middle/, 'app.cfg:2'],
  ['a block that is never closed', cfg('if (true) {', 'var x = 1;', ''), /never closed/, 'app.cfg:2'],
  ['for each', cfg('', 'for each (var x in []) {}'), /'for each'.*for \(var key in list\)/, 'app.cfg:2'],
  ['a name that is not declared', cfg('var a = f(1,', '2);', 'function f() {}', 'Tsk.create();'), /Tsk.* is not defined/, 'app.cfg:4'],
  ['a call of something that is no function', cfg('', 'var a = {}; a.b();'), /a\.b is not a function/, 'app.cfg:2'],
  ['an endless loop', cfg('', 'for (;;) try { while (true) {} } catch (e) {}'), /time limit/],
  ['a huge allocation', cfg('var all = [];', 'for (;;) all.push(new ArrayBuffer(1e7));'), /128 MB/],
  ['an endless text', cfg("var text = 'x';", 'for (;;) text += text;'), /128 MB/],
  ['endless recursion', cfg('function f() { f(); } f();'), /overflowed the stack/],
  ['an include of itself', cfg("load('app.cfg');"), /includes itself/],
  ['endless objects', cfg('for (;;) Ipc.setEntryMeta({});'), /5000 objects|time limit/],
  ['endless nesting', cfg(`x = ${'['.repeat(1e5)}`), /nests too deeply|syntax error/],
  ['a file past the size limit', cfg(' '.repeat(3e6)), /larger than 2 MB/],
  ['a generated build.cfg', "if (pkg.$vers.length >= 3) {\n  pkg.$vers.push(xdc.csd());\n}", /generated/],
  ['a generated wrapper', 'function _applyChanges(a) {}\nbuild.target = xdc.module("t.C66");\nprog.platformName = "p.evm";\nvar cfgScript = "C:/w/app.cfg";', /generated.*app.cfg --platform p.evm --target t.C66/],
  ['an INI file', '[metadata]\nname = demo\n', /not a configuration script/],
  ['an empty file', '', /not a configuration script/],
  ['other JavaScript', '// prog.gen()\nvar x = 1;', /not a configuration script/],
  ['a binary file', { 'app.cfg': Buffer.from([0x7f, 0x45, 0x4c, 0x46, 0, 0, 1, 0xff]) }, /not a configuration script/],
])('%s is refused', async (_, files, words, at) => {
  const refused = await refusal(files);
  expect(refused.text).toMatch(words);
  if (at) expect(refused.at).toBe(at);
});

test.each([
  [{ memory: ['SR_0=12'] }, /not a base and a length/],
  [{ core: ['DSP=app.cfg'] }, /lists no processor 'DSP'/],
  [{ core: ['CORE0=none.cfg'] }, /no such file/],
  [{ platform: ['CORE0=evm'] }, /--core CORE0=<script>/],
  [{ include: ['nowhere'] }, /is not a folder/],
])('the flags %j are refused', async (flags, words) => {
  const script = cfg("MultiProc.setConfig(null, ['CORE0', 'CORE1']);");
  expect((await refusal(script, flags)).text).toMatch(words);
});
