import type { Alarm } from '../../base/clock.js';
import { errorAt, MisuseError, show } from '../../base/errors.js';
import { suggest } from '../../base/nearest.js';
import { notModelled } from '../../base/not-modelled.js';
import type { Time } from '../../base/time.js';
import { hwiMachine } from '../../machines/kernel/hwi.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import { actorOf, type Origin } from '../runtime/actor.js';
import { checkBody } from '../runtime/body.js';
import { argsOf, call, NO_ARGS, query, request, type Body, type Call } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkKey, checkOptions, flag, oneOf, wholeNumber } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import { ageOfRaise, bodyOf, setFunc, type SetFunc } from './activation.js';
import {
  ARRIVAL_OPTIONS,
  nextArrival,
  patternOf,
  startArrivals,
  stateOfArrivals,
  type ArrivalOptions,
  type Arrivals,
  type Pattern,
} from './arrivals.js';
import {
  objectsOf,
  type Core,
  type HwiMask,
  type KernelThread,
  type ScheduledHwi,
} from './core.js';
import { KernelHandle } from './handle.js';
import { drawLength, readLength, type Length } from './lengths.js';
import { deadlineOf, THREAD_OPTIONS, type ThreadOptions } from './thread-options.js';

export interface HwiOptions extends ThreadOptions, ArrivalOptions {
  /** From 0 (the default) to 255, where bigger wins. A Hwi never interrupts a more urgent one. */
  readonly priority?: number;
  /** Which others it holds back while it runs. `'lower'` also holds back its equals. */
  readonly mask?: HwiMask;
  /** Its interrupt number, which no other Hwi of the processor may have. */
  readonly intNum?: number;
  /** With false, it is created disabled, until `enableInterrupt`. */
  readonly enableInt?: boolean;
}

export interface HwiData {
  priority: number;
  /** How many raises were lost because an earlier one was still pending. */
  lost: number;
}

/** `by` is the thread or the processor that raised it, if the hardware did not. */
type Raise = { readonly type: 'raise'; readonly by?: string };

interface HwiTypes {
  readonly settings: ScheduledHwi['settings'] & {
    readonly pattern?: Pattern | undefined;
    readonly intNum?: number | undefined;
    readonly isDisabledAtFirst?: boolean;
  };
  readonly record: ScheduledHwi['record'] & {
    /** Its activations in progress. There are several only if it interrupts itself. */
    threads: KernelThread[];
    lost: number;
    /** When the raise came that is pending while it is disabled. */
    heldSince: Time | undefined;
    /** Of its pattern. There are arrivals while its processor is up. */
    alarm: Alarm | undefined;
    arrivals: Arrivals | undefined;
    /** The raises that threads have set going, as they would a DMA, and which of them are over. */
    transfers: { readonly alarm: Alarm; by: string }[];
    spare: number[];
  };
  readonly view: HwiData;
  readonly event:
    | ScheduledHwi['event']
    | Raise
    | { readonly type: 'raiseAfter'; readonly delay: Time; readonly by: string }
    | { readonly type: 'transferDone'; readonly index: number }
    | SetFunc
    | { readonly type: 'disable' | 'enable' | 'clear' | 'cancelRaises' | 'arrive' | 'delete' };
}

export type HwiRef = Ref<HwiTypes>;
type HwiSelf = Self<HwiTypes>;

const OPTIONS = [
  'priority',
  'mask',
  'intNum',
  'enableInt',
  ...ARRIVAL_OPTIONS,
  ...THREAD_OPTIONS,
] as const;

