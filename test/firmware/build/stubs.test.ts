import { expect, test } from 'vitest';
import { HEAD, mainOf, run } from './project.js';

const BOARD = '#include "Board.h"\n';

test('constants are 0, unless their use needs another value', () => {
  const { lines, rests, findings } = run({
    'app.c': `${BOARD}${HEAD}#include <ti/sysbios/hal/Hwi.h>
static char line[LINE_MAX_BYTES];
static const int pins[] = { Board_LED0 | PIN_OUTPUT, PIN_ID(3), PIN_TERMINATE };
enum { OWN = 2 };
static void isr(UArg arg) {}
static int name(uint8_t key) {
  switch (key) { case KEY_UP: return 10; case KEY_DOWN: return 20; case OWN: return 30; }
  return 0;
}
int main(void) {
  bool isOn = true;
  Hwi_create(INT_TIMER0A, isr, NULL, NULL);
  Hwi_create(INT_TIMER1A, isr, NULL, NULL);
  System_printf("%d %d %d %d %d\\n", Board_LED0, sizeof line, 8 / CLOCK_HZ, BIT3, isOn);
  System_printf("%d %d %d" BANNER "\\n", name(KEY_UP), name(KEY_DOWN), UART_read() == UART_ERROR);
  System_printf("%d %d\\n", MAX(pins[1], 4), (int)sqrt(81));
}`,
  });
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(lines).toEqual(['0 32 8 8 1', '10 20 0', '4 9']);
  expect(rests).toMatch(/1 header .*: Board\.h\./);
  expect(rests).toMatch(/constants .*Board_LED0, CLOCK_HZ=1, .*KEY_UP=1, .*UART_ERROR=-1\./);
});

test('types get the members that the code uses, and have one layout in all files', () => {
  const { lines, rests, stderr } = run({
    'link.h': `${BOARD}typedef struct { UART_Params params; int after; } Link;\nvoid fill(Link *link);`,
    'fill.c': `#include "link.h"
void fill(Link *link) { link->params.parity = 2; link->params.baudRate = 9600; link->after = 7; }`,
    'app.c': `${HEAD}#include "link.h"
typedef I2C_Transaction Transfer;
static const PWM_Config table[] = { { .period = 5, .pins = { .high = 6 } }, { .duty[1] = 2 } };
static PID pid = PID_DEFAULTS;
REGISTER_DRIVER(uart, 3);
__STATIC_INLINE int triple(Uint16 value) { return 3 * value; }
static int done(int value) { return value + 1; }
int main(void) {
  Link link;
  Transfer transfer, *current = &transfer;
  UART_Handle uart = UART_open(0, &link.params);
  struct sockaddr_in address;
  Calendar now = RTC_now();
  SPI_Callback callback = (SPI_Callback)done;
  char bytes[2] = { 8, 9 };
  fill(&link);
  current->writeBuf = bytes;
  transfer.slave.address[3] = 4;
  transfer.onDone = done;
  address.sin_addr.s_addr = 1;
  pid.Kp = 3;
  if (uart != NULL) uart->object->count++;
  System_printf("%d %d\\n", link.params.baudRate, link.after);
  System_printf("%d %d %d\\n", transfer.writeBuf[1], current->slave.address[3], transfer.onDone(1));
  System_printf("%d %d %d %d\\n", table[0].pins.high, pid.Kp, now.hours, callback(triple(2)));
}`,
  });
  expect(stderr).toBe('');
  expect(lines).toEqual(['9600 7', '9 4 2', '6 3 0 7']);
  expect(rests).toMatch(/8 types .*: Calendar, I2C_Transaction, .*struct sockaddr_in\./);
});

