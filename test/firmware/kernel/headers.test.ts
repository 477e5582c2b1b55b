import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { BINDINGS } from '../../../firmware/calls/index.js';
import { isKernelName } from '../../../firmware/calls/kernel-names.js';

const INCLUDE = fileURLToPath(new URL('../../../firmware/include', import.meta.url));
const headers = readdirSync(INCLUDE, { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.h'))
  .map((path) => readFileSync(join(INCLUDE, path), 'utf8'));

test('each function that a header declares has a binding, unless it only sets up hardware', () => {
  const text = headers.join('\n');
  const declared = [...text.matchAll(/^(?!typedef|static|PROCSYNC)\w+ \*?(\w+)\([^{;]*\);$/gm)];
  const unbound = declared
    .map(([, name]) => new RegExp(`#define ${name} (\\w+)`).exec(text)?.[1] ?? name!)
    .filter((name) => !Object.hasOwn(BINDINGS, name));
  expect(declared.length).toBeGreaterThan(200);
  expect(unbound.sort()).toEqual(['HWI_eventMap', 'Hwi_eventMap']);
});

test("a kernel's function is never a stub, and a driver's is, whatever its prefix", () => {
  const kernels = [
    'Task_getAffinity',
    'Task_Object_count',
    'Load_getCPULoad',
    'SIO_get',
    'NC_NetStart',
    'pthread_create',
    'SemaphoreP_pend',
    'ti_sysbios_knl_Task_foo',
  ];
  const drivers = [
    'Timer_open',
    'Timer_start',
    'Power_setConstraint',
    'CLK_enableXtal',
    'System_Init',
    'Cache_setMar',
    'Hwi_eventMap',
    'GPIO_write',
  ];
  expect(kernels.filter((name) => !isKernelName(name))).toEqual([]);
  expect(drivers.filter((name) => isKernelName(name) || Object.hasOwn(BINDINGS, name))).toEqual([]);
});