const hwi = /* @__PURE__ */ defineObject<HwiTypes, typeof hwiMachine>({
  kind: 'hwi',
  machine: hwiMachine,
  initial: () => ({
    dispatchedAt: 0,
    threads: [],
    lost: 0,
    body: undefined,
    heldSince: undefined,
    alarm: undefined,
    arrivals: undefined,
    transfers: [],
    spare: [],
  }),
  view: ({ settings, record }) => ({ priority: settings.priority, lost: record.lost }),
  stateOf: (
    { settings: { pattern }, record: { threads, arrivals, lost, body, heldSince } },
    store,
  ) => [
    threads.length,
    body,
    ageOfRaise(heldSince, store),
    pattern && stateOfArrivals(arrivals, pattern, store),
    store.dependencies.has('figures') && lost,
  ],
  showsFigures: true,
  threadOf: ({ record }) => record.threads.at(-1),
  facts: { return: ({ record }) => ({ isNested: record.threads.length > 0 }) },

  effects: {
    setFlag(self, raise: Raise) {
      announceRaise(self, raise);
      self.send(self.settings.core.scheduler, { type: 'hwiRaised' });
    },
    latch(self, raise: Raise) {
      announceRaise(self, raise);
      self.record.heldSince = self.bus.now;
      // Whether it comes before a clear or after makes a difference to the processor's threads.
      self.settings.core.requestReschedule();
    },
    holdBack(self) {
      const { scheduler } = self.settings.core;
      self.record.heldSince = scheduler.record.hwis.find((each) => each.hwi === self)!.time;
      self.send(scheduler, { type: 'hwiCleared' });
    },
    letThrough(self) {
      self.send(self.settings.core.scheduler, { type: 'hwiRaised', time: self.record.heldSince });
      self.record.heldSince = undefined;
    },
    forget({ record, bus, id: thread }) {
      record.heldSince = undefined;
      bus.publish({ type: 'cancel', time: bus.now, thread, isRunning: record.threads.length > 0 });
    },
    clearFlag: (self) => self.send(self.settings.core.scheduler, { type: 'hwiCleared' }),
    lose(self) {
      const { record, settings, threadInfo, bus, id } = self;
      const isDisabled = self.hasTag('disabled');
      if (isDisabled) settings.core.requestReschedule();
      record.lost++;
      if (settings.meter) settings.meter.lost++;
      if (threadInfo!.internal) return;
      const running = settings.core.running?.id;
      bus.report({
        kind: 'lost-interrupt',
        threads: running === undefined || running === id ? [id] : [id, running],
        objects: [],
        message: `${id} was raised while an earlier raise was still pending, so it runs once for both.`,
        cure: isDisabled
          ? "It is disabled: call enableInterrupt sooner. If those raises do not matter, allow 'lost-interrupt'."
          : 'Shorten what holds it back: a section with interrupts off, or a Hwi that masks it.',
      });
    },
  },

  on: {
    raise: raiseIfOn,
    dispatch(self, event) {
      const { record, settings } = self;
      self.raise(event);
      record.dispatchedAt = event.order!;
      record.threads.push(event.thread);
      if (settings.mask === 'all')
        self.send(settings.core.scheduler, { type: 'disable', lock: 'hwi' });
    },
    return(self, event) {
      self.record.threads.pop();
      self.raise(event);
    },
    arrive(self) {
      raiseIfOn(self, { type: 'raise' });
      awaitArrival(self);
    },
    raiseAfter(self, { delay, by }) {
      const { record, bus, id: thread } = self;
      bus.subscribers.raiseLater?.next({ type: 'raiseLater', time: bus.now, thread, by, delay });
      const index = record.spare.pop() ?? record.transfers.length;
      const transfer = (record.transfers[index] ??= {
        alarm: self.settings.core.runtime.alarm(self, { type: 'transferDone', index }),
        by,
      });
      transfer.by = by;
      transfer.alarm.set(bus.now + delay);
    },
    transferDone(self, { index }) {
      self.record.spare.push(index);
      raiseIfOn(self, { type: 'raise', by: self.record.transfers[index]!.by });
    },
    setFunc: ({ record }, { body }) => void (record.body = body),
    cancelRaises,
    delete(self, event) {
      self.raise(event);
      cancelRaises(self);
    },

    created(self) {
      const { pattern, core } = self.settings;
      self.record.alarm = pattern && core.runtime.alarm(self, { type: 'arrive' });
    },
    built: checkMask,
    powerOn(self) {
      const { pattern, core, isDisabledAtFirst } = self.settings;
      if (isDisabledAtFirst) self.raise({ type: 'disable' });
      if (!pattern) return;
      const last = pattern.kind === 'listed' ? pattern.times.at(-1) : undefined;
      if (last !== undefined && last > core.runtime.timedUntil && !actorOf(self).isDeclared)
        core.runtime.store?.dependencies.add('clock', `${self.id} is created with a list of times`);
      self.record.arrivals = startArrivals(pattern, core.runtime, self.id);
      if (pattern.kind !== 'listed') core.runtime.endlessSources++;
      awaitArrival(self);
    },
    powerOff: cancelRaises,
    reboot: (self) =>
      self.restart({ ...self.record, threads: [], body: undefined, heldSince: undefined }),
  },
});

