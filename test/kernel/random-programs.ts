import fc from 'fast-check';
import { defineSystem, ModelError, sleep, work } from 'procsync';
import { GATES } from '../support/model.js';

const LOCKS = ['hwi', 'swi', 'task'];
const MASKS = ['self', 'all', 'none', 'lower'] as const;
const TIMEOUTS = [0, 1, 3, undefined];
const SWITCHES = ['disableInterrupt', 'enableInterrupt', 'clearInterrupt'];
const ELEMENTS = [{}, {}, {}];

const pick = (list, n) => list[n % list.length];

/** Calls that the recorded programs never make: illegal, unmatched, or on something deleted. */
const CALLS = [
  (_, n) => work(`${(n % 5) * 400}us`),
  (_, n) => sleep(n % 3),
  (o) => o.cpu.yield(),
  (o, n) => pick(o.semaphores, n).pend(pick(TIMEOUTS, n >> 1)),
  (o, n) => pick(o.semaphores, n).post(),
  (o, n) => pick(o.semaphores, n).reset(n % 3),
  (o, n) => o.event.pend(n % 3, 1, pick(TIMEOUTS, n)),
  (o, n) => o.event.post(n % 4),
  (o, n) => o.box.pend(pick(TIMEOUTS, n)),
  (o, n) => o.box.post(n, pick(TIMEOUTS, n)),
  (o, n) =>
    o.queue[pick(['put', 'get', 'enqueue', 'dequeue', 'remove', 'clear'], n >> 2)](
      pick(ELEMENTS, n),
    ),
  (o, n) => pick(o.gates, n).enter(),
  (o, n) => pick(o.gates, n).leave(n % 2),
  (o, n) => pick(o.gates, n).hold(() => work('1.5ms')),
  (o, n) => o.gates[4 + (n % 2)].hold(() => sleep(2)),
  (o, n) => o.cpu.disable(pick(LOCKS, n)),
  (o, n) => o.cpu.restore(pick(LOCKS, n), n % 2),
  (o, n) => pick(o.tasks, n).setPri(pick([-1, 1, 2, 3], n >> 2)),
  (o, n) => pick(o.interrupts, n).post(),
  (o, n) => (n % 2 ? o.clock.start() : o.clock.stop()),
  (o, n) => pick(o.tasks, n).delete(),
  (o, n) =>
    pick(
      [...o.semaphores, ...o.gates, ...o.interrupts, o.event, o.box, o.queue, o.clock],
      n,
    ).delete(),
  (o, n) => o.cpu.create(() => o.cpu.task(`new${n % 2}`, { priority: 1 + (n % 3) }, () => work(1))),
];

const RELEASED = CALLS.length;

CALLS.push(
  (o, n) => o.interrupts[2 + (n % 2)][pick(SWITCHES, n >> 1)](),
  (o, n) => pick([o.interrupts[2], o.clock, o.timer], n).setFunc(() => work(n % 2)),
  (o, n) => o.interrupts[n % 2].setAttrs({ priority: n % 4, trigger: n % 3 }),
  (o, n) => o.clock[n % 2 ? 'setPeriod' : 'setTimeout'](n % 3),
  (o, n) => o.cpu[pick(['tick', 'tickStop', 'tickStart', 'tickStart'], n)](),
  (o, n) => o.timer[pick(['start', 'start', 'stop', 'getCount', 'delete'], n)](),
  (o, n) => o.timer.setPeriod(700 * (1 + (n % 4))),
  (o, n) => o.driver.transfer({ timeout: pick([1, 3, undefined], n) }),
  (o, n) => o.semaphores[0].registerEvent?.(o.event, 1 + (n % 2)) ?? o.tasks[0].setEnv(n),
  (o, n) => (n < 8 ? o.cpu.bios.exit(0) : o.cpu.bios.setCpuFreq(n)),
);

function designsOf(calls: number) {
  const program = fc.array(fc.tuple(fc.nat(calls - 1), fc.nat(63)), { maxLength: 7 });
  return fc.record({
    isDspBios: fc.boolean(),
    mask: fc.constantFrom(...MASKS),
    programs: fc.array(program, { minLength: 10, maxLength: 10 }),
  });
}

export const designs = designsOf(CALLS.length);
/** With only the calls that the first release has. */
export const releasedDesigns = designsOf(RELEASED);

export const modelOf = ({ isDspBios, mask, programs }) =>
  defineSystem({ name: 'random' }, (system) => {
    const cpu = system.processor('cpu', { kernel: isDspBios ? 'DSP/BIOS' : 'SYS/BIOS' });
    const bodies = programs.map(
      (calls) =>
        function* () {
          for (const [call, n] of calls) {
            try {
              yield* CALLS[call](objects, n);
            } catch (error) {
              if (!(error instanceof ModelError)) throw error;
            }
          }
        },
    );
    const event = cpu.event('event');
    const objects = {
      cpu,
      event,
      semaphores: [0, 1].map((count) =>
        isDspBios
          ? cpu.sem(`s${count}`, { count })
          : cpu.semaphore(`s${count}`, { count, mode: 'countingPriority', event }),
      ),
      box: cpu.mailbox('box'),
      queue: cpu.queue('queue', { callTime: '300us' }),
      gates: GATES.map((kind) => cpu[kind](kind)),
      tasks: [1, 1, 2].map((priority, i) => cpu.task(`t${i}`, { priority }, bodies.pop())),
      interrupts: [
        ...[1, 2].map((priority) => cpu.swi(`swi${priority}`, { priority }, bodies.pop())),
        ...[1, 2].map((at) => cpu.hwi(`hwi${at}`, { mask, at: [at, 4] }, bodies.pop())),
      ],
      clock: cpu.clock('clock', { period: 3, start: true }, bodies.pop()),
      ...(programs.flat().some(([call]) => call >= RELEASED) && {
        timer: cpu.timer('timer', { period: '2100us' }, () => event.post(1)),
        driver: cpu.driver('driver', { duration: { min: 0, max: 2 }, results: [0, 1], loss: 0.2 }),
      }),
    };
    cpu.main(bodies.pop());
    cpu.idle('idle', bodies.pop());
  });
