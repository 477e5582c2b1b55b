import type { Clock, ClockOptions } from '../../../actors/kernel/clock.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { getTicks, settingsOf } from '../cpu-time.js';
import {
  bodyOf,
  create,
  lifeOf,
  methodsOf,
  setFuncOf,
  type Entry,
  type KeptThread,
  type Module,
} from '../instances.js';

export const CLOCK: Module<KeptThread<Clock>> = { module: 'Clock' };

const method = methodsOf(CLOCK);

export const CLOCK_CALLS = {
  ...lifeOf('Clock', CLOCK),
  procsync_Clock_create(program, at, label, pointer, arg, timeout, period, start) {
    const options = { timeout: timeout >>> 0, period: period >>> 0, start: start !== 0 };
    return create(program, CLOCK, { at, label, pointer }, (name) =>
      declareClock(program, name, { pointer, args: [arg] }, options),
    );
  },
  procsync_Clock_tickPeriod: (program) => Math.round(settingsOf(program).tick / 1000),
  Clock_start: method((clock) => clock.start()),
  Clock_stop: method((clock) => clock.stop()),
  Clock_setTimeout: method((clock, ticks) => clock.setTimeout(ticks >>> 0)),
  Clock_setPeriod: method((clock, ticks) => clock.setPeriod(ticks >>> 0)),
  Clock_setFunc: setFuncOf(CLOCK),
  Clock_getTimeout: method((clock) => clock.getTimeout()),
  Clock_getPeriod: method((clock) => clock.getPeriod()),
  Clock_isActive: method((clock) => clock.isActive()),
  Clock_getTicks: getTicks,
  Clock_tick: ({ cpu }) => cpu.tick(),
  Clock_tickStop: ({ cpu }) => cpu.tickStop(),
  Clock_tickStart: ({ cpu }) => cpu.tickStart(),
  Clock_tickReconfig: ({ cpu }) => cpu.tickReconfig(),
} satisfies Bindings;

export function declareClock(
  program: Program,
  name: string,
  entry: Entry,
  options: ClockOptions,
): KeptThread<Clock> {
  return { object: program.cpu.clock(name, options, bodyOf(program, entry)), entry };
}
