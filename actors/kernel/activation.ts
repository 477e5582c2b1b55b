import type { Store } from '../../base/store.js';
import type { Time } from '../../base/time.js';
import { actorOf } from '../runtime/actor.js';
import { checkBody } from '../runtime/body.js';
import { call, NO_ARGS, type Body, type Call, type Context } from '../runtime/call.js';
import { definePlainObject } from '../runtime/definition.js';
import type { Ref } from '../runtime/ref.js';
import { newThreadRecord, threadHandlers } from '../runtime/thread-record.js';
import { ThreadActor } from '../runtime/thread.js';
import type { InterruptTypes, KernelThread, KernelThreadTypes } from './core.js';

export const RAISES = 'times of raises';

export const activation = /* @__PURE__ */ definePlainObject<KernelThreadTypes>({
  kind: 'activation',
  initial: newThreadRecord,
  hasNoConstants: true,
  stateOf({ settings: { raisedAt, body, owner } }, store) {
    const age = ageOfRaise(raisedAt, store);
    return body === (owner as Ref<InterruptTypes>).settings.body ? age : [age, body];
  },
  on: threadHandlers,
});

/** When a Hwi was raised matters only to a span that counts from there. */
export function ageOfRaise(time: Time | undefined, store: Store): Time | undefined {
  return time !== undefined && store.dependencies.has(RAISES) ? store.since(time) : undefined;
}

export function priorityOf({ record, settings }: Ref<InterruptTypes>): number {
  return record.priority ?? settings.priority;
}

export function bodyOf({ record, settings }: Ref<InterruptTypes>): Body {
  return record.body ?? settings.body;
}

export type SetFunc = { readonly type: 'setFunc'; readonly body: Body };

/** The `setFunc` of every handle. A run that has begun goes on with the old function. */
export function setFunc(owner: Ref, body: Body): Call {
  checkBody(body, `setFunc of ${owner.id}`);
  return call(owner, 'setFunc', NO_ARGS, 'changes', (thread) =>
    thread.send<SetFunc>(owner, { type: 'setFunc', body }),
  );
}

/** A thread for one run of the function of a Swi, a Hwi, a Clock or main. It goes by their name. */
export function activate(
  owner: Ref<InterruptTypes>,
  context: Context,
  raisedAt?: Time,
): KernelThread {
  const { core } = owner.settings;
  const priority = priorityOf(owner);
  const body = bodyOf(owner);
  const settings = { core, context, priority, body, owner, raisedAt };
  return new ThreadActor(activation, actorOf(owner).origin, settings);
}