test('registers keep what is written to them, in every file', () => {
  const { lines, rests } = run({
    'read.c': `${BOARD}int total = 5;\nint peek(void) { return HWREG(BASE) + GpioDataRegs.GPADAT.all; }`,
    'app.c': `${BOARD}${mainOf(
      'EALLOW;',
      'P1OUT |= BIT0;',
      '(P2OUT) ^= BIT1;',
      'GpioDataRegs.GPASET.bit.GPIO0 = 3;',
      'GpioDataRegs.GPADAT.all = 20;',
      'P1->OUT = 4;',
      'TIMER_A0->CCR[2]++;',
      'HWREG(BASE + 4) = 100;',
      'System_printf("%d %d %d %d %d\\n", P1OUT, P2OUT, GpioDataRegs.GPASET.bit.GPIO0, P1->OUT, TIMER_A0->CCR[2]);',
      'System_printf("%d %d\\n", peek(), total);',
    )}`,
  });
  expect(lines).toEqual(['1 2 3 4 1', '120 5']);
  expect(rests).toMatch(/6 variables .*: GpioDataRegs, HWREG, P1, P1OUT, P2OUT, TIMER_A0\./);
});

test("a missing header may have included the kernel's, and the device's masking of interrupts is kept", () => {
  const { lines } = run({
    'app.cfg': "Program.global.ready = xdc.useModule('ti.sysbios.knl.Semaphore').create(2);",
    'app.c': `${BOARD}
static Void onTick(UArg arg) { System_printf("tick\\n"); }
static Void work(UArg a, UArg b) {
  Hwi_create(20, onTick, NULL, NULL);
  DINT; Hwi_post(20); System_printf("masked\\n"); EINT;
  asm(" cpsid i"); Hwi_post(20); System_printf("masked\\n"); asm(" cpsie i");
  System_printf("%d\\n", Semaphore_getCount(ready));
}
int main(void) { Task_Params params; Task_Params_init(&params); Task_create(work, &params, NULL); BIOS_start(); }`,
  });
  expect(lines).toEqual(['masked', 'tick', 'masked', 'tick', '2']);
});

test.each([
  ['int count = 0; cuont++;', "undeclared identifier 'cuont'"],
  ['int byteCount = BUFER_SIZE;', "undeclared identifier 'BUFER_SIZE'"],
  ['{ int innerTotal = 1; } innerTotal = 2;', "undeclared identifier 'innerTotal'"],
  ['Task_sleep(BIOS_WAIT_FOREVR);', "undeclared identifier 'BIOS_WAIT_FOREVR'"],
  ['struct { int size; } own; own.sise = 1;', "no member named 'sise'"],
  ['P1OUT = 1', "expected ';'"],
])('a missing header does not excuse %s', (line, message) => {
  const { status, error } = run({ 'app.c': `${BOARD}#define BUFFER_SIZE 4\n${mainOf(line)}` });
  expect([status, error.site.line]).toEqual([2, 6]);
  expect(error.message).toContain(message);
  expect(error.cure).toContain('Board.h, which is missing');
});

test('with no header missing, an unknown name is an error', () => {
  const { error } = run({ 'app.c': mainOf('P1OUT = 1;') });
  expect(error.message).toContain("undeclared identifier 'P1OUT'");
});

const TABLES = `${BOARD}BEGIN_TABLE 1, 2 END_TABLE\nint Board_count(void) { return 3; }\n`;

test('a file of tables that cannot be compiled is left out, as are start-up code, C++ and assembly', () => {
  const { lines, rests } = run({
    'app.c': mainOf('InitSysCtrl();', 'System_printf("%d\\n", Board_count());'),
    'tables.c': TABLES,
    'DSP2833x_SysCtrl.c': 'void InitSysCtrl(void) { for (;;); }',
    'filter.cpp': 'class Filter {};',
    'boot.asm': ' NOP',
  });
  expect(lines).toEqual(['0']);
  expect(rests).toContain('tables.c is left out and its functions are stubs');
  expect(rests).toMatch(
    /start-up code: DSP2833x_SysCtrl\.c\.[^]*C\+\+: filter\.cpp\.[^]*assembly: boot\.asm\./,
  );
});

test.each([
  ['calls the kernel', `${TABLES}void wait(void) { Task_sleep(1); }`],
  ['has a function of the script', `${TABLES}void pump(void) {}`],
  ['has a plain mistake', `${BOARD}void blink(void) { P1OUT = 1 }`],
])('a file that %s is never left out', (_, text) => {
  const { status, error } = run({
    'app.c': mainOf(),
    'app.cfg': "xdc.useModule('ti.sysbios.knl.Task').create('&pump');",
    'other.c': text,
  });
  expect(status).toBe(2);
  expect(error.site.file).toMatch(/other\.c$/);
});
