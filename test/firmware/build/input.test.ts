import { spawn } from 'node:child_process';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseInterrupt } from '../../../host/firmware/interrupts.js';
import { COMMAND, folderWith, node, procsync, projectWith } from '../../support/command.js';
import { HEAD, mainOf, run, runIn } from './project.js';

const say = (text: string): string => mainOf(`System_printf("${text}\\n");`);
const scriptOf = (value: number): string =>
  `xdc.useModule('ti.sysbios.BIOS'); Program.global.VALUE = ${value};`;
const SHOW_VALUE = `#include <xdc/cfg/global.h>
#ifndef VALUE
#define VALUE 0
#endif
${mainOf('System_printf("%d\\n", VALUE);')}`;
const coreOf = (name: string): string =>
  `xdc.useModule('ti.sdo.utils.MultiProc').setConfig(${name}, ['HOST', 'DSP']);`;

const CPROJECT = `<cproject><cconfiguration><configuration name="Debug">
<option superClass="com.ti.ccstudio.buildDefinitions.TMS470_18.1.compilerID.INCLUDE_PATH">
  <listOptionValue value="&quot;\${PROJECT_ROOT}/right&quot;"/>
  <listOptionValue value="\${CG_TOOL_ROOT}/include"/>
</option>
<option superClass="com.ti.ccstudio.buildDefinitions.TMS470_18.1.compilerID.DEFINE">
  <listOptionValue value="SPEED=3"/><listOptionValue value="LEVEL=1"/><listOptionValue value="\${SYMBOLS}"/>
</option>
<option superClass="com.ti.rtsc.buildDefinitions.XDC_3.16.tool.TARGET" value="ti.targets.arm.elf.M4F"/>
<sourceEntries><entry excluding="old.c|old.cfg|attic" kind="sourcePath" name=""/></sourceEntries>
</configuration></cconfiguration><cconfiguration><entry excluding="main.c" name=""/></cconfiguration></cproject>`;

test('a Code Composer project is built with its settings and links, and without what its tools made', () => {
  const junk = '#error not a source';
  const { lines, system, stderr } = run(
    {
      'pump/.cproject': CPROJECT,
      'pump/.project':
        '<link><name>lib.c</name><locationURI>PARENT-1-PROJECT_LOC/common/lib.c</locationURI></link>',
      'pump/main.c': `#include "pins.h"\n#include <xdc/cfg/global.h>\n${mainOf(
        '*(volatile int *)0x40025000 = (char)-1;',
        'System_printf("%d %d %d %d %d %d\\n", PINS, SPEED, LEVEL, VALUE, lib() + __TI_ARM__, (char)-1);',
      )}`,
      'pump/app.cfg': scriptOf(9),
      'pump/old.cfg': scriptOf(1),
      'pump/openocd.cfg': 'source [find board/ek.cfg]',
      'pump/right/pins.h': '#define PINS 2',
      'pump/other/pins.h': junk,
      'common/lib.c': 'int lib(void) { return 6; }',
      ...Object.fromEntries(
        [
          'old.c',
          'attic/a.c',
          'Debug/a.c',
          'Release/a.c',
          '.config/a.c',
          'src/sysbios/a.c',
          'Flash/a.c',
          'appcfg_c.c',
        ].map((name) => [`pump/${name}`, junk]),
      ),
      'pump/Flash/sources.mk': '',
      'pump/skipped.c': junk,
    },
    ...'pump/ -D LEVEL=4 --exclude pump/skipped.c'.split(' '),
  );
  expect(stderr).toBe('');
  expect([system, lines]).toEqual(['pump', ['2 3 4 9 7 255']]);
});

test("a file uses the script of its name, else the folder's only one, else the defaults", () => {
  const files = { 'a.c': SHOW_VALUE, 'b.c': SHOW_VALUE, 'a.cfg': scriptOf(1) };
  const two = { ...files, 'z.cfg': scriptOf(2) };
  expect(run(two, 'a.c').lines).toEqual(['1']);
  expect(run(files, 'b.c').lines).toEqual(['1']);
  expect(run(two, 'b.c', 'z.cfg').lines).toEqual(['2']);
  expect(run(two, 'b.c')).toMatchObject({
    lines: ['0'],
    rests: expect.stringContaining("TI's defaults"),
  });
});

test("of several scripts with a program's name, that in the folder default is taken", () => {
  const files = { 'a.c': SHOW_VALUE, 'c28/a.cfg': scriptOf(1), 'default/a.cfg': scriptOf(2) };
  expect(run(files).lines).toEqual(['2']);
  expect(run(files, 'a.c', 'c28/a.cfg').lines).toEqual(['1']);
});

