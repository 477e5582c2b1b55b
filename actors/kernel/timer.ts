import type { Alarm } from '../../base/clock.js';
import { MisuseError, show, UNCHECKED } from '../../base/errors.js';
import { isFrequency, parseFrequency } from '../../base/frequency.js';
import { Period, SECOND, toTime, type Duration, type Time } from '../../base/time.js';
import { timerMachine } from '../../machines/kernel/timer.js';
import { call, NO_ARGS, query, request, type Body, type Call } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkOptions, isWholeIn, oneOf, wholeNumber } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import { partOf } from '../runtime/scope.js';
import { bodyOf, setFunc } from './activation.js';
import type { ArrivalOptions } from './arrivals.js';
import { objectsOf, type Core, type OfCore } from './core.js';
import { KernelHandle } from './handle.js';
import { spawnHwi, type HwiOptions, type HwiRef } from './hwi.js';
import { THREAD_OPTIONS } from './thread-options.js';

export interface TimerOptions extends Omit<HwiOptions, keyof ArrivalOptions | 'enableInt'> {
  /** A length, or a frequency such as `'10kHz'`. It is rounded down to whole counts, as TI's is. */
  readonly period?: Duration;
  /** The default is `'continuous'`. */
  readonly runMode?: 'continuous' | 'oneShot';
  /** With `'auto'`, the default, it starts when `main` has returned, or else when it is created. */
  readonly startMode?: 'auto' | 'user';
  /** Which of the processor's timers it takes. By default, the first that is free. */
  readonly id?: number;
  /** How fast it counts. The default is the processor's `clockRate`, or without one, `'1MHz'`. */
  readonly extFreq?: string;
}

export interface TimerData {
  id: number;
  /** In counts, of which there are `frequency` in a second. */
  period: number;
  frequency: number;
}

type SetPeriod = { readonly type: 'setPeriod'; readonly counts: number };

interface TimerTypes {
  readonly settings: OfCore & {
    readonly hwi: HwiRef;
    readonly id: number;
    readonly frequency: number;
    readonly period: number;
    readonly isOneShot: boolean;
    readonly startsItself: boolean;
  };
  readonly record: {
    period: number;
    alarm: Alarm | undefined;
    /** While it runs: when it started, and how many periods have ended since. */
    run: { readonly since: Time; periods: number } | undefined;
    /** The count at which it stopped. */
    count: number;
  };
  readonly view: TimerData;
  readonly event: SetPeriod | { readonly type: 'start' | 'stop' | 'expire' | 'delete' };
}

type TimerRef = Ref<TimerTypes>;
type TimerSelf = Self<TimerTypes>;

const OPTIONS = [
  ...(['period', 'runMode', 'startMode', 'id', 'extFreq'] as const),
  ...(['priority', 'mask', 'intNum', ...THREAD_OPTIONS] as const),
];
const DEFAULT_FREQUENCY = 1e6;
const MAX_COUNTS = 0xffff_ffff;

const tellHwi = (type: 'raise' | 'disable' | 'delete') => {
  return (self: TimerSelf): void => self.send(self.settings.hwi, { type });
};

const timer = /* @__PURE__ */ defineObject<TimerTypes, typeof timerMachine>({
  kind: 'timer',
  machine: timerMachine,
  initial: ({ period }) => ({ period, alarm: undefined, run: undefined, count: 0 }),
  parts: ({ hwi }) => [hwi],
  view: ({ settings: { id, frequency }, record: { period } }) => ({ id, period, frequency }),
  // When the present period ends is the alarm's to say.
  stateOf(self) {
    const { period, run, count } = self.record;
    const exact = periodOf(self);
    return [period, run ? exact.phaseOf(exact.times(run.periods)) : count];
  },
  clockReadings: ['getCount'],

  facts: {
    start: ({ record }) => ({ hasNoPeriod: record.period === 0 }),
    expire: ({ settings }) => ({ isOneShot: settings.isOneShot }),
  },

  effects: {
    clearAndEnableInterrupt(self) {
      self.send(self.settings.hwi, { type: 'clear' });
      self.send(self.settings.hwi, { type: 'enable' });
    },
    disableInterrupt: tellHwi('disable'),
    raiseInterrupt: tellHwi('raise'),
    deleteInterrupt: tellHwi('delete'),
    countFromZero(self) {
      self.record.run = { since: self.bus.now, periods: 0 };
      if (!self.settings.isOneShot) self.settings.core.runtime.endlessSources++;
      setAlarm(self);
    },
    reload(self) {
      self.record.run!.periods++;
      setAlarm(self);
    },
    stopCounting,
    writePeriod: ({ record }, { counts }: SetPeriod) => void (record.period = counts),
    refuseStart({ id }) {
      const problem = `${id} cannot be started with a period of 0.`;
      throw new MisuseError(UNCHECKED, problem, 'Give it a period of at least one count.');
    },
  },

  on: {
    created(self) {
      self.record.alarm = self.settings.core.runtime.alarm(self, { type: 'expire' });
    },
    powerOn(self) {
      const { core, startsItself } = self.settings;
      const start = { type: 'start' } as const;
      if (!startsItself) return;
      if (core.running && core.running.context !== 'main') self.raise(start);
      else self.send(core.scheduler, { type: 'defer', event: start, caller: self });
    },
    powerOff: (self) => self.record.run && stopCounting(self),
    reboot: (self) => self.restart({ alarm: self.record.alarm }),
  },
});

function periodOf({ record, settings }: TimerRef): Period {
  let [common, next] = [SECOND, settings.frequency];
  while (next !== 0) [common, next] = [next, common % next];
  return new Period(record.period * (SECOND / common), settings.frequency / common);
}

