import type { EffectOf } from '../../machines/effects.js';
import { clockMachine } from '../../machines/kernel/clock.js';
import { MisuseError, ModelError, show, UNCHECKED } from '../../streams/errors.js';
import { isFrequency, periodOfFrequency } from '../../streams/frequency.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import type { Site } from '../../streams/site.js';
import {
  formatTime,
  toTicks,
  type Duration,
  type Time,
  type Timebase,
} from '../../streams/time.js';
import { Actor } from '../runtime/actor.js';
import { checkBody } from '../runtime/body.js';
import { call, NO_ARGS, type Body, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle } from '../runtime/handle.js';
import { checkOptions, flag } from '../runtime/options.js';
import { Thread, type ThreadOwner } from '../runtime/thread.js';
import type { Core } from './core.js';
import { deadlineOf, THREAD_OPTIONS, type ThreadOptions } from './thread-options.js';
import type { Timeout } from './ticker.js';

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

interface Timing {
  readonly timeout: number;
  readonly period: number;
  readonly start: boolean;
}

const OPTIONS = ['timeout', 'period', 'start', ...THREAD_OPTIONS] as const;

export class ClockActor
  extends Actor<typeof clockMachine, ClockData>
  implements ThreadOwner, Timeout
{
  deadline = 0;
  readonly order: number;
  slot = -1;
  declare readonly core: Core;
  private thread: Thread | undefined = undefined;
  private isEndless = false;
  /** When it last fell due. */
  private due: Time = 0;

  constructor(
    origin: Origin,
    private readonly info: ThreadInfo,
    private readonly timing: Timing,
    private readonly body: Body,
  ) {
    super('clock', origin, clockMachine);
    this.order = this.core.nextInSequence();
  }

  override get threadInfo(): ThreadInfo {
    return this.info;
  }

  view(): ClockData {
    const { timeout, period } = this.timing;
    return { timeout, period, dueAt: this.slot < 0 ? null : this.deadline };
  }

  override locate(): Site | undefined {
    return this.thread ? this.thread.locate() : this.site;
  }

  override powerOn(): void {
    if (this.timing.start) this.start();
  }

  override powerOff(): void {
    this.stop();
  }

  start(): void {
    this.send({ type: 'start', isTimeoutZero: this.timing.timeout === 0 });
  }

  stop(): void {
    this.send({ type: 'stop' });
  }

  expire(): void {
    this.due = this.core.ticker.timeOf(this.deadline);
    this.send({ type: 'due', isPeriodic: this.timing.period > 0 });
  }

  finish(): void {
    this.core.scheduler.stack.pop();
  }

  delete(): void {
    this.send({ type: 'delete' });
  }

  protected perform(effect: EffectOf<typeof clockMachine>): void {
    const { core, bus, timing } = this;
    const { ticker } = core;
    switch (effect) {
      case 'armTimeout':
        this.setEndless(timing.period > 0);
        return ticker.arm(this, ticker.ticks + timing.timeout);
      case 'armPeriod':
        return ticker.arm(this, this.deadline + timing.period);
      case 'disarm':
        this.setEndless(false);
        return ticker.cancel(this);
      case 'runFunction':
        bus.hears.ready?.next({
          type: 'ready',
          time: bus.now,
          thread: this.id,
          by: undefined,
          due: this.due,
        });
        this.thread = new Thread(core, this, 'swi', this.info.priority, this.body);
        core.scheduler.stack.push(this.thread);
        return core.unsettle();
      case 'refuseStart':
        throw zeroTimeout(this.id);
    }
  }

  private setEndless(isEndless: boolean): void {
    this.core.runtime.endlessSources += Number(isEndless) - Number(this.isEndless);
    this.isEndless = isEndless;
  }
}

/** A Clock object. Its function runs inside the Clock Swi. */
export class Clock extends KernelHandle<ClockData> {
  readonly #actor: ClockActor;

  /** @internal */
  constructor(actor: ClockActor) {
    super(actor);
    this.#actor = actor;
  }

  /** Makes it due one timeout from now, in place of any earlier deadline. */
  start(): Call {
    return call(this.#actor, 'start', NO_ARGS, 'changes', () => this.#actor.start());
  }

  stop(): Call {
    return call(this.#actor, 'stop', NO_ARGS, 'changes', () => this.#actor.stop());
  }
}

export function declareClock(core: Core, name: string, options: ClockOptions, body: Body): Clock {
  const owner = `Clock ${show(name)}`;
  const origin = core.originOf(name, 'Clock', checkOptions(options, OPTIONS, owner));
  const { settings } = core;
  const { period = 0, timeout = period, start = false } = options;
  const timing = {
    period: ticksOf(period, settings, `the period of ${owner}`),
    timeout: ticksOf(timeout, settings, `the timeout of ${owner}`),
    start: flag(start, 'start'),
  };
  if (timing.start && timing.timeout === 0) throw zeroTimeout(owner);
  const info: ThreadInfo = {
    kind: 'clock',
    priority: settings.swiPriorities - 1,
    deadline: deadlineOf(core, options),
  };
  return new Clock(core.runtime.add(new ClockActor(origin, info, timing, checkBody(body, owner))));
}

/** A length is rounded up to ticks, but a frequency that was rounded would be another one. */
function ticksOf(given: Duration, base: Timebase, what: string): number {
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
