import type { EffectOf } from '../../machines/effects.js';
import { hwiMachine, type HwiEvent } from '../../machines/kernel/hwi.js';
import { signalsOf } from '../../machines/signals.js';
import { errorAt, MisuseError, show } from '../../streams/errors.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import { suggest } from '../../streams/nearest.js';
import type { Site } from '../../streams/site.js';
import type { Time } from '../../streams/time.js';
import type { LatencyMeter } from '../../streams/timing/latency.js';
import { Actor } from '../runtime/actor.js';
import { checkBody } from '../runtime/body.js';
import { call, NO_ARGS, type Body, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle } from '../runtime/handle.js';
import { checkOptions, oneOf, wholeNumber } from '../runtime/options.js';
import { Thread, type ThreadOwner } from '../runtime/thread.js';
import {
  ARRIVAL_OPTIONS,
  Arrivals,
  patternOf,
  type ArrivalOptions,
  type Pattern,
} from './arrivals.js';
import type { Core } from './core.js';
import { DelayedRaises } from './delayed-raises.js';
import { drawLength, readLength, type Length } from './lengths.js';
import { deadlineOf, THREAD_OPTIONS, type ThreadOptions } from './thread-options.js';

/** TI's masking options. A list of names is its BITMASK. */
export type HwiMask = 'self' | 'all' | 'none' | 'lower' | readonly string[];

export interface HwiOptions extends ThreadOptions, ArrivalOptions {
  /** From 0 (the default) to 255, where bigger wins. A Hwi never interrupts a more urgent one. */
  readonly priority?: number;
  /** Which others it holds back while it runs. `'lower'` also holds back its equals. */
  readonly mask?: HwiMask;
  /** Its interrupt number, which no other Hwi of the processor may have. */
  readonly intNum?: number;
}

export interface HwiData {
  priority: number;
  /** How many raises were lost because an earlier one was still pending. */
  lost: number;
}

interface Wiring {
  /** It costs the kernel a tick, in place of a dispatch. */
  readonly isTick?: boolean;
  readonly mask?: HwiMask;
  readonly pattern?: Pattern | undefined;
  readonly intNum?: number | undefined;
}

const OPTIONS = ['priority', 'mask', 'intNum', ...ARRIVAL_OPTIONS, ...THREAD_OPTIONS] as const;

const signal = /* @__PURE__ */ signalsOf<HwiEvent>();
const RAISE = /* @__PURE__ */ signal('raise');
const DISPATCH = /* @__PURE__ */ signal('dispatch');
const RETURN = /* @__PURE__ */ signal('return', 'isNested');

