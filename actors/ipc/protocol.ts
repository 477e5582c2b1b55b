import type { AnyStateMachine, EventFromLogic } from 'xstate';
import type { EffectOf } from '../../machines/effects.js';
import { Actor } from '../legacy/actor.js';
import type { Call } from '../runtime/call.js';

/** What an action leads to: the machine's next event, the status of the call, or neither. */
export type Sequel<Machine extends AnyStateMachine, Outcome> =
  EventFromLogic<Machine> | Outcome | undefined | void;

/** An actor whose actions take steps of the calling thread, so that one call is a walk of its chart. */
export abstract class Protocol<
  Machine extends AnyStateMachine,
  Data extends object,
  Outcome extends string,
  Envelope,
> extends Actor<Machine, Data, Envelope> {
  /** Sends `event`, and then whatever each action leads to, until one gives a status. */
  protected *walk(event: EventFromLogic<Machine>, envelope: Envelope): Call<Outcome> {
    for (let next: Sequel<Machine, Outcome> = event; ;) {
      const effects = this.take(next as EventFromLogic<Machine>);
      next = undefined;
      for (const effect of effects) next = yield* this.act(effect, envelope);
      if (typeof next === 'string') return next as Outcome;
      if (next === undefined) throw new Error(`A defect in procsync: ${this.id} gave no answer.`);
    }
  }

  protected abstract act(
    effect: EffectOf<Machine>,
    envelope: Envelope,
  ): Call<Sequel<Machine, Outcome>>;

  /** Only actions that take no step may come of `send`. */
  protected perform(_effect: EffectOf<Machine>, _envelope: Envelope): void {}
}
