import type { AnyStateMachine } from 'xstate';
import { enterLoop } from '../runtime/history.js';
import type { EffectOf } from '../../machines/effects.js';
import type { Call, Thread } from '../runtime/call.js';
import type { Effects, Handler } from '../runtime/definition.js';
import type { Ref, Self, Types } from '../runtime/ref.js';
import type { Impact, Reply, Waiter } from '../runtime/waiter.js';
import { ask } from './steps.js';

// A protocol is a chart with actions that take steps, which only the calling thread can take. The
// object answers each event with the names of those actions, and the thread sends what comes of them.

/** What an action leads to: the chart's next event, the status of the call, or neither. */
export type Continuation<Event, Status> = Event | Status | undefined | void;

/** An effect that answers the caller, and does nothing else. */
export function replyWith(value: unknown, impact?: Impact): Handler<Types, unknown> {
  const reply: Reply = impact ? { type: 'reply', value, impact } : { type: 'reply', value };
  return (self, _, caller: Waiter) => self.send(caller, reply);
}

/** Effects that leave each action of `machine` to the caller. */
export function leftToCaller<Machine extends AnyStateMachine>(
  machine: Machine,
): Effects<Types, EffectOf<Machine>> {
  const effects = Object.keys(machine.implementations.actions).map((action) => [
    action,
    (self: Self, _: unknown, caller: Waiter) => {
      const earlier = (caller.record.result ?? []) as string[];
      self.send(caller, { type: 'reply', value: [...earlier, action] });
    },
  ]);
  return Object.fromEntries(effects) as Effects<Types, EffectOf<Machine>>;
}

/**
 * Sends `first`, and then whatever each action leads to, until one gives a status. With `progress`,
 * which gives all that `perform` remembers, a search can tell that a round has come before.
 */
export function* runProtocol<T extends Types, Action extends string, Status extends string>(
  thread: Thread,
  object: Ref<T>,
  first: NoInfer<T['event']>,
  perform: (action: Action) => Call<Continuation<NoInfer<T['event']>, Status>>,
  progress?: () => unknown,
): Call<Status> {
  const loop = progress && enterLoop();
  for (let next: Continuation<T['event'], Status> = first; ;) {
    const actions: Action[] =
      ask<Action[] | undefined, T['event']>(thread, object, next as T['event']) ?? [];
    loop?.beginRound([object.id, ...actions, JSON.stringify(progress!())]);
    next = undefined;
    for (const action of actions) next = yield* perform(action);
    if (typeof next === 'string') return next;
    if (next === undefined) throw new Error(`A defect in procsync: ${object.id} gave no answer.`);
  }
}
