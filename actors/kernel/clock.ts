import { MisuseError, ModelError, show, UNCHECKED } from '../../base/errors.js';
import { isFrequency } from '../../base/frequency.js';
import {
  formatTime,
  periodOfFrequency,
  toTicks,
  type Duration,
  type Timebase,
} from '../../base/time.js';
import { clockMachine } from '../../machines/kernel/clock.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import { checkBody } from '../runtime/body.js';
import { NO_ARGS, query, request, type Body, type Call } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkOptions, flag } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import { activate, setFunc, type SetFunc } from './activation.js';
import type { Core, InterruptTypes, KernelThread, Timeout } from './core.js';
import { KernelHandle } from './handle.js';
import { deadlineOf, THREAD_OPTIONS, type ThreadOptions } from './thread-options.js';
import { ticksOf, timeOfTick } from './ticks.js';

export interface ClockOptions extends ThreadOptions {
  /** From a start to the first run. The default is the period. */
  readonly timeout?: Duration;
  /** Between later runs. The default, 0, is a single run for each start. */
  readonly period?: Duration;
  /** It is started when it is created. The default is false, as in TI's API. */
  readonly start?: boolean;
}

export interface ClockData {
  timeout: number;
  period: number;
  /** The tick at which it runs next. */
  dueAt: number | null;
}

type Due = { readonly type: 'due'; readonly deadline: number };

interface ClockTypes {
  readonly settings: InterruptTypes['settings'] & {
    readonly timeout: number;
    readonly period: number;
    readonly start: boolean;
    /** Its place among what falls due on one tick. */
    readonly order: number;
  };
  readonly record: InterruptTypes['record'] & {
    /** In ticks. */
    readonly lengths: { timeout: number; period: number };
    timeout: Timeout | undefined;
    /** It counts among the run's `endlessSources`. */
    isEndless: boolean;
    /** The latest run of its function. */
    thread: KernelThread | undefined;
  };
  readonly view: ClockData;
  readonly event:
    | InterruptTypes['event']
    | SetFunc
    | { readonly type: 'setLength'; readonly of: 'timeout' | 'period'; readonly ticks: number }
    | { readonly type: 'start' | 'stop' }
    | { readonly type: 'timeout'; readonly deadline: number };
}

export type ClockRef = Ref<ClockTypes>;

const OPTIONS = ['timeout', 'period', 'start', ...THREAD_OPTIONS] as const;

const clock = /* @__PURE__ */ defineObject<ClockTypes, typeof clockMachine>({
  kind: 'clock',
  machine: clockMachine,
  initial: ({ timeout, period }) => ({
    lengths: { timeout, period },
    body: undefined,
    timeout: undefined,
    isEndless: false,
    thread: undefined,
  }),
  view: ({ record }) => ({ ...record.lengths, dueAt: record.timeout?.deadline ?? null }),
  // Its timeout is in the ticker's list.
  stateOf: ({ record: { lengths, body } }) => [lengths.timeout, lengths.period, body],
  clockReadings: ['getTimeout'],
  showsFigures: true,
  threadOf: ({ record }) => record.thread,
  facts: {
    start: ({ record }) => ({ isTimeoutZero: record.lengths.timeout === 0 }),
    due: ({ record }) => ({ isPeriodic: record.lengths.period > 0 }),
  },
  effects: {
    armTimeout(self) {
      const { timeout, period } = self.record.lengths;
      setEndless(self, period > 0);
      arm(self, ticksOf(self.settings.core) + timeout);
    },
    armPeriod(self, { deadline }: Due) {
      setEndless(self, true);
      arm(self, deadline + self.record.lengths.period);
    },
    disarm(self) {
      const { timeout } = self.record;
      setEndless(self, false);
      self.record.timeout = undefined;
      if (timeout) self.send(self.settings.core.ticker, { type: 'cancel', timeout });
    },
    runFunction(self, { deadline }: Due) {
      const { bus, id } = self;
      const { core } = self.settings;
      const due = timeOfTick(core, deadline);
      bus.subscribers.ready?.next({ type: 'ready', time: bus.now, thread: id, by: undefined, due });
      const thread = (self.record.thread = activate(self, 'swi'));
      self.send(core.scheduler, { type: 'runClock', thread });
    },
    refuseStart({ id }) {
      throw zeroTimeout(id);
    },
  },
  on: {
    timeout(self, { deadline }) {
      self.record.timeout = undefined;
      self.raise({ type: 'due', deadline });
    },
    setFunc: ({ record }, { body }) => void (record.body = body),
    setLength(self, { of, ticks }) {
      self.record.lengths[of] = ticks;
      self.changed();
    },
    created: (self) => self.send(self.settings.core.ticker, { type: 'addClock' }),
    powerOn: (self) => self.settings.start && self.raise({ type: 'start' }),
    powerOff: (self) => self.raise({ type: 'stop' }),
  },
});

