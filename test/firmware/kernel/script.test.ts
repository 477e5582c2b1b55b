import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { simulate } from 'procsync';
import { describe, expect, test } from 'vitest';
import { defineFirmware } from '../../../firmware/system.js';
import { buildFirmware } from '../../../host/firmware/build.js';
import { Reader } from '../../../host/firmware/reader.js';
import { program } from './support.js';

describe('a script of XDCtools', async () => {
  const { run, firmware } = await program('script/app.c');

  test('gives C its objects, values and functions, and its texts stay text', () => {
    expect(run('objects')).toMatchObject({
      kinds: [],
      lines: [
        ...['first', 'last', 'main', 'start'],
        'the "boss" 1 -1 77',
        '3 1 hi"; int injected; /* ??/ \\',
        '%é',
        '48000000 Hz, 500 us, 12 and 16 bytes',
        ...['idle', 'event 8', 'count 1', 'a text 5', 'uart 4', 'watchdog at 202', 'exit'],
      ],
    });
  });

  test('has nothing that a run leaves out', () => {
    expect(firmware.assumptions).toEqual([]);
  });

  test('that gives the sizes has each stack taken from the heap', () => {
    const { lines, kinds } = run('stacks');
    expect(lines.slice(4)).toEqual(['hook 1', 'third 0', 'after a delete 1', 'idle']);
    expect(kinds).toEqual([]);
  });
});

describe('a script of Tconf', async () => {
  const { run } = await program('tconf/app.c');

  test("gives C its objects, with DSP/BIOS's calls", () => {
    const interrupts = [{ text: '9', hwi: 9, when: { at: ['5ms'] } }];
    expect(run('objects', { interrupts })).toMatchObject({
      kinds: [],
      lines: [
        ...['init', 'main', '128 of 256 used', '1 1', '12 at 225000 kHz', '1 1', 'got 42'],
        ...['helper 3', 'still held', 'locked'],
        ...['filter 8 at 4', 'nested', 'filter 8 at 4', 'masked', 'sample 6 1'],
      ],
    });
  });

  test('has its tasks start when main returns, in their order', () => {
    expect(run('threads').lines).toEqual(['init', 'main', 'second']);
    expect(run('abort')).toMatchObject({ kinds: ['abort'], lines: ['init', 'main', 'code 7'] });
  });
});

test.each([
  ["Task.addHookSet({ switchFxn: '&onSwitch' });", /Task\.addHookSet, and hooks are not modelled/],
  ["Task.create('&f(); int injected');", /is not a name in C/],
  ['Task.create(environment.fxn);', /The function of .* is not known/],
])('a script with %s is refused at that line', async (line, problem) => {
  const folder = mkdtempSync(join(tmpdir(), 'procsync-test-'));
  writeFileSync(join(folder, 'app.c'), 'int main(void) { return 0; }');
  writeFileSync(
    join(folder, 'app.cfg'),
    `var Task = xdc.useModule('ti.sysbios.knl.Task');\n${line}`,
  );
  const error = await buildFirmware(join(folder, 'app.c'), {}, new Reader()).catch(
    (thrown) => thrown,
  );
  rmSync(folder, { recursive: true });
  expect(error.problem).toMatch(problem);
  expect(error.site.line).toBe(2);
});

test.each([
  [
    'app.cfg',
    `var Combiner = xdc.useModule('ti.sysbios.family.c64p.EventCombiner');
     Combiner.events[15].fxn = '&onEvent'; Combiner.events[15].arg = 4; Combiner.events[15].unmask = true;`,
  ],
  [
    'app.cfg',
    `xdc.useModule('ti.sysbios.family.c66.tci66xx.CpIntc').sysInts[15] = { fxn: '&onEvent', arg: 4, enable: true };`,
  ],
  [
    'app.tcf',
    `var event = bios.ECM.instance('EVENT15');
     event.fxn = prog.extern('onEvent'); event.arg = 4; event.unmask = true;`,
  ],
])('a handler that %s gives an interrupt controller is a Hwi: %s', async (name, script) => {
  const folder = mkdtempSync(join(tmpdir(), 'procsync-test-'));
  const source = `#include <stdio.h>
    #include <ti/sysbios/BIOS.h>
    void onEvent(int arg) { printf("event %d\\n", arg); }
    void main(void) { ${name === 'app.cfg' ? 'BIOS_start();' : ''} }`;
  writeFileSync(join(folder, 'app.c'), source);
  writeFileSync(join(folder, name), script);
  const firmware = await buildFirmware(folder, {}, new Reader()).finally(() =>
    rmSync(folder, { recursive: true }),
  );
  const interrupts = [{ text: '', core: undefined, hwi: 'onEvent', when: { at: ['1ms'] } }];
  expect(simulate(defineFirmware(firmware)).findings).toMatchObject([{ kind: 'unraised-hwi' }]);
  expect(simulate(defineFirmware({ ...firmware, interrupts })).printed).toMatchObject([
    { text: 'event 4' },
  ]);
});
