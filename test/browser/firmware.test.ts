import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/command.js';
import { pageOf, pointAt, showView, textAt, useChromium } from './pages.js';

const open = useChromium();

const PROGRAM = `#include <xdc/std.h>
#include <xdc/runtime/System.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/knl/Clock.h>
#include <ti/sysbios/knl/Task.h>

volatile int level;

static Void rise(UArg unused) { level = level + 5; }

static Void report(UArg a, UArg b) {
  for (int i = 0; i < 2; i++) {
    Task_sleep(3);
    System_printf("level ");
    System_printf("%d\\n", level);
    level = 0;
  }
  BIOS_exit(0);
}

int main(void) {
  Clock_Params params;
  Clock_Params_init(&params);
  params.period = 2;
  params.startFlag = TRUE;
  Clock_create(rise, 2, &params, NULL);
  Task_create(report, NULL, NULL);
  System_printf("<b>up</b>\\n");
  BIOS_start();
  return 0;
}
`;

test('a program in C has its printed lines, its source and the variables that its threads race on', async () => {
  const page = await open(pageOf('run', join(folderWith({ 'main.c': PROGRAM }), 'main.c')));
  await showView(page, 'Output');
  await textAt(page, '.printed').toBe('0 main() <b>up</b> 3ms report level 5 6ms report level 10');
  await page.getByRole('button', { name: 'level 5' }).click();
  await textAt(page, '.readout :is(b, span)').toBe('3ms report prints "level"');
  await textAt(page, '.source [aria-current=true]').toBe('14 System_printf("level ");');
  await textAt(page, '.printed .ahead code').toBe('level 10');

  await page.getByRole('button', { name: 'level 10' }).click();
  await showView(page, 'Objects');
  await textAt(page, '[aria-label=Variables] tbody').toBe('level 10');
  await showView(page, 'Timeline');
  await page.mouse.move(...(await pointAt(page, 'level', 0.58)));
  await textAt(page, '[role=tooltip]').toBe('level: 0 report writes level at 3ms');
  await showView(page, 'Sequence');
  const rows = () => page.locator('.row').evaluateAll((all) => all.map((row) => row.ariaLabel));
  await expect
    .poll(rows)
    .toEqual(
      expect.arrayContaining([
        'cpu.rise to cpu.level: writes 5',
        'cpu.report to cpu.level: reads 5',
      ]),
    );
});
