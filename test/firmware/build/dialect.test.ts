import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HEAD, mainOf, run } from './project.js';

test("the keywords, pragmas and intrinsics of TI's compilers are taken, and assembly is listed", () => {
  const { lines, rests, stderr } = run({
    'app.c': `${HEAD}#include <math.h>
#include <string.h>
#define FAR far
#define NOP asm(" NOP")
#pragma DATA_SECTION(page, ".buffers")
#pragma CODE_SECTION(isr, "ramfuncs");
#pragma WEAK(isr)
far static char page[4];
FAR int *near pointer;
extern cregister volatile unsigned int IER;
ioport unsigned port10;
extern unsigned RamfuncsLoadStart, RamfuncsLoadSize, RamfuncsRunStart;
struct event { int interrupt; unsigned TSCL; };
int index, y1;
interrupt void isr(void) {}
__interrupt void other(void) { return; }
static int sum(const int *restrict values, int count) { return values[0] + count; }
static old(a, b) int a, b; { if (a) return; return b; }
void main(void) {
  int near = 2, far = 3, unset;
  struct event event = { 4, 5 };
  char *text = 7;
  NOP;
  __asm__ volatile("nop" : : : "memory");
  memcpy(&RamfuncsRunStart, &RamfuncsLoadStart, (size_t)&RamfuncsLoadSize);
  System_printf("%d %d %d %d %d\\n", near * far, event.interrupt, event.TSCL, unset, old(0, 6));
  System_printf("%x %d %x %d\\n", _extu(0xabcd, 16, 24), _lmbd(1, 1), _sadd(0x7fffffff, 1), (int)M_PI);
  _amem4(page) = 0x636261;
  System_printf("%s %d\\n", page, early(20));
  later(3);
#ifdef PROCSYNC
  printf("%d\\n", 0x7fffffff + index + 1 < 0);
#endif
}
int early(int value) { return value + 1; }
static void later(int value) { System_printf("later %d\\n", value); }
`,
  });
  expect(stderr).toBe('');
  expect(lines).toEqual(['6 4 5 0 6', 'ab 31 7fffffff 3', 'abc 21', 'later 3', '1']);
  expect(rests).toMatch(/2 statements \(assembly.*: app\.c:25, app\.c:26\./);
});

test('sources may be in Latin-1 or UTF-16, with any line ends, and findings name the real files', () => {
  const { folder, lines, findings } = run({
    'app.c': Buffer.from(
      mainOf(
        '/* \xb0C */ System_printf("%d %d\\n", sizeof "\xb0", wide() + old());',
        'fail();',
      ).replaceAll('\n', '\r\n') + '\x1a',
      'latin1',
    ),
    'wide.c': Buffer.from('\ufeff// température\r\nint wide(void) { return 40; }', 'utf16le'),
    'old.c': '\ufeff// one\rint old(void) { return 2; }\r',
    'größe/fail.c': '#include <assert.h>\r\nvoid fail(void) {\r\n  assert(0);\r\n}',
  });
  expect(lines).toEqual(['2 42']);
  const places = findings[0].sites.map(({ file, line }) => [join(file), line]);
  expect(places).toContainEqual([join(folder, 'größe/fail.c'), 3]);
});

test('a header is found in any case, with backslashes, and in any folder of the project', () => {
  const { lines, rests } = run({
    'src/app.c': `#include <XDC\\Std.h>
#include <xdc/runtime/system.h>
#include "..\\Inc\\ONE.h"
#include "two.h"
#include <deep/three.h>
#include "C:/Users/me/work/four.h"
#define FIVE "five.h"
#include FIVE
#include DeviceFamily_constructPath(driverlib/rf.h)
#include "Task.h"
#include <linux/limits.h>
#if 0
#include "never.h"
#endif
int main(void) { System_printf("%d %d\\n", ONE + TWO + THREE + FOUR + five + twice(1), other() + Task_getPri(Task_create((Task_FuncPtr)other, NULL, NULL))); }`,
    'src/five.h': 'enum { five = 5 };',
    'src/other.c': '#include "one.h"\n#include "one.h"\nint other(void) { return twice(4); }',
    'src/Task.h': '#ifndef ti_sysbios_knl_Task__include\n#error generated\n#endif',
    'inc/one.h': '#pragma once\n#define ONE 1\ninline int twice(int a) { return 2 * a; }',
    'lib/a/two.h': '#define TWO 2',
    'lib/deep/three.h': '#define THREE 3',
    'lib/four.h': '#define FOUR 4',
    'xdc/std.h': '#error a copy of the kernel',
  });
  expect(lines).toEqual(['17 9']);
  expect(rests).toMatch(
    /2 headers .*: DeviceFamily_constructPath\(driverlib\/rf\.h\), linux\/limits\.h\./,
  );
});

test("an include path into TI's installation does not replace the kernel's headers or the C library's", () => {
  const files = {
    'app.c': `#include <std.h>\n#include <stdio.h>\n${mainOf('printf("ours\\n");')}`,
    'cgt/stdio.h': '#error theirs',
    'bios/ti/bios/include/std.h': '#error theirs',
  };
  expect(run(files, 'app.c', '-I', 'cgt', '-I', 'bios/ti/bios/include').lines).toEqual(['ours']);
});

test('a type that a header for a 16-bit int defines again keeps its width', () => {
  const { lines } = run({
    'app.c': `typedef unsigned int Uint16;\n${HEAD}typedef unsigned long Uint32;
int main(void) { System_printf("%d %d\\n", sizeof(Uint16), sizeof(Uint32)); }`,
  });
  expect(lines).toEqual(['2 4']);
});

test("a compile error is the compiler's message, at its line in the user's header", () => {
  const { status, error, stderr, folder } = run({
    'app.c': `#include "pump.h"\n${mainOf('int a = ;')}`,
    'pump.h': '\nint pump(void) { return 1 }\n',
  });
  expect(status).toBe(2);
  expect(error.message).toBe("The program does not compile: expected ';' after return statement.");
  expect(error.site).toMatchObject({ file: join(folder, 'pump.h'), line: 2 });
  expect(stderr).toContain('app.c:5: expected expression');
  expect(stderr).not.toMatch(/^\s+at /m);
});