/** The envelope is the thread that raised it. */
export class HwiActor
  extends Actor<typeof hwiMachine, HwiData, string | undefined>
  implements ThreadOwner
{
  readonly arrivals: Arrivals | undefined;
  meter: LatencyMeter | undefined = undefined;
  /** When each of its activations in progress was raised. */
  readonly releases: Time[] = [];
  declare readonly core: Core;
  private readonly mask: HwiMask;
  private readonly order: number;
  /** Its activations in progress. There are several only if it interrupts itself. */
  private threads: Thread[] = [];
  /** When it was last raised and dispatched, on the processor's own count. */
  private raisedAt = 0;
  private dispatchedAt = 0;
  private flaggedAt: Time = 0;
  private lost = 0;
  private delayed: DelayedRaises | undefined = undefined;

  constructor(
    origin: Origin,
    private readonly info: ThreadInfo,
    private readonly body: Body,
    private readonly wiring: Wiring = {},
  ) {
    super('hwi', origin, hwiMachine);
    const { pattern, mask = 'self' } = wiring;
    this.mask = mask;
    this.order = this.core.nextInSequence();
    this.arrivals =
      pattern && new Arrivals(this.core.runtime, this.id, pattern, () => this.raise(undefined));
  }

  override get threadInfo(): ThreadInfo {
    return this.info;
  }

  view(): HwiData {
    return { priority: this.info.priority, lost: this.lost };
  }

  override locate(): Site | undefined {
    return this.threads.at(-1)?.locate() ?? this.site;
  }

  override checkReferences(): void {
    const { core, mask } = this;
    if (typeof mask === 'string') return;
    const names = core.power.all(HwiActor).map(({ name }) => name);
    const stranger = mask.findIndex((name) => !names.includes(name));
    if (stranger < 0) return;
    const problem = `The mask of ${this.id} lists ${show(mask[stranger])}, which is no Hwi of ${core.id}.`;
    throw errorAt(this.site, problem, suggest(String(mask[stranger]), names));
  }

  override powerOn(): void {
    this.arrivals?.start();
  }

  override powerOff(): void {
    this.arrivals?.stop();
    this.delayed?.cancel();
  }

  override clear(): void {
    super.clear();
    this.threads = [];
    this.releases.length = 0;
  }

  comesBefore(other: HwiActor): boolean {
    const lead = this.info.priority - other.info.priority;
    return lead > 0 || (lead === 0 && this.order < other.order);
  }

  /** Whether `other` must wait while this one runs. Equals that were raised together take turns. */
  masks(other: HwiActor): boolean {
    const { mask } = this;
    const lead = this.info.priority - other.info.priority;
    if (lead > 0 || (lead === 0 && other.raisedAt < this.dispatchedAt)) return true;
    if (typeof mask !== 'string') return other === this || mask.includes(other.name);
    return mask === 'lower' ? lead === 0 : mask === 'self' && other === this;
  }

  /** A processor that is down misses it. */
  raise(by: string | undefined): void {
    if (this.core.power.isOn) this.sendSignal(RAISE(), by);
  }

  raiseAfter(delay: Time, by: string): void {
    if (delay === 0) return this.raise(by);
    const { clock } = this.core.runtime.platform;
    this.bus.hears.raiseLater?.next({
      type: 'raiseLater',
      time: clock.now,
      thread: this.id,
      by,
      delay,
    });
    (this.delayed ??= new DelayedRaises(clock, this.id, (id) => this.raise(id))).add(delay, by);
  }

  dispatch(): void {
    const { scheduler, overheads } = this.core;
    const thread = new Thread(this.core, this, 'hwi', this.info.priority, this.body);
    this.releases.push(this.flaggedAt);
    overheads?.charge(thread, this.wiring.isTick ? 'tick' : 'hwiDispatch');
    this.sendSignal(DISPATCH(), undefined);
    this.dispatchedAt = this.core.nextInSequence();
    this.threads.push(thread);
    scheduler.stack.push(thread);
    if (this.mask === 'all') scheduler.disable('hwi', this.id);
  }

  /** Its innermost activation comes to its first statement. */
  start(): void {
    this.meter?.note(this.releases.at(-1)!, this.bus.now);
  }

  finish(): void {
    this.threads.pop();
    this.releases.pop();
    this.sendSignal(RETURN(this.threads.length > 0), undefined);
    this.core.scheduler.returnFromInterrupt();
  }

  delete(): void {
    this.send({ type: 'delete' }, undefined);
    this.powerOff();
  }

  get intNum(): number | undefined {
    return this.wiring.intNum;
  }

  protected perform(effect: EffectOf<typeof hwiMachine>, by: string | undefined): void {
    const { core, bus } = this;
    const { pendingHwis } = core.scheduler;
    switch (effect) {
      case 'setFlag':
        this.raisedAt = this.momentOfRaise();
        this.flaggedAt = bus.now;
        if (this.meter) this.meter.raised++;
        pendingHwis.push(this);
        bus.hears.ready?.next({ type: 'ready', time: bus.now, thread: this.id, by });
        return core.unsettle();
      case 'clearFlag':
        pendingHwis[pendingHwis.indexOf(this)] = pendingHwis.at(-1)!;
        pendingHwis.pop();
        return;
      case 'lose':
        return this.lose();
    }
  }

  /** A raise that comes before the running Hwi's first step came together with that Hwi's. */
  private momentOfRaise(): number {
    const { running } = this.core;
    const isTogether = running?.owner instanceof HwiActor && !running.hasStarted;
    return isTogether ? running.owner.dispatchedAt - 0.5 : this.core.nextInSequence();
  }

  private lose(): void {
    this.lost++;
    if (this.meter) this.meter.lost++;
    if (this.info.internal) return;
    const running = this.core.running?.id;
    this.bus.report({
      kind: 'lost-interrupt',
      threads: running === undefined || running === this.id ? [this.id] : [this.id, running],
      objects: [],
      message: `${this.id} was raised while an earlier raise was still pending, so it runs once for both.`,
      cure: 'Shorten what holds it back: a section with interrupts off, or a Hwi that masks it.',
    });
  }
}

export class Hwi extends KernelHandle<HwiData> {
  readonly #actor: HwiActor;

  /** @internal */
  constructor(actor: HwiActor) {
    super(actor);
    this.#actor = actor;
  }

  /**
   * Raises the interrupt, as the hardware would: at once, or `after` a delay while the caller goes on.
   *
   * @example
   * yield* dmaDone.post({ after: '40us' });
   */
  post(options?: { readonly after?: Length }): Call {
    const hwi = this.#actor;
    if (options === undefined)
      return call(hwi, 'post', NO_ARGS, 'changes', ({ id }) => hwi.raise(id));
    const { after = 0 } = checkOptions(options, ['after'], `a post of ${hwi.id}`);
    const delay = readLength(after, hwi.core.settings, 'a delay');
    return call(hwi, 'post', [options], 'changes', ({ id, core }) => {
      hwi.raiseAfter(drawLength(delay, core.runtime.platform.chooser, 'delay', id), id);
    });
  }
}

export function declareHwi(core: Core, name: string, options: HwiOptions, body: Body): Hwi {
  const owner = `Hwi ${show(name)}`;
  const origin = core.originOf(name, 'Hwi', checkOptions(options, OPTIONS, owner));
  const { mask = 'self', intNum } = options;
  if (!Array.isArray(mask)) oneOf(mask, ['self', 'all', 'none', 'lower'], `the mask of ${owner}`);
  if (intNum !== undefined) claimVector(core, wholeNumber(intNum, 0, 0xffff, 'intNum'), name);
  const info: ThreadInfo = {
    kind: 'hwi',
    priority: wholeNumber(options.priority ?? 0, 0, 255, `the priority of ${owner}`),
    deadline: deadlineOf(core, options),
  };
  const wiring = { mask, intNum, pattern: patternOf(core, options, owner) };
  return new Hwi(core.runtime.add(new HwiActor(origin, info, checkBody(body, owner), wiring)));
}

function claimVector(core: Core, intNum: number, name: string): void {
  const taken = core.power.all(HwiActor).find((each) => each.intNum === intNum);
  if (!taken) return;
  throw new MisuseError(
    'E_alreadyDefined',
    `Hwi ${show(name)} wants interrupt ${intNum}, which ${taken.id} has.`,
    'Give it another intNum.',
  );
}