test('a program that does not compile with no script is told which there are', () => {
  const { error } = run({
    'a.c': mainOf('return value;'),
    'c28/a.cfg': scriptOf(1),
    'm4/a.cfg': scriptOf(2),
  });
  expect(JSON.stringify(error)).toMatch(/To use c28\W+a\.cfg or m4\W+a\.cfg, give it too/);
});

test('each main of a folder runs on the core of its script, with the files that all share', () => {
  const program = mainOf('System_printf("%s %d\\n", NAME, shared());');
  const { printed } = run({
    'arm.c': `#define NAME "arm"\n${program}`,
    'dsp.c': `#define NAME "dsp"\n${program}`,
    'arm.cfg': coreOf("'HOST'"),
    'dsp.cfg': coreOf("'DSP'"),
    'shared.c':
      'static int calls;\nint shared(void) { return ++calls; }\n#if 0\nint main(void) {}\n#endif',
  });
  const lines = printed.map(({ thread, text }) => `${thread} ${text}`);
  expect(lines.sort()).toEqual(['DSP.main() dsp 1', 'HOST.main() arm 1']);
});

test('--core says which program a core runs, where their script does not', () => {
  const files = { 'one.c': say('one'), 'two.c': say('two'), 'app.cfg': coreOf('null') };
  expect(run(files).error.message).toMatch(
    /main in each of one\.c and two\.c, and all have the script/,
  );
  const { printed } = run(files, '.', '--core', 'DSP=one.c', '--core', 'HOST=two.c');
  expect(printed.map(({ thread, text }) => `${thread} ${text}`).sort()).toEqual([
    'DSP.main() one',
    'HOST.main() two',
  ]);
});

test.each([
  [{ 'notes.txt': '' }, '.', 'There is no .c file'],
  [{}, 'app.c', 'Cannot read app.c'],
  [{ 'app.c': 'int helper;' }, 'app.c', 'app.c has no main'],
  [{ 'a.c': mainOf(), 'b.c': mainOf() }, '.', 'not each has a script'],
  [
    { 'a.c': mainOf(), 'b.c': mainOf(), 'a.cfg': scriptOf(1), 'b.cfg': scriptOf(2) },
    '.',
    'a processor of its own',
  ],
  [{ 'app.c': mainOf(), 'model.ts': '' }, 'app.c model.ts', 'model.ts is not C'],
  [{ 'model.ts': '' }, 'model.ts -D X', '-D is for C'],
  [{ 'app.c': mainOf() }, 'app.c --set n=1', 'C has none'],
  [{ 'app.c': mainOf() }, 'app.c -D 1X', 'not valid for -D'],
  [{ 'app.c': mainOf() }, 'app.c -I nowhere', 'nowhere is not a folder'],
  [{ 'app.c': mainOf() }, 'app.c --interrupt 21', 'not valid for --interrupt'],
  [{ 'app.c': mainOf(), 'app.h': '' }, 'app.c --trace app.h', 'app.h'],
  [
    {
      'app.c': mainOf(),
      'app.cfg': "xdc.useModule('ti.sysbios.knl.Task').create('&f', { priority: 99 });",
    },
    '.',
    '99',
  ],
  [
    { 'app.c': mainOf(), 'board.ts': 'export const board = {};' },
    '. --board board.ts',
    'no default export',
  ],
  [
    Object.fromEntries(Array.from({ length: 501 }, (_, i) => [`${i}.c`, ''])),
    '.',
    'more than 500 files',
  ],
])('bad input %# is refused with its cause', (files, args, message) => {
  const { status, error } = run(files, ...args.split(' '));
  expect(status).toBe(2);
  expect(error.message).toContain(message);
});

test('a source past the limit is refused unread', () => {
  const folder = folderWith({ 'app.c': '' });
  truncateSync(join(folder, 'app.c'), 17 * 2 ** 20);
  expect(runIn(folder, ['run', '.']).error.message).toContain('larger than 16 MB');
});

test('a task that nothing makes is named, and a program that lacks its script is refused', () => {
  const program = `${mainOf('BIOS_start();')}Void pump(UArg a, UArg b) {}\nVoid drain(UArg a, UArg b) {}`;
  expect(run({ 'app.c': program }).error.message).toContain('nothing would run pump or drain');
  const script = "xdc.useModule('ti.sysbios.knl.Task').create('&pump');";
  expect(run({ 'app.c': program, 'app.cfg': script }).rests).toContain('Nothing calls drain,');
});

test('a very long literal is no trouble to read', () => {
  const { error } = run({
    'app.c': `char *text = "${'a'.repeat(12e6)}";\nint main(void) { return 0 }`,
  });
  expect(error.message).toContain("expected ';'");
});

