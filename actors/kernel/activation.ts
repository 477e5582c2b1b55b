import type { Time } from '../../base/time.js';
import { actorOf } from '../runtime/actor.js';
import type { Context } from '../runtime/call.js';
import { definePlainObject } from '../runtime/definition.js';
import type { Ref } from '../runtime/ref.js';
import { newThreadRecord, threadHandlers } from '../runtime/thread-record.js';
import { ThreadActor } from '../runtime/thread.js';
import type { InterruptTypes, KernelThread, KernelThreadTypes } from './core.js';

export const activation = /* @__PURE__ */ definePlainObject<KernelThreadTypes>({
  kind: 'activation',
  initial: newThreadRecord,
  on: threadHandlers,
});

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
