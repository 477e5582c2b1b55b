import { expect, test } from 'vitest';
import { folderWith, procsync } from '../support/command.js';
import { HEAD, runIn } from './build/project.js';
import { kindsOf, linesOf, scenarios } from './scenarios.js';

const OPEN = 'done = Semaphore_create(0, NULL, NULL); Bus_open(onDone);';

const { run, check } = await scenarios({
  once: [
    `static Semaphore_Handle done; static int answered;
     static void onDone(int device, int isOk) { answered = device + isOk; Semaphore_post(done); }
     static void once(void) { Bus_start(40); Semaphore_pend(done, FOREVER); System_printf("%d@%d", answered, Clock_getTicks()); }`,
    `${OPEN} task(once, 1, 0);`,
  ],
  cancelled: [
    'static void cancelled(void) { Bus_start(1); Bus_cancel(); Semaphore_pend(done, FOREVER); }',
    `${OPEN} task(cancelled, 1, 0);`,
  ],
  stale: [
    `static void poller(UArg clears) {
       for (int device = 0;; device = !device) {
         Bus_start(device);
         if (Semaphore_pend(done, 2)) { assert(answered == device); continue; }
         Bus_cancel();
         if (clears) Semaphore_reset(done, 0);
       }
     }`,
    `${OPEN} task(poller, 1, 0);`,
  ],
  cleared: ['', `${OPEN} task(poller, 1, 1);`],
  behindButton: [
    `static Semaphore_Handle pressed;
     static void button(UArg unused) { Semaphore_post(pressed); }
     static void starter(void) { for (;;) { Semaphore_pend(pressed, FOREVER); Bus_start(1); } }
     static void collector(void) { for (;;) Semaphore_pend(done, FOREVER); }`,
    `${OPEN} pressed = Semaphore_create(0, NULL, NULL); Hwi_create(21, button, NULL, NULL); task(starter, 1, 0); task(collector, 1, 0);`,
  ],
  late: [
    `static void refuse(UArg unused) { assert(0); }
     static void late(void) { do Task_sleep(1); while (Pin_read()); Task_sleep(1); Hwi_create(22, refuse, NULL, NULL); }`,
    'task(late, 1, 0);',
  ],
  beating: [
    'static void nothing(void) {}',
    'Hwi_create(22, (Hwi_FuncPtr)nothing, NULL, NULL); every(nothing, 1);',
  ],
});

const boardOf = (callback) => ({
  board: {
    Bus_start: { callback: { function: 'onDone', ...callback } },
    Bus_cancel: { cancels: 'onDone' },
  },
});
const raising = (hwi, when) => ({ interrupts: [{ text: `${hwi}=…`, hwi, when }] });

test('a callback that nothing calls is named, and excuses the wait for it', async () => {
  const result = await check('once');
  expect([result.verdict, kindsOf(result)]).toEqual(['passed', ['undriven']]);
  expect(result.assumptions.join()).toContain('--interrupt onDone=1ms');
  expect(run('once', boardOf({ after: '1ms' })).assumptions.join()).not.toContain('onDone');
});

test("a stub's callback comes after its delay, with the stub's arguments or with others", () => {
  expect(run('once', boardOf({ after: '3ms' }))).toMatchObject({
    printed: [{ text: '40@3' }],
    findings: [],
  });
  const args = (device) => [2 * device, true];
  expect(linesOf(run('once', boardOf({ after: '1500us', args })))).toEqual(['81@1']);
});

test('a callback that is cancelled never comes, and excuses no wait', async () => {
  expect(kindsOf(await check('cancelled', boardOf({ after: '1ms' })))).toEqual(['left-blocked']);
});

test('a callback can come between a timeout and the cancel', async () => {
  const board = boardOf({ after: ['300us', '2ms'] });
  expect(kindsOf(await check('stale', board))).toEqual(['assertion']);
  expect(await check('cleared', board)).toMatchObject({ forAllTime: true, findings: [] });
});

test('a wait for a callback is undriven if what would start it is', async () => {
  const result = await check('behindButton', boardOf({ after: '1ms' }));
  expect(kindsOf(result).sort()).toEqual(['undriven', 'undriven', 'unraised-hwi']);
});

test.each([
  [{ function: 'onDon', after: '1ms' }, "Did you mean 'onDone'?"],
  [{ function: 'onDone' }, 'Give a name and a delay'],
  [{ function: 'onDone', after: '1ms', args: [1] }, 'is a function'],
  [{ function: 'onDone', delay: '1ms' }, "has no option 'delay'"],
])('the callback %j is refused', (callback, message) => {
  expect(() => run('once', { board: { Bus_start: { callback } } })).toThrow(message);
});

test('a cancel of no callback is refused, and so are arguments that are no numbers', () => {
  expect(() => run('once', { board: { Bus_cancel: { cancels: 'onDone' } } })).toThrow('no stub');
  const [finding] = run('once', boardOf({ after: '1ms', args: () => ['x'] })).findings;
  expect(finding.message).toContain('The args of the callback onDone');
});

test('--interrupt raises a function that a driver was given', () => {
  const { printed, findings } = run('once', raising('onDone', { at: ['2ms'] }));
  expect([printed[0].text, findings]).toEqual(['0@2', []]);
});

test('an --interrupt that raises nothing leaves no verdict', async () => {
  const { verdict, findings } = await check('beating', raising('nothin', { every: '1ms' }));
  expect([verdict, findings[0].cure]).toEqual(['inconclusive', 'Did you mean nothing?']);
});

test('the states repeat after the listed times of a Hwi that the code creates', async () => {
  expect(await check('beating', raising(22, { at: ['5ms'] }))).toMatchObject({ forAllTime: true });
});

test('before those times, the clock tells states apart', async () => {
  const board = { Pin_read: { choose: [1, 0] } };
  const result = await check('late', { board, ...raising(22, { at: ['9ms'] }) });
  expect(result.findings[0]).toMatchObject({ kind: 'assertion', time: 9e6 });
});

const VECTOR = `${HEAD}#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/knl/Semaphore.h>
Semaphore_Handle ready;
interrupt void timerIsr(void) { System_printf("tick\\n"); Semaphore_post(ready); }
int main(void) {
  Semaphore_Params params;
  Semaphore_Params_init(&params);
  params.mode = Semaphore_Mode_BINARY;
  ready = Semaphore_create(0, &params, NULL);
  BIOS_start();
}`;

test('--interrupt raises a function that only a vector table names, and --finding sets a severity', () => {
  const folder = folderWith({ 'app.c': VECTOR });
  const args = ['run', 'app.c', '--interrupt', 'timerIsr=@1ms,2ms'];
  const result = runIn(folder, args);
  expect(linesOf(result)).toEqual(['tick', 'tick']);
  expect(result.findings).toMatchObject([
    { severity: 'note', cure: expect.stringContaining('give --finding absorbed-post=allow') },
  ]);
  const withRule = (rule: string) => procsync([...args, '--finding', rule], folder);
  expect(withRule('absorbed-post=allow').stdout).toContain('No findings.');
  expect(withRule('absorbed-post=error').status).toBe(1);
  expect(withRule('absorbed-pots=error')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Did you mean 'absorbed-post'?"),
  });
  expect(withRule('absorbed-post').status).toBe(2);
});
