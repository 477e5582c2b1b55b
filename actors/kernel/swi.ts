import { MisuseError, show, UNCHECKED } from '../../base/errors.js';
import { notModelled } from '../../base/not-modelled.js';
import { swiMachine } from '../../machines/kernel/swi.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import type { Origin } from '../runtime/actor.js';
import { checkBody } from '../runtime/body.js';
import { NO_ARGS, query, request, type Body, type Call } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkOptions, isWholeIn, word } from '../runtime/options.js';
import type { Ref } from '../runtime/ref.js';
import { bodyOf, priorityOf } from './activation.js';
import type { Core, InterruptTypes, KernelThread } from './core.js';
import { handleOf, KernelHandle } from './handle.js';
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

/** What `setAttrs` takes. As in TI's code, a priority or a trigger that is left out gets its default. */
export interface SwiAttrs {
  readonly priority: number;
  /** The value that the trigger goes back to at each run. */
  readonly trigger: number;
  readonly body: Body;
}

type SetAttrs = Partial<SwiAttrs> & { readonly type: 'setAttrs'; readonly priority: number };

type TriggerEvent =
  { readonly type: 'inc' | 'dec' } | { readonly type: 'or' | 'andn'; readonly mask: number };

interface SwiTypes {
  readonly settings: InterruptTypes['settings'] & { readonly trigger: number };
  readonly record: InterruptTypes['record'] & {
    trigger: number;
    firstTrigger: number;
    /** The trigger as it was when the present run started. */
    latched: number;
    /** Its latest run. */
    thread: KernelThread | undefined;
  };
  readonly view: SwiData;
  readonly event: InterruptTypes['event'] | TriggerEvent | SetAttrs | { readonly type: 'post' };
}

export type SwiRef = Ref<SwiTypes>;

const OPTIONS = ['priority', 'trigger', ...THREAD_OPTIONS] as const;

const countDown = ({ record: { trigger } }: SwiRef, event: TriggerEvent) => ({
  clearsTrigger: trigger !== 0 && triggerAfter(trigger, event) === 0,
});

const swi = /* @__PURE__ */ defineObject<SwiTypes, typeof swiMachine, 'post'>({
  kind: 'swi',
  machine: swiMachine,
  initial: ({ trigger }) => ({
    trigger,
    firstTrigger: trigger,
    latched: 0,
    thread: undefined,
    priority: undefined,
    body: undefined,
  }),
  view: (self) => ({ priority: priorityOf(self), trigger: self.record.trigger }),
  stateOf: ({ record: { trigger, firstTrigger, latched, priority, body } }) => [
    trigger,
    firstTrigger,
    latched,
    priority,
    body,
  ],
  threadOf: ({ record }) => record.thread,
  facts: { dec: countDown, andn: countDown },
  effects: {
    enqueue(self, _, by) {
      const { bus, id: thread } = self;
      bus.subscribers.ready?.next({ type: 'ready', time: bus.now, thread, by: by?.id });
      self.send(self.settings.core.scheduler, { type: 'swiPosted' });
    },
    dequeue: (self) => self.send(self.settings.core.scheduler, { type: 'swiLeft' }),
    latchTrigger({ record }) {
      record.latched = record.trigger;
      record.trigger = record.firstTrigger;
    },
    writeAttrs({ record, bus, id: thread }, { priority, trigger, body = record.body }: SetAttrs) {
      Object.assign(record, { priority, body });
      if (trigger !== undefined) record.trigger = record.firstTrigger = trigger;
      bus.publish({ type: 'priority', time: bus.now, thread, priority });
    },
    refuseSetAttrs({ id }) {
      throw new MisuseError(
        UNCHECKED,
        `${id} cannot be changed while it is posted or running. TI does not check, and would corrupt the queue of Swis.`,
        'Change it from a task, with Swis enabled.',
      );
    },
    writeTrigger({ record }, event: TriggerEvent) {
      record.trigger = triggerAfter(record.trigger, event);
    },
  },
  on: {
    dispatch(self, event) {
      self.record.thread = event.thread;
      self.raise(event);
    },
  },
});

function triggerAfter(trigger: number, event: TriggerEvent): number {
  if ('mask' in event)
    return (event.type === 'or' ? trigger | event.mask : trigger & ~event.mask) >>> 0;
  return event.type === 'inc' ? (trigger + 1) >>> 0 : Math.max(0, trigger - 1);
}