/** A processor that is down misses it. */
function raiseIfOn(self: HwiSelf, event: Raise): void {
  if (self.settings.core.isOn) self.raise(event);
}

function announceRaise({ bus, id: thread, settings }: HwiSelf, { by }: Raise): void {
  if (settings.meter) settings.meter.raised++;
  bus.subscribers.ready?.next({ type: 'ready', time: bus.now, thread, by });
}

function awaitArrival({ record, settings, id }: HwiSelf): void {
  const time = nextArrival(record.arrivals!, settings.pattern!, settings.core.runtime, id);
  if (time !== undefined) record.alarm!.set(time);
}

function cancelRaises({ record, settings }: HwiSelf): void {
  if (record.arrivals && settings.pattern!.kind !== 'listed')
    settings.core.runtime.endlessSources--;
  record.arrivals = undefined;
  record.alarm?.clear();
  for (const { alarm } of record.transfers) alarm.clear();
  record.spare = [...record.transfers.keys()];
}

function checkMask({ settings: { core, mask }, id, site }: HwiRef): void {
  if (typeof mask === 'string') return;
  const names = objectsOf<HwiRef>(core, 'hwi').map(({ name }) => name);
  const unknown = mask.findIndex((name) => !names.includes(name));
  if (unknown < 0) return;
  const problem = `The mask of ${id} lists ${show(mask[unknown])}, which is no Hwi of ${core.id}.`;
  throw errorAt(site, problem, suggest(String(mask[unknown]), names));
}

export class Hwi extends KernelHandle<HwiData> {
  /** @internal */
  declare readonly refType: HwiRef;

  /**
   * Raises the interrupt, as the hardware would: at once, or `after` a delay while the caller goes on.
   *
   * @example
   * yield* dmaDone.post({ after: '40us' });
   */
  post(options?: { readonly after?: Length }): Call {
    const ref = this.ref;
    const { settings, runtime } = ref.settings.core;
    const { after = 0 } =
      options === undefined ? {} : checkOptions(options, ['after'], `a post of ${ref.id}`);
    const length = readLength(after, settings, 'a delay');
    return call(ref, 'post', argsOf(options), 'changes', (thread) => {
      const by = thread.id;
      const delay = drawLength(length, runtime.platform.chooser, 'delay', by);
      thread.send(ref, delay === 0 ? { type: 'raise', by } : { type: 'raiseAfter', delay, by });
    });
  }

  /** Holds back this interrupt alone, and gives the key for `restoreInterrupt`. One raise is kept. */
  disableInterrupt(): Call<number> {
    return this.#switch('disableInterrupt', 'disable');
  }

  /** A raise that was kept is taken before this returns. It gives a key too. */
  enableInterrupt(): Call<number> {
    return this.#switch('enableInterrupt', 'enable');
  }

  restoreInterrupt(key: number): Call {
    checkKey(key, this.id);
    const type = key === 0 ? 'disable' : 'enable';
    return request(this.ref, 'restoreInterrupt', [key], { type }, 'neutral');
  }

