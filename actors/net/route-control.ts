import { Subject } from 'rxjs';
import { MisuseError, UNCHECKED } from '../../base/errors.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import { debugLineOf, type DebugLine, type RouteMessage } from '../../streams/net/route-message.js';
import type { Core } from '../kernel/core.js';
import { isCall } from '../runtime/body.js';
import type { Body, Call } from '../runtime/call.js';
import { Entity, type Origin } from '../legacy/entity.js';
import type { Thread } from '../runtime/call.js';

/**
 * Hears each route control message, inside the stack's own step. It may make kernel calls that
 * neither wait nor take time, such as a semaphore's `post`.
 */
export type RouteHook =
  ((message: RouteMessage) => Call<unknown>) | ((message: RouteMessage) => void);

export const HOOK_SLOTS = 5;

const INFO: ThreadInfo = { kind: 'swi', priority: 0, internal: true };
const MOST_HOOK_STEPS = 10_000;

/** Hands each message to the hooks, the streams and the debug log. Hooks run as its thread. */
export class RouteControl extends Entity<{ hooks: number }> implements ThreadOwner {
  readonly messages = new Subject<RouteMessage>();
  readonly log = new Subject<DebugLine>();
  declare readonly core: Core;
  private slots: (RouteHook | undefined)[] = [];

  constructor(
    origin: Origin,
    private readonly stackId: string,
    private readonly isLogging: boolean,
  ) {
    super('routeControl', origin);
  }

  override get threadInfo(): ThreadInfo {
    return INFO;
  }

  view(): { hooks: number } {
    return { hooks: this.slots.filter(Boolean).length };
  }

  override close(): void {
    super.close();
    this.messages.complete();
    this.log.complete();
  }

  finish(): void {}

  start(hooks: readonly RouteHook[]): void {
    this.slots = Array.from({ length: HOOK_SLOTS }, (_, slot) => hooks[slot]);
    this.touch();
  }

  /** Puts `next` in the lowest slot that holds `previous`, if there is one. */
  exchange(previous: RouteHook | undefined, next: RouteHook | undefined): boolean {
    const slot = this.slots.indexOf(previous);
    if (slot >= 0) this.slots[slot] = next;
    this.touch();
    return slot >= 0;
  }

  report(message: RouteMessage): void {
    const { bus, stackId: object } = this;
    bus.hears.routeControl?.next({ type: 'routeControl', time: bus.now, object, message });
    this.messages.next(message);
    for (const hook of this.slots) if (hook) this.run(hook, message);
    if (!this.isLogging) return;
    const line = debugLineOf(message);
    bus.publish({ type: 'debug', time: bus.now, object, ...line });
    this.log.next(line);
  }

  /** The stack's kernel mode shuts out every task and forbids waiting, much as a Swi does. */
  newThread(body: Body): Thread {
    return new Thread(this.core, this, 'swi', INFO.priority, body);
  }

  private run(hook: RouteHook, message: RouteMessage): void {
    const { core } = this;
    const thread = this.newThread(function* () {
      const steps: unknown = hook(message);
      if (isCall(steps) && !isList(steps)) yield* steps;
    });
    for (let steps = 0; !core.runtime.hasFailed; steps++) {
      const isReady = core.prepare(thread);
      if (thread.isFinished) return;
      if (isReady && thread.request?.name !== 'work' && steps < MOST_HOOK_STEPS) thread.perform();
      else core.runtime.escaped(thread, tooSlow(this.stackId));
    }
  }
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
