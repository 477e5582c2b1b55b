import type { Alarm } from '../../base/clock.js';
import type { Time } from '../../base/time.js';
import { currentThread, sendStep, type Call } from '../runtime/call.js';
import { definePlainObject } from '../runtime/definition.js';
import { recorded } from '../runtime/history.js';
import type { Self } from '../runtime/ref.js';
import type { Core, TickerTypes, Timeout } from './core.js';
import { libraryHwi } from './hwi.js';
import { librarySwi } from './swi.js';
import {
  dependOnTicks,
  firstDeadline,
  periodsUntil,
  raisesEveryTick,
  ticksName,
  ticksOf,
  timeOfTick,
} from './ticks.js';

type Ticker = Self<TickerTypes>;

/** The tick outranks every Hwi. Unless it has a cost, that delays none. */
const TICK_PRIORITY = 2 ** 20;

/** In ticks. */
const LONG_OVERDUE = 256;

/** TI's Clock module: the timeouts, the tick's interrupt and the Clock Swi. */
export const ticker = /* @__PURE__ */ definePlainObject<TickerTypes>({
  kind: 'ticker',
  initial: ({ core }) => ({
    timeouts: [],
    sequence: 0,
    tick: undefined,
    watcher: undefined,
    origin: undefined,
    maskedAt: undefined,
    lostTicks: 0,
    manual: manualAtBoot(core),
    counted: 0,
    isBehind: false,
  }),
  stateOf({ record, settings: { core }, bus }, store) {
    const { origin, maskedAt, lostTicks, timeouts, isBehind, manual } = record;
    if (manual) {
      return [
        timeouts.map(({ owner, deadline }) => [owner, deadline - manual.ticks]),
        isBehind && store.since(manual.time),
        store.dependencies.has('clock') && manual.ticks,
      ];
    }
    if (origin === undefined) return [timeouts.map(({ owner, deadline }) => [owner, deadline])];
    if (!raisesEveryTick(core) && !store.dependencies.has(ticksName(core))) return true;
    const elapsed = periodsUntil(core, bus.now) - lostTicks;
    // To show that a task is stuck, it makes no difference just how long overdue a timeout is.
    const most = store.unread.has(ticksName(core)) ? LONG_OVERDUE : Infinity;
    return [
      core.settings.tickPeriod.phaseOf(store.since(origin)),
      timeouts.map(({ owner, deadline }) => [owner, Math.max(deadline - elapsed, -most)]),
      Math.max(ticksOf(core) - elapsed, -most),
      maskedAt !== undefined &&
        Math.min(periodsUntil(core, bus.now) - periodsUntil(core, maskedAt), most),
      isBehind,
      store.dependencies.has('clock') && elapsed,
    ];
  },
  on: {
    addClock: ({ record }) => void record.sequence++,
    arm(self, { timeout }) {
      const { record } = self;
      dependOnTicks(self.settings.core);
      record.sequence = Math.max(record.sequence, timeout.order + 1);
      record.timeouts.splice(placeOf(record.timeouts, timeout), 0, timeout);
      setAlarm(self);
    },
    cancel(self, { timeout }) {
      const { timeouts } = self.record;
      const place = placeOf(timeouts, timeout);
      if (timeouts[place] !== timeout) return;
      timeouts.splice(place, 1);
      setAlarm(self);
    },
    /** A thread polls the clock, so the next tick must come even though no timeout is due on it. */
    watchNextTick(self) {
      const { runtime, id } = self.settings.core;
      dependOnTicks(self.settings.core);
      (self.record.watcher ??= runtime.alarm(self, { type: 'watchedTick' }, id)).set(
        nextTick(self),
      );
    },
    mask: ({ record, bus }) => void (record.maskedAt = bus.now),
    /** The interrupt's flag remembers one tick; any more that came while it was masked are lost. */
    unmask(self) {
      const { record, bus } = self;
      const { core } = self.settings;
      if (record.origin === undefined) record.origin = bus.now;
      else {
        const masked = periodsUntil(core, bus.now) - periodsUntil(core, record.maskedAt!);
        record.lostTicks += Math.max(0, masked - 1);
      }
      record.maskedAt = undefined;
      setAlarm(self);
    },
    stop({ record, settings }) {
      record.manual = manualAtBoot(settings.core);
      record.tick?.alarm.clear();
      record.timeouts = [];
      record.tick = record.origin = undefined;
      record.lostTicks = record.counted = 0;
      record.isBehind = false;
    },

    stopTimer({ record, settings: { core }, bus }) {
      if (record.manual || record.origin === undefined) return;
      dependOnTicks(core);
      record.manual = { ticks: ticksOf(core), time: bus.now };
      record.tick?.alarm.clear();
    },
    /** The next tick comes a whole period from now. */
    startTimer(self) {
      const { record, bus } = self;
      const { core } = self.settings;
      if (core.settings.tickSource === 'user' || record.origin === undefined) return;
      dependOnTicks(core);
      record.lostTicks = -ticksOf(core);
      record.origin = bus.now;
      record.manual = undefined;
      if (record.maskedAt !== undefined) record.maskedAt = bus.now;
      if (raisesEveryTick(core)) record.tick?.alarm.set(nextTick(self));
      setAlarm(self);
    },
    tickByHand(self, _, caller) {
      const { record, bus } = self;
      const { core } = self.settings;
      const ticks = ticksOf(core) + 1;
      dependOnTicks(core);
      if (record.manual) record.manual = { ticks, time: bus.now };
      else record.lostTicks--;
      if (firstDeadline(core) > ticks) return setAlarm(self);
      if (!record.tick) install(self);
      record.isBehind = true;
      self.forward(record.tick!.swi, { type: 'post' }, caller);
    },

    tick(self) {
      const { alarm, hwi } = self.record.tick!;
      if (raisesEveryTick(self.settings.core)) alarm.set(nextTick(self));
      else self.record.isBehind = true;
      self.send(hwi, { type: 'raise' });
    },
    tickInterrupt(self, _, interrupt) {
      const { record, bus } = self;
      const { core } = self.settings;
      if (raisesEveryTick(core)) {
        const ticks = record.manual?.ticks ?? periodsUntil(core, bus.now) - record.lostTicks;
        if (firstDeadline(core) > ticks) return;
        record.isBehind = true;
      }
      self.forward(record.tick!.swi, { type: 'post' }, interrupt);
    },
    expireFirst(self) {
      if (!isDue(self.settings.core)) return;
      const { owner, deadline } = self.record.timeouts.pop()!;
      self.send(owner, { type: 'timeout', deadline });
    },
    caughtUp(self) {
      self.record.counted = ticksOf(self.settings.core);
      self.record.isBehind = false;
      setAlarm(self);
    },
  },
});