  /** Drops a raise that is pending. */
  clearInterrupt(): Call {
    return request(this.ref, 'clearInterrupt', NO_ARGS, { type: 'clear' }, 'neutral');
  }

  getFunc(): Call<Body> {
    return query(this.ref, 'getFunc', () => bodyOf(this.ref));
  }

  setFunc(body: Body): Call {
    return setFunc(this.ref, body);
  }

  /** @deprecated Not modelled. */
  getIrp(): never {
    throw notModelled('Hwi_getIrp', 'stacks');
  }

  /** @deprecated Not modelled. */
  getHookContext(..._args: unknown[]): never {
    throw notModelled('Hwi_getHookContext', 'hooks');
  }

  /** @deprecated Not modelled. */
  setHookContext(..._args: unknown[]): never {
    throw notModelled('Hwi_setHookContext', 'hooks');
  }

  #switch(name: string, type: 'disable' | 'enable'): Call<number> {
    const ref = this.ref;
    return call(ref, name, NO_ARGS, 'neutral', (thread) => {
      thread.reply(ref.hasTag('disabled') ? 0 : 1);
      thread.send(ref, { type });
    });
  }
}

export function declareHwi(core: Core, name: string, options: HwiOptions, body: Body): Hwi {
  const owner = `Hwi ${show(name)}`;
  const origin = core.originOf(name, 'Hwi', checkOptions(options, OPTIONS, owner));
  return new Hwi(core.runtime.add(spawnHwi(core, origin, options, body, owner)));
}

/** A Hwi of the model's, which has yet to be added to the run. `owner` is "Hwi 'rx'". */
export function spawnHwi(
  core: Core,
  origin: Origin,
  options: HwiOptions,
  body: Body,
  owner: string,
): HwiRef {
  const { mask = 'self', intNum, enableInt = true } = options;
  if (!Array.isArray(mask)) oneOf(mask, ['self', 'all', 'none', 'lower'], `the mask of ${owner}`);
  if (intNum !== undefined) claimVector(core, wholeNumber(intNum, 0, 0xffff, 'intNum'), owner);
  const priority = wholeNumber(options.priority ?? 0, 0, 255, `the priority of ${owner}`);
  const thread: ThreadInfo = { kind: 'hwi', priority, deadline: deadlineOf(core, options) };
  const settings = {
    ...defaultsOf(core, priority),
    mask,
    intNum,
    isDisabledAtFirst: !flag(enableInt, 'enableInt'),
    pattern: patternOf(core, options, owner),
    body: checkBody(body, owner),
    meter: core.runtime.meters?.latency(origin.id, core.id),
  };
  return core.runtime.spawn(hwi, { ...origin, thread }, settings);
}

type LibrarySettings = Pick<HwiTypes['settings'], 'priority' | 'body'> & { readonly cost?: 'tick' };

/** A Hwi of the kernel's or a library's own. */
export function libraryHwi(core: Core, origin: Origin, given: LibrarySettings): HwiRef {
  return core.runtime.add(spawnLibraryHwi(core, origin, given));
}

/** The same, as a part of another object. */
export function spawnLibraryHwi(core: Core, origin: Origin, given: LibrarySettings): HwiRef {
  const thread: ThreadInfo = { kind: 'hwi', priority: given.priority, internal: true };
  const settings = { ...defaultsOf(core, given.priority), ...given };
  return core.runtime.spawn(hwi, { ...origin, thread }, settings);
}

function defaultsOf(core: Core, priority: number): Omit<HwiTypes['settings'], 'body'> {
  return {
    core,
    priority,
    mask: 'self',
    order: core.power.record.objectsAdded,
    cost: 'hwiDispatch',
  };
}

function claimVector(core: Core, intNum: number, owner: string): void {
  const taken = objectsOf<HwiRef>(core, 'hwi').find(({ settings }) => settings.intNum === intNum);
  if (!taken) return;
  throw new MisuseError(
    'E_alreadyDefined',
    `${owner} wants interrupt ${intNum}, which ${taken.id} has.`,
    'Give it another intNum.',
  );
}
