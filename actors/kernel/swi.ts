import type { EffectOf } from '../../machines/effects.js';
import { swiMachine, type SwiEvent } from '../../machines/kernel/swi.js';
import { signalsOf } from '../../machines/signals.js';
import { MisuseError, show } from '../../streams/errors.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import type { Site } from '../../streams/site.js';
import { Actor } from '../runtime/actor.js';
import { checkBody } from '../runtime/body.js';
import { call, NO_ARGS, type Body, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle } from '../runtime/handle.js';
import type { Link, LinkedList } from '../runtime/linked-list.js';
import { checkOptions, isWholeIn, word } from '../runtime/options.js';
import { Thread, type ThreadOwner } from '../runtime/thread.js';
import type { Core } from './core.js';
import { deadlineOf, THREAD_OPTIONS, type ThreadOptions } from './thread-options.js';

export interface SwiOptions extends ThreadOptions {
  /** From 0 to 15, where bigger wins. The default is the highest, or 1 under DSP/BIOS. */
  readonly priority?: number;
  /** The value that the trigger starts with, and goes back to at each run. The default is 0. */
  readonly trigger?: number;
}

export interface SwiData {
  priority: number;
  trigger: number;
}

interface Envelope {
  readonly by: string | undefined;
  readonly trigger: number;
}

const OPTIONS = ['priority', 'trigger', ...THREAD_OPTIONS] as const;
const NOTHING: Envelope = { by: undefined, trigger: 0 };

const signal = /* @__PURE__ */ signalsOf<SwiEvent>();
const POST = /* @__PURE__ */ signal('post');
const DISPATCH = /* @__PURE__ */ signal('dispatch');
const RETURN = /* @__PURE__ */ signal('return');

export class SwiActor
  extends Actor<typeof swiMachine, SwiData, Envelope>
  implements ThreadOwner, Link<SwiActor>
{
  readonly handle: Swi = new Swi(this);
  readonly priority: number;
  next: SwiActor | undefined = undefined;
  previous: SwiActor | undefined = undefined;
  list: LinkedList<SwiActor> | undefined = undefined;
  trigger: number;
  /** The trigger as it was when the present run started. */
  latched = 0;
  declare readonly core: Core;
  private thread: Thread | undefined = undefined;

  constructor(
    origin: Origin,
    private readonly info: ThreadInfo,
    private readonly initialTrigger: number,
    private readonly body: Body,
  ) {
    super('swi', origin, swiMachine);
    this.priority = info.priority;
    this.trigger = initialTrigger;
  }

  override get threadInfo(): ThreadInfo {
    return this.info;
  }

  view(): SwiData {
    return { priority: this.priority, trigger: this.trigger };
  }

  override locate(): Site | undefined {
    return this.thread ? this.thread.locate() : this.site;
  }

  override clear(): void {
    super.clear();
    this.trigger = this.initialTrigger;
    this.thread = this.list = undefined;
  }

  post(by: string | undefined): void {
    this.sendSignal(POST(), { by, trigger: 0 });
  }

  raiseTrigger(type: 'inc' | 'or', trigger: number, by: string): void {
    this.send({ type }, { by, trigger });
  }

  lowerTrigger(type: 'dec' | 'andn', trigger: number, by: string): void {
    this.send({ type, clearsTrigger: this.trigger !== 0 && trigger === 0 }, { by, trigger });
  }

  dispatch(): void {
    this.sendSignal(DISPATCH(), NOTHING);
    this.thread = new Thread(this.core, this, 'swi', this.priority, this.body);
    this.core.scheduler.stack.push(this.thread);
    this.core.overheads?.charge(this.thread, 'swiDispatch');
  }

  finish(): void {
    this.sendSignal(RETURN(), NOTHING);
    this.core.scheduler.returnFromInterrupt();
  }

  delete(): void {
    this.send({ type: 'delete' }, NOTHING);
  }

  protected perform(effect: EffectOf<typeof swiMachine>, { by, trigger }: Envelope): void {
    const { core, bus } = this;
    switch (effect) {
      case 'enqueue':
        core.scheduler.swis.add(this, 'tail');
        bus.hears.ready?.next({ type: 'ready', time: bus.now, thread: this.id, by });
        core.scheduler.swiPosted(this);
        return core.unsettle();
      case 'dequeue':
        return core.scheduler.swis.remove(this);
      case 'latchTrigger':
        this.latched = this.trigger;
        this.trigger = this.initialTrigger;
        return;
      case 'writeTrigger':
        this.trigger = trigger >>> 0;
        return;
    }
  }
}

export class Swi extends KernelHandle<SwiData> {
  readonly #actor: SwiActor;

  /** @internal */
  constructor(actor: SwiActor) {
    super(actor);
    this.#actor = actor;
  }

  post(): Call {
    const swi = this.#actor;
    return call(swi, 'post', NO_ARGS, 'changes', ({ id }) => swi.post(id));
  }

  /** Adds 1 to the trigger, and posts. */
  inc(): Call {
    const swi = this.#actor;
    return call(swi, 'inc', NO_ARGS, 'changes', ({ id }) =>
      swi.raiseTrigger('inc', swi.trigger + 1, id),
    );
  }

  /** Sets bits of the trigger, and posts. */
  or(mask: number): Call {
    const swi = this.#actor;
    const bits = word(mask, 'a mask');
    return call(swi, 'or', [mask], 'changes', ({ id }) =>
      swi.raiseTrigger('or', swi.trigger | bits, id),
    );
  }

  /** Takes 1 from the trigger, and posts if that brings it to 0. */
  dec(): Call {
    const swi = this.#actor;
    return call(swi, 'dec', NO_ARGS, 'changes', ({ id }) =>
      swi.lowerTrigger('dec', Math.max(0, swi.trigger - 1), id),
    );
  }

  /** Clears bits of the trigger, and posts if that brings it to 0. */
  andn(mask: number): Call {
    const swi = this.#actor;
    const bits = word(mask, 'a mask');
    return call(swi, 'andn', [mask], 'changes', ({ id }) =>
      swi.lowerTrigger('andn', swi.trigger & ~bits, id),
    );
  }
}

export function declareSwi(core: Core, name: string, options: SwiOptions, body: Body): Swi {
  const owner = `Swi ${show(name)}`;
  const origin = core.originOf(name, 'Swi', checkOptions(options, OPTIONS, owner));
  const highest = core.settings.swiPriorities - 1;
  const { priority = core.settings.kernel === 'DSP/BIOS' ? Math.min(1, highest) : highest } =
    options;
  if (!isWholeIn(priority, 0, highest)) {
    throw new MisuseError(
      'A_badPriority',
      `${owner} cannot have the priority ${show(priority)}.`,
      `Use 0 to ${highest}. The processor's swiPriorities option gives more levels.`,
    );
  }
  const info: ThreadInfo = { kind: 'swi', priority, deadline: deadlineOf(core, options) };
  const trigger = word(options.trigger ?? 0, 'a trigger');
  return core.runtime.add(new SwiActor(origin, info, trigger, checkBody(body, owner))).handle;
}
