import type { Timer } from '../../../actors/kernel/timer.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { clockRateOf, settingsOf } from '../cpu-time.js';
import {
  bodyOf,
  create,
  entryOf,
  lifeOf,
  methodsOf,
  orErrorId,
  setFuncOf,
  storeWord,
  type Entry,
  type KeptThread,
  type Module,
} from '../instances.js';
import { urgencyOf } from './hwi.js';

interface KeptTimer extends KeptThread<Timer> {
  /** The device's timer that it asked for. Which one any other gets is not known. */
  readonly id?: number;
}

export interface TimerSettings {
  readonly period: number;
  readonly isInCounts: boolean;
  readonly isOneShot: boolean;
  readonly startsItself: boolean;
  /** In hertz, or 0 for the CPU's. */
  readonly extFreq: number;
  readonly priority: number;
}

export const TIMER: Module<KeptTimer> = { module: 'Timer' };

/** As xdc/runtime/Error.h has them. */
const ERROR_IDS = { E_notAvailable: 0x50000, E_cannotSupport: 0x60000 };
const MOST_COUNTS = 0xffff_ffff;
const method = methodsOf(TIMER);

/** A period of 0 is what comes of a stub, such as one for the clock's rate. That timer never fires. */
export const TIMER_CALLS: Bindings = {
  ...lifeOf('Timer', TIMER),
  *procsync_Timer_create(
    program,
    at,
    label,
    given,
    arg,
    period,
    type,
    runMode,
    startMode,
    extFreq,
    priority,
    id,
    mayFail,
    refusal,
  ) {
    const pointer = given || undefined;
    const settings = {
      period: period >>> 0,
      isInCounts: type !== 0,
      isOneShot: runMode !== 0,
      startsItself: startMode === 0,
      extFreq: extFreq >>> 0,
      priority,
    };
    const attempt = create(program, TIMER, { at, label, pointer }, (name) => ({
      ...declareTimer(program, name, { pointer, args: [arg] }, settings),
      id,
    }));
    const made =
      id > 0 && isTaken(program, id, at) ? 'E_notAvailable' : yield* orErrorId(mayFail, attempt);
    if (typeof made === 'number') return made;
    yield* storeWord(program, refusal, ERROR_IDS[made as keyof typeof ERROR_IDS]);
    return 0;
  },
  procsync_Timer_entry: entryOf(TIMER),
  procsync_Timer_setFunc: setFuncOf(TIMER),
  procsync_Timer_start: method(function* (timer) {
    if ((yield* timer.getPeriod()) > 0) yield* timer.start();
  }),
  procsync_Timer_stop: method((timer) => timer.stop()),
  procsync_Timer_setPeriod: method((timer, counts) =>
    counts === 0 ? timer.stop() : timer.setPeriod(counts >>> 0),
  ),
  procsync_Timer_setPeriodMicroSecs: method((timer, length) =>
    timer.setPeriodMicroSecs(length >>> 0),
  ),
  procsync_Timer_getPeriod: method((timer) => timer.getPeriod()),
  procsync_Timer_getCount: method((timer) => timer.getCount()),
  procsync_Timer_getFreq: method((timer) => timer.getFreq()),
  procsync_Timer_getNumTimers: ({ cpu }) => cpu.getNumTimers(),
  procsync_Timer_getStatus: (program, id) => !isTaken(program, id, 0),
};

export function declareTimer(
  program: Program,
  name: string,
  entry: Entry,
  { period, isInCounts, isOneShot, startsItself, extFreq, priority }: TimerSettings,
): KeptTimer {
  const rate = extFreq || clockRateOf(program);
  // A period that the assumed rate cannot count says that the device's is slower.
  const isAssumed = !extFreq && settingsOf(program).clockRate === undefined;
  const hertz = isAssumed && !isInCounts && (period * rate) / 1e6 > MOST_COUNTS ? 1e6 : rate;
  const nanoseconds = isInCounts ? Math.ceil((period * 1e9) / hertz) : period * 1000;
  const options = {
    period: period === 0 ? undefined : `${nanoseconds}ns`,
    extFreq: `${hertz}Hz`,
    runMode: isOneShot ? 'oneShot' : 'continuous',
    startMode: startsItself && period > 0 ? 'auto' : 'user',
    priority: urgencyOf(priority),
  } as const;
  return { object: program.cpu.timer(name, options, bodyOf(program, entry)), entry };
}

/** By any Timer but the one that is constructed `at` the same place. */
function isTaken({ objects }: Program, id: number, at: number): boolean {
  return ![0, at >>> 0].includes(objects.handleOf(TIMER, (kept) => kept.id === id));
}