export class Swi extends KernelHandle<SwiData> {
  /** @internal */
  declare readonly refType: SwiRef;

  post(): Call {
    return request(this.ref, 'post', NO_ARGS, { type: 'post' });
  }

  /** Adds 1 to the trigger, and posts. */
  inc(): Call {
    return request(this.ref, 'inc', NO_ARGS, { type: 'inc' });
  }

  /** Sets bits of the trigger, and posts. */
  or(mask: number): Call {
    return request(this.ref, 'or', [mask], { type: 'or', mask: word(mask, 'a mask') });
  }

  /** Takes 1 from the trigger, and posts if that brings it to 0. */
  dec(): Call {
    return request(this.ref, 'dec', NO_ARGS, { type: 'dec' });
  }

  /** Clears bits of the trigger, and posts if that brings it to 0. */
  andn(mask: number): Call {
    return request(this.ref, 'andn', [mask], { type: 'andn', mask: word(mask, 'a mask') });
  }

  getPri(): Call<number> {
    return query(this.ref, 'getPri', () => priorityOf(this.ref));
  }

  /** Not while it is posted or running. */
  setPri(priority: number): Call {
    checkPriority(this.ref.settings.core, priority, this.id);
    return request(this.ref, 'setPri', [priority], { type: 'setAttrs', priority });
  }

  getAttrs(): Call<SwiAttrs> {
    const ref = this.ref;
    return query(ref, 'getAttrs', () => ({
      priority: priorityOf(ref),
      trigger: ref.record.firstTrigger,
      body: bodyOf(ref),
    }));
  }

  /** Not while it is posted or running. */
  setAttrs(attrs: Partial<SwiAttrs> = {}): Call {
    const [ref, owner] = [this.ref, `setAttrs of ${this.id}`];
    const {
      priority,
      trigger = 0,
      body,
    } = checkOptions(attrs, ['priority', 'trigger', 'body'], owner);
    return request(ref, 'setAttrs', [attrs], {
      type: 'setAttrs',
      priority: checkPriority(ref.settings.core, priority, ref.id),
      trigger: word(trigger, 'a trigger'),
      body: body === undefined ? undefined : checkBody(body, owner),
    });
  }

  getFunc(): Call<Body> {
    return query(this.ref, 'getFunc', () => bodyOf(this.ref));
  }

  /** @deprecated Not modelled. */
  getHookContext(..._args: unknown[]): never {
    throw notModelled('Swi_getHookContext', 'hooks');
  }

  /** @deprecated Not modelled. */
  setHookContext(..._args: unknown[]): never {
    throw notModelled('Swi_setHookContext', 'hooks');
  }
}

export function declareSwi(core: Core, name: string, options: SwiOptions, body: Body): Swi {
  const owner = `Swi ${show(name)}`;
  const origin = core.originOf(name, 'Swi', checkOptions(options, OPTIONS, owner));
  const priority = checkPriority(core, options.priority, owner);
  const thread: ThreadInfo = { kind: 'swi', priority, deadline: deadlineOf(core, options) };
  const trigger = word(options.trigger ?? 0, 'a trigger');
  const settings = { core, priority, trigger, body: checkBody(body, owner) };
  return handleOf(core.runtime.create(swi, { ...origin, thread }, settings), Swi);
}

/** Gives the default for none. */
function checkPriority({ settings }: Core, given: number | undefined, owner: string): number {
  const highest = settings.swiPriorities - 1;
  if (given === undefined) return settings.kernel === 'DSP/BIOS' ? Math.min(1, highest) : highest;
  if (isWholeIn(given, 0, highest)) return given;
  throw new MisuseError(
    'A_badPriority',
    `${owner} cannot have the priority ${show(given)}.`,
    `Use 0 to ${highest}. The processor's swiPriorities option gives more levels.`,
  );
}

/** A Swi of the kernel's or a library's own, by default at the highest priority. */
export function librarySwi(
  core: Core,
  origin: Origin,
  body: Body,
  priority: number = core.settings.swiPriorities - 1,
): SwiRef {
  const thread: ThreadInfo = { kind: 'swi', priority, internal: true };
  return core.runtime.create(swi, { ...origin, thread }, { core, priority, trigger: 0, body });
}