function setAlarm(self: TimerSelf): void {
  const { since, periods } = self.record.run!;
  self.record.alarm!.set(since + periodOf(self).times(periods + 1));
}

function stopCounting(self: TimerSelf): void {
  const { record, settings } = self;
  record.count = countOf(self);
  record.run = undefined;
  record.alarm!.clear();
  if (!settings.isOneShot) settings.core.runtime.endlessSources--;
}

function countOf(self: TimerRef): number {
  const { run, count, period } = self.record;
  if (!run) return count;
  const elapsed = self.bus.now - run.since - periodOf(self).times(run.periods);
  return Math.min(period, countsIn(elapsed, self.settings.frequency));
}

function countsIn(time: Time, frequency: number): number {
  return Number((BigInt(time) * BigInt(frequency)) / BigInt(SECOND));
}

/** A hardware timer. Its function runs as the Hwi `name.hwi`. */
export class Timer extends KernelHandle<TimerData> {
  /** @internal */
  declare readonly refType: TimerRef;

  /** Counts from 0, even if it is running. An interrupt that is still pending is dropped. */
  start(): Call {
    return request(this.ref, 'start', NO_ARGS, { type: 'start' });
  }

  stop(): Call {
    return request(this.ref, 'stop', NO_ARGS, { type: 'stop' });
  }

  /** In counts. As in TI's code it stops the timer, so `start` it again. */
  setPeriod(counts: number): Call {
    wholeNumber(counts, 1, MAX_COUNTS, "a timer's period, in counts");
    return request(this.ref, 'setPeriod', [counts], { type: 'setPeriod', counts });
  }

  /** It stops the timer too. It gives false, and keeps the period, if the timer cannot count that. */
  setPeriodMicroSecs(microseconds: number): Call<boolean> {
    const ref = this.ref;
    const time = 1000 * wholeNumber(microseconds, 0, MAX_COUNTS, 'a number of microseconds');
    const counts = countsIn(time, ref.settings.frequency);
    const fits = isWholeIn(counts, 1, MAX_COUNTS);
    return call(ref, 'setPeriodMicroSecs', [microseconds], 'changes', (thread) => {
      thread.send(ref, fits ? { type: 'setPeriod', counts } : { type: 'stop' });
      thread.reply(fits);
    });
  }

  /** In counts. */
  getPeriod(): Call<number> {
    return query(this.ref, 'getPeriod', () => this.ref.record.period);
  }

  /** The counts since its present period began. */
  getCount(): Call<number> {
    return query(this.ref, 'getCount', () => countOf(this.ref));
  }

  /** In hertz. */
  getFreq(): Call<number> {
    return query(this.ref, 'getFreq', () => this.ref.settings.frequency);
  }

  getFunc(): Call<Body> {
    return query(this.ref, 'getFunc', () => bodyOf(this.ref.settings.hwi));
  }

  setFunc(body: Body): Call {
    return setFunc(this.ref.settings.hwi, body);
  }
}

export function declareTimer(core: Core, name: string, options: TimerOptions, body: Body): Timer {
  const owner = `Timer ${show(name)}`;
  const origin = core.originOf(name, 'Timer', checkOptions(options, OPTIONS, owner));
  const { period = 0, runMode = 'continuous', startMode = 'auto', id, extFreq, ...rest } = options;
  const given = extFreq === undefined ? undefined : parseFrequency(String(extFreq), 'extFreq');
  const frequency = Math.max(1, Math.round(given ?? core.settings.clockRate ?? DEFAULT_FREQUENCY));
  const counts = isFrequency(period)
    ? Math.floor(frequency / parseFrequency(period, `the period of ${owner}`))
    : countsIn(toTime(period, core.settings, `the period of ${owner}`), frequency);
  const startsItself = oneOf(startMode, ['auto', 'user'], 'a startMode') === 'auto';
  if (counts > MAX_COUNTS || (counts === 0 && (startsItself || period !== 0))) {
    throw new MisuseError(
      'E_cannotSupport',
      `${owner} counts at ${frequency} Hz, so its period would be ${counts} counts.`,
      `Give it a period of 1 to ${MAX_COUNTS} counts, or another extFreq.`,
    );
  }
  const settings = {
    core,
    id: claimTimer(core, id, owner),
    frequency,
    period: counts,
    isOneShot: oneOf(runMode, ['continuous', 'oneShot'], 'a runMode') === 'oneShot',
    startsItself,
    hwi: spawnHwi(core, partOf(origin, 'hwi'), rest, body, owner),
  };
  return new Timer(core.runtime.create(timer, origin, settings));
}

/** The Timer that has this one of the processor's timers. */
export function userOfTimer(core: Core, id: number): TimerRef | undefined {
  const { numTimers } = core.settings;
  if (isWholeIn(id, 0, numTimers - 1))
    return objectsOf<TimerRef>(core, 'timer').find(({ settings }) => settings.id === id);
  const cure = `Use 0 to ${numTimers - 1}, or raise the processor's numTimers.`;
  throw new MisuseError('E_invalidTimer', `${core.id} has no timer ${show(id)}.`, cure);
}

function claimTimer(core: Core, wanted: number | undefined, owner: string): number {
  const ids = wanted === undefined ? [...Array(core.settings.numTimers).keys()] : [wanted];
  const free = ids.find((id) => !userOfTimer(core, id));
  if (free !== undefined) return free;
  throw new MisuseError(
    'E_notAvailable',
    `${owner} cannot be created: ${wanted === undefined ? `all ${ids.length} timers of ${core.id} are taken` : `${userOfTimer(core, wanted)!.id} has timer ${wanted}`}.`,
    "Use another timer or a Clock, or raise the processor's numTimers.",
  );
}