function arm(self: Self<ClockTypes>, deadline: number): void {
  const { core, order } = self.settings;
  const timeout = (self.record.timeout = { owner: self, deadline, order });
  self.send(core.ticker, { type: 'arm', timeout });
}

function setEndless({ record, settings }: Self<ClockTypes>, isEndless: boolean): void {
  settings.core.runtime.endlessSources += Number(isEndless) - Number(record.isEndless);
  record.isEndless = isEndless;
}

/** A Clock object. Its function runs inside the Clock Swi. */
export class Clock extends KernelHandle<ClockData> {
  /** @internal */
  declare readonly refType: ClockRef;

  /** Makes it due one timeout from now, in place of any earlier deadline. */
  start(): Call {
    return request(this.ref, 'start', NO_ARGS, { type: 'start' });
  }

  stop(): Call {
    return request(this.ref, 'stop', NO_ARGS, { type: 'stop' });
  }

  /** For the next `start`. */
  setTimeout(timeout: Duration): Call {
    return this.#setLength('setTimeout', 'timeout', timeout);
  }

  /** It counts from its next run on. With 0, that run is its last. */
  setPeriod(period: Duration): Call {
    return this.#setLength('setPeriod', 'period', period);
  }

  setFunc(body: Body): Call {
    return setFunc(this.ref, body);
  }

  /** The ticks that are left until it runs, or 0 if it is stopped. */
  getTimeout(): Call<number> {
    return query(this.ref, 'getTimeout', () => {
      const { record, settings } = this.ref;
      return Math.max(0, (record.timeout?.deadline ?? 0) - ticksOf(settings.core));
    });
  }

  /** In ticks. */
  getPeriod(): Call<number> {
    return query(this.ref, 'getPeriod', () => this.ref.record.lengths.period);
  }

  isActive(): Call<boolean> {
    return query(this.ref, 'isActive', () => this.ref.state === 'armed');
  }

  #setLength(name: string, of: 'timeout' | 'period', length: Duration): Call {
    const ticks = lengthOf(length, this.ref.settings.core.settings, `the ${of} of ${this.id}`);
    return request(this.ref, name, [length], { type: 'setLength', of, ticks });
  }
}

export function declareClock(core: Core, name: string, options: ClockOptions, body: Body): Clock {
  const owner = `Clock ${show(name)}`;
  const origin = core.originOf(name, 'Clock', checkOptions(options, OPTIONS, owner));
  const { settings } = core;
  const { period = 0, timeout = period, start = false } = options;
  const timing = {
    period: lengthOf(period, settings, `the period of ${owner}`),
    timeout: lengthOf(timeout, settings, `the timeout of ${owner}`),
    start: flag(start, 'start'),
  };
  if (timing.start && timing.timeout === 0) throw zeroTimeout(owner);
  const priority = settings.swiPriorities - 1;
  const thread: ThreadInfo = { kind: 'clock', priority, deadline: deadlineOf(core, options) };
  const order = core.ticker.record.sequence;
  const given = { ...timing, core, priority, order, body: checkBody(body, owner) };
  return new Clock(core.runtime.create(clock, { ...origin, thread }, given));
}

/** A length is rounded up to ticks, but a frequency that was rounded would be another one. */
function lengthOf(given: Duration, base: Timebase, what: string): number {
  if (!isFrequency(given)) return toTicks(given, base, what);
  const { length } = periodOfFrequency(given, what);
  const ticks = base.tickPeriod.countIn(length);
  if (base.tickPeriod.times(ticks) === length) return ticks;
  throw new ModelError(
    `${show(given)} is not a whole number of ticks of ${formatTime(base.tick)}, so it cannot be ${what}.`,
    "Change the processor's tick, or use a Hwi with every, which takes any frequency.",
  );
}

function zeroTimeout(owner: string): MisuseError {
  const problem = `${owner} cannot be started with a timeout of 0.`;
  return new MisuseError(UNCHECKED, problem, 'Give it a timeout or a period of at least one tick.');
}
