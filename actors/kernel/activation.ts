import type { Store } from '../../base/store.js';
import type { Time } from '../../base/time.js';
import { actorOf } from '../runtime/actor.js';
import type { Context } from '../runtime/call.js';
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
  stateOf: ({ settings: { raisedAt } }, store) => ageOfRaise(raisedAt, store),
  on: threadHandlers,
});

/** When a Hwi was raised matters only to a span that counts from there. */
export function ageOfRaise(time: Time | undefined, store: Store): Time | undefined {
  return time !== undefined && store.dependencies.has(RAISES) ? store.since(time) : undefined;
}

/** A thread for one run of the function of a Swi, a Hwi, a Clock or main. It goes by their name. */
export function activate(
  owner: Ref<InterruptTypes>,
  context: Context,
  raisedAt?: Time,
): KernelThread {
  const { core, priority, body } = owner.settings;
  const settings = { core, context, priority, body, owner, raisedAt };
  return new ThreadActor(activation, actorOf(owner).origin, settings);
}
