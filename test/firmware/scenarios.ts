import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { simulate } from 'procsync';
import { defineFirmware } from '../../firmware/system.js';
import { buildFirmware } from '../../host/firmware/build.js';
import { search } from '../../host/check.js';
import { cached } from '../../host/firmware/cache.js';

const HEAD = `#include <xdc/std.h>
#include <xdc/runtime/System.h>
#include <xdc/runtime/Timestamp.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/hal/Hwi.h>
#include <ti/sysbios/knl/Clock.h>
#include <ti/sysbios/knl/Event.h>
#include <ti/sysbios/knl/Mailbox.h>
#include <ti/sysbios/knl/Queue.h>
#include <ti/sysbios/knl/Semaphore.h>
#include <ti/sysbios/knl/Swi.h>
#include <ti/sysbios/knl/Task.h>
#include <assert.h>
#include <stdlib.h>
#include <string.h>
#define FOREVER BIOS_WAIT_FOREVER
int scenario(void);
static void task(void *body, int priority, UArg arg) {
  Task_Params params;
  Task_Params_init(&params);
  params.priority = priority;
  params.arg0 = arg;
  Task_create((Task_FuncPtr)body, &params, NULL);
}
static void every(void *body, int ticks) {
  Clock_Params params;
  Clock_Params_init(&params);
  params.period = ticks;
  params.startFlag = TRUE;
  Clock_create((Clock_FuncPtr)body, ticks, &params, NULL);
}
`;

/**
 * Builds one program of several scenarios, since a build is slow. Each is some C, and the statements
 * of its main, and the stub `scenario` picks one.
 */
export async function scenarios(all: Record<string, [code: string, main: string]>) {
  const names = Object.keys(all);
  const source = [
    HEAD,
    ...Object.values(all).map(([code]) => code),
    'int main(void) { switch (scenario()) {',
    ...Object.values(all).map(([, main], i) => `case ${i}: { ${main} } break;`),
    '} BIOS_start(); return 0; }',
  ].join('\n');
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'procsync-test-')));
  writeFileSync(join(folder, 'app.c'), source);
  const path = join(folder, 'app.c');
  const building = cached([path], (reader) => buildFirmware(path, {}, reader));
  const { firmware } = await building.finally(() => rmSync(folder, { recursive: true }));
  const systemOf = (name, { board = {}, interrupts = [], memory = [] } = {}) =>
    defineFirmware(
      { ...firmware, interrupts, memory },
      { ...board, scenario: { result: names.indexOf(name) } },
    );
  return {
    systemOf,
    run: (name, { board, interrupts, memory, ...options }: any = {}) =>
      simulate(systemOf(name, { board, interrupts, memory }), options),
    check: (name, { board, interrupts, memory, ...options }: any = {}) =>
      search(systemOf(name, { board, interrupts, memory }), {
        budget: '10min',
        ...options,
      }),
    /** The text of the line of a site. */
    lineAt: ({ line }) => source.split('\n')[line - 1].trim(),
  };
}

export const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);
export const linesOf = ({ printed }) => printed.map(({ text }) => text);
