import { Subject } from 'rxjs';
import { DIGEST } from '../../base/digest.js';
import { MisuseError, UNCHECKED } from '../../base/errors.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import { formatIp } from '../../streams/net/address.js';
import { debugLineOf, type DebugLine, type RouteMessage } from '../../streams/net/route-message.js';
import { activation } from '../kernel/activation.js';
import type { Core, OfCore } from '../kernel/core.js';
import { actorOf } from '../runtime/actor.js';
import { isCall } from '../runtime/body.js';
import type { Call } from '../runtime/call.js';
import { definePlainObject } from '../runtime/definition.js';
import { recorded } from '../runtime/history.js';
import type { Ref, Self } from '../runtime/ref.js';
import { ThreadActor } from '../runtime/thread.js';
import type { Waiter } from '../runtime/waiter.js';
import type { Prefix } from './route-table.js';

/**
 * Hears each route control message, inside the stack's own step. It may make kernel calls that
 * neither wait nor take time, such as a semaphore's `post`.
 */
export type RouteHook =
  ((message: RouteMessage) => Call<unknown>) | ((message: RouteMessage) => void);

/** A hook as a record refers to it. */
class HookRef {
  constructor(readonly run: RouteHook) {}

  [DIGEST](): unknown {
    return this.run;
  }
}

type Report = { readonly type: 'report'; readonly message: RouteMessage };

interface ControlTypes {
  readonly settings: OfCore & {
    readonly stackId: string;
    readonly messages: Subject<RouteMessage>;
    /** With `isLogging`, it gets a line for each message. */
    readonly log: Subject<DebugLine>;
    readonly isLogging: boolean;
  };
  /** `by` added the hook, and so tells it from another thread's with the same text. */
  readonly record: { slots: ({ readonly hook: HookRef; readonly by: Ref } | undefined)[] };
  readonly view: { hooks: number };
  readonly event:
    | Report
    | { readonly type: 'start'; readonly hooks: readonly HookRef[] }
    | { readonly type: 'addHook' | 'removeHook'; readonly hook: HookRef };
}

export type ControlRef = Ref<ControlTypes>;
type Control = Self<ControlTypes>;

export const HOOK_SLOTS = 5;

/** The stack's kernel mode shuts out every task and forbids waiting, much as a Swi does. */
const HOOK_THREAD: ThreadInfo = { kind: 'swi', priority: 0, internal: true };

const MOST_HOOK_STEPS = 10_000;
const hookRefs = new WeakMap<RouteHook, HookRef>();

/** Hands each message to the hooks, the streams and the debug log. Hooks run as its thread. */
const routeControl = /* @__PURE__ */ definePlainObject<ControlTypes>({
  kind: 'routeControl',
  initial: () => ({ slots: [] }),
  view: ({ record }) => ({ hooks: record.slots.filter(Boolean).length }),
  on: {
    start(self, { hooks }, by: Ref) {
      const slots = hooks.map((hook) => ({ hook, by }));
      self.record.slots = Array.from({ length: HOOK_SLOTS }, (_, slot) => slots[slot]);
      self.changed();
    },
    addHook: (self, { hook }, by: Waiter) => exchange(self, undefined, { hook, by }, by),
    removeHook: (self, { hook }, caller: Waiter) => exchange(self, hook, undefined, caller),
    report(self, { message }) {
      const { bus, record } = self;
      const { stackId: object, messages, log, isLogging } = self.settings;
      bus.subscribers.routeControl?.next({ type: 'routeControl', time: bus.now, object, message });
      messages.next(message);
      for (const slot of record.slots) if (slot) runHook(self, slot.hook.run, message);
      if (!isLogging) return;
      const line = debugLineOf(message);
      bus.publish({ type: 'debug', time: bus.now, object, ...line });
      log.next(line);
    },
    runEnded({ settings }) {
      settings.messages.complete();
      settings.log.complete();
    },
  },
});

export function spawnRouteControl(core: Core, stackId: string, isLogging: boolean): ControlRef {
  const origin = {
    ...core.originOf('ndk.routeControl'),
    kind: 'routeControl',
    thread: HOOK_THREAD,
  };
  const streams = { messages: new Subject<RouteMessage>(), log: new Subject<DebugLine>() };
  return core.runtime.spawn(routeControl, origin, { core, stackId, isLogging, ...streams });
}

/** A thread that is run again after an undo makes its function anew, and that gets the old ref. */
export function hookRefOf(hook: RouteHook): HookRef {
  const ref = recorded(() => hookRefs.get(hook) ?? new HookRef(hook));
  hookRefs.set(hook, ref);
  return ref;
}

/** Has route control report one of the messages that name a route. */
export function routeMessage(
  msg: Extract<RouteMessage, { mask: string }>['msg'],
  { dest, mask }: Prefix,
): Report {
  return { type: 'report', message: { msg, ip: formatIp(dest), mask: formatIp(mask) } };
}

/** Puts `next` in the lowest slot that holds `previous`, and answers whether there is one. */
function exchange(
  self: Control,
  previous: HookRef | undefined,
  next: ControlTypes['record']['slots'][number],
  caller: Waiter,
): void {
  const { slots } = self.record;
  const index = slots.findIndex((slot) => slot?.hook === previous);
  if (index >= 0) slots[index] = next;
  self.changed();
  self.send(caller, { type: 'reply', value: index >= 0 });
}

function runHook(owner: Control, hook: RouteHook, message: RouteMessage): void {
  const { core, stackId } = owner.settings;
  function* body(): Call {
    const steps: unknown = hook(message);
    if (isCall(steps) && !isList(steps)) yield* steps;
  }
  const settings = { core, context: 'swi', priority: HOOK_THREAD.priority, body, owner } as const;
  const thread = new ThreadActor(activation, actorOf(owner).origin, settings);
  for (let steps = 0; !core.runtime.hasFailed; steps++) {
    const isReady = core.prepare(thread);
    if (thread.record.isFinished) break;
    if (isReady && thread.currentStep()?.name !== 'work' && steps < MOST_HOOK_STEPS)
      thread.perform();
    else core.runtime.escaped(thread, tooSlow(stackId));
  }
  thread.setExists(false);
}

/** A plain hook may return anything, and a list or a map is iterable too. */
function isList(value: object): boolean {
  return 'length' in value || 'size' in value;
}

function tooSlow(stack: string): MisuseError {
  return new MisuseError(
    UNCHECKED,
    `A hook of ${stack} works, spins or loops, but the stack stands still until its hooks return.`,
    'Post a semaphore or a mailbox, and let a task do the rest.',
    'wrong-context',
  );
}