function manualAtBoot({ settings }: Core): TickerTypes['record']['manual'] {
  return settings.tickSource === 'user' ? { ticks: 0, time: 0 } : undefined;
}

function isDue(core: Core): boolean {
  return firstDeadline(core) <= ticksOf(core);
}

/** Where `timeout` lies in the list, or belongs. */
function placeOf(timeouts: readonly Timeout[], { deadline, order }: Timeout): number {
  let low = 0;
  let high = timeouts.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    const other = timeouts[middle]!;
    if ((other.deadline - deadline || other.order - order) > 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

function nextTick({ record: { origin = 0 }, settings, bus }: Ticker): Time {
  const { tickPeriod } = settings.core.settings;
  return origin + tickPeriod.times(tickPeriod.countIn(bus.now - origin) + 1);
}

function setAlarm(self: Ticker): void {
  const { isBehind, origin, tick, manual } = self.record;
  if (isBehind || manual || origin === undefined) return;
  const { core } = self.settings;
  const deadline = firstDeadline(core);
  if (raisesEveryTick(core)) {
    if (!tick) install(self).set(nextTick(self));
  } else if (deadline === Infinity) tick?.alarm.clear();
  else (tick?.alarm ?? install(self)).set(timeOfTick(core, deadline));
}

function install(self: Ticker): Alarm {
  const { core } = self.settings;
  const swi = librarySwi(core, core.originOf('(Clock Swi)'), service.bind(undefined, core));
  const hwi = libraryHwi(core, core.originOf('(tick)'), {
    priority: TICK_PRIORITY,
    cost: 'tick',
    body: () => sendStep(core.ticker, { type: 'tickInterrupt' }),
  });
  const alarm = core.runtime.alarm(self, { type: 'tick' }, hwi.id);
  self.record.tick = { alarm, hwi, swi };
  return alarm;
}

/** The Clock Swi. */
function* service(core: Core): Call {
  while (recorded(() => isDue(core))) yield* sendStep(core.ticker, { type: 'expireFirst' });
  currentThread('Clock Swi').send(core.ticker, { type: 'caughtUp' });
}