test('without the compiler, the error gives the command that installs it', () => {
  const folder = folderWith({ 'app.c': mainOf() });
  const { status, error } = runIn(folder, ['run', '.'], {
    PATH: folder,
    PROCSYNC_CLANG: '',
    WASI_SDK_PATH: '',
  });
  expect(status).toBe(2);
  expect(error.message).toContain('did not find clang');
  expect(error.cure).toMatch(/apt install clang lld wasi-libc|brew install|WASI SDK/);
});

test('--interrupt takes a period, a range of gaps or a list of times', () => {
  expect(['21=1ms', 'DSP:rx=1ms..5ms', '0x15=@5ms,1ms'].map(parseInterrupt)).toMatchObject([
    { core: undefined, hwi: 21, when: { every: '1ms' } },
    { core: 'DSP', hwi: 'rx', when: { minGap: '1ms', maxGap: '5ms' } },
    { hwi: 21, when: { at: ['1ms', '5ms'] } },
  ]);
  for (const text of ['=1ms', '21=', '21=5', '21=0ms', '21=5ms..1ms', '21=1ms..2ms..3ms', '21=@'])
    expect(() => parseInterrupt(text), text).toThrow('not valid for --interrupt');
});

const SENSOR = {
  'app.c': `${HEAD}#include <assert.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/hal/Hwi.h>
static void isr(UArg arg) { assert(limit() != ADC_read() + OFFSET); BIOS_exit(0); }
int main(void) { Hwi_create(21, isr, NULL, NULL); BIOS_start(); }`,
  'lib/limit.c': 'int limit(void) { return 9; }',
  'procsync.board.ts':
    "import { defineBoard } from 'procsync';\nexport default defineBoard({ ADC_read: { choose: [1, 2, 7] } });",
};

test('the command that check prints replays the failure, with the same files, flags and board', () => {
  const folder = folderWith(SENSOR);
  const args = 'app.c lib/limit.c -D OFFSET=2 --interrupt 21=@1ms'.split(' ');
  const { status, stdout } = procsync(['check', ...args, '--html', 'run.html'], folder);
  expect(status).toBe(1);
  const words = /procsync (run .*)/.exec(stdout)![1].replaceAll("'", '').split(' ');
  expect(words.slice(1, -2)).toEqual(args);
  expect(runIn(folder, words).findings).toMatchObject([{ kind: 'assertion' }]);
  expect(readFileSync(join(folder, 'run.html'), 'utf8')).toContain('<title>');
});

test("loadModel takes C, with the command's options", () => {
  const folder = projectWith({
    ...SENSOR,
    'test.mjs': `import { loadModel, search } from 'procsync/testing';
for (const offset of [2, 3]) {
  const system = await loadModel('.', { define: ['OFFSET=' + offset], interrupt: ['isr=@1ms'] });
  console.log((await search(system)).verdict);
}`,
  });
  expect(node(['test.mjs'], folder)).toMatchObject({ stdout: 'failed\npassed\n', stderr: '' });
});

test('a sweep of C is over a macro, which must make a difference', () => {
  const files = { 'app.c': `#include <assert.h>\n${mainOf('assert(DEPTH > 1);')}` };
  const { rows, smallest } = run(files, '.', '--sweep', 'DEPTH=1..2', '--seeds', '1');
  expect([rows.map(({ errors }) => errors), smallest]).toEqual([[['assertion'], []], 2]);
  const { error } = run(files, '.', '-D', 'DEPTH=2', '--sweep', 'DEPHT=1..2');
  expect(error.message).toContain('the same for each value');
});

test('inspect writes a page of C, and when it serves, follows a header', async () => {
  const folder = folderWith({
    'app.c': `#include "time.h"\n${HEAD}#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/knl/Task.h>
static void nap(UArg a, UArg b) { Task_sleep(TICKS * SCALE); }
int main(void) { Task_create(nap, NULL, NULL); BIOS_start(); }`,
    'time.h': '#define TICKS 3',
  });
  const args = ['inspect', '.', '-D', 'SCALE=2'];
  expect(procsync([...args, '--html', 'run.html'], folder)).toMatchObject({
    status: 0,
    stderr: '',
  });

  const server = spawn(process.execPath, [COMMAND, ...args, '--port', '0'], { cwd: folder });
  onTestFinished(() => void server.kill());
  let output = '';
  server.stdout.on('data', (chunk) => (output += chunk));
  await expect.poll(() => output).toContain('to 6ms');
  writeFileSync(join(folder, 'time.h'), '#define TICKS 4 4');
  await expect.poll(() => output).toContain('does not compile');
  writeFileSync(join(folder, 'time.h'), '#define TICKS 4');
  await expect.poll(() => output).toContain('to 8ms');
});
