import { choose, defineSystem, simulate, sleep, work } from 'procsync';
import type { SimulateOptions, SystemDefinition } from 'procsync';
import { GATES } from '../support/model.js';

/** The text of a run's trace. */
export function traceOf(system: SystemDefinition, options: SimulateOptions = {}): string {
  const lines = [];
  simulate(system, { ...options, trace: (line) => lines.push(line) });
  return `${lines.join('\n')}\n`;
}

/** Uses every kernel machine, on two processors, and leaves plenty to the seed. */
export const everything = defineSystem({ name: 'everything µ' }, (system) => {
  const last = system.shared('last', 'nobody');
  const arm = system.processor('arm');
  const gates = GATES.map((kind) => arm[kind](kind));
  const event = arm.event('event');
  const box = arm.mailbox('box', { capacity: 2, readerEvent: event });
  const done = arm.semaphore('done', { mode: 'binary' });
  const swi = arm.swi('swi', () => box.post({ level: 1 }, 0));
  arm.hwi('isr', { every: '1ms', jitter: '200us' }, () => swi.inc());
  arm.clock('clock', { period: 3, start: true }, () => done.post());
  arm.task('reader', { priority: 2 }, function* () {
    while (yield* event.pend(0, 1)) {
      yield* box.pend(0);
      for (const gate of gates) yield* gate.hold(() => work({ min: '1us', max: '50us' }));
    }
  });
  arm.task('writer', function* () {
    for (;;) {
      yield* (yield* choose(gates.slice(4))).hold(() => sleep(1));
      yield* done.pend(1);
      yield* last.write('arm');
    }
  });

  const dsp = system.processor('dsp', { kernel: 'DSP/BIOS' });
  const [sem, queue] = [dsp.sem('sem'), dsp.queue('queue')];
  dsp.hwi('isr', { minGap: '700us' }, function* () {
    yield* queue.put({});
    yield* sem.post();
  });
  dsp.task('drain', function* () {
    while (yield* sem.pend()) {
      yield* queue.dequeue();
      yield* last.write('dsp');
    }
  });
});
