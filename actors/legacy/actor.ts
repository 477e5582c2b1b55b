import type { AnyStateMachine, EventFromLogic, EventObject, InputFrom, StateValue } from 'xstate';
import type { EffectOf } from '../../machines/effects.js';
import type { Signal } from '../../machines/signals.js';
import {
  advance,
  eventsOf,
  start,
  type Position,
  type Transition,
} from '../../machines/transitions.js';
import { Entity, type Origin } from './entity.js';

/**
 * An object that a statechart runs. It keeps the lists and counts, states the facts about them in
 * each event, and carries out the actions that the chart chooses. It decides nothing itself.
 */
export abstract class Actor<
  Machine extends AnyStateMachine,
  Data extends object,
  Envelope = void,
> extends Entity<Data> {
  private readonly initial: Position;
  private at: Position;

  /** The machine's initial actions are not carried out. */
  constructor(kind: string, origin: Origin, machine: Machine, input?: InputFrom<Machine>) {
    super(kind, origin);
    this.at = this.initial = start(machine, input as object | undefined).target;
  }

  override get machine(): AnyStateMachine {
    return this.at.machine;
  }

  override get state(): StateValue {
    return this.at.value;
  }

  override clear(): void {
    this.at = this.initial;
    this.touch();
  }

  override hasTag(tag: string): boolean {
    const { tags } = this.at;
    for (let i = 0; i < tags.length; i++) if (tags[i] === tag) return true;
    return false;
  }

  /**
   * Takes a transition and performs its actions in order. Every field of `event` is a primitive
   * with few values; the sender and the payload travel in `envelope`.
   */
  protected fire(event: EventFromLogic<Machine>, envelope: Envelope): void {
    const effects = this.take(event);
    for (let i = 0; i < effects.length; i++) this.perform(effects[i]!, envelope);
  }

  /** `send` for one of the busiest events. */
  protected sendSignal(
    signal: Signal<EventFromLogic<Machine> & EventObject>,
    envelope: Envelope,
  ): void {
    const effects = this.traverse(this.lookUp(signal.event));
    for (let i = 0; i < effects.length; i++) this.perform(effects[i]!, envelope);
  }

  /** Takes a transition and gives its actions, for an actor that needs steps to perform them. */
  protected take(event: EventFromLogic<Machine>): readonly EffectOf<Machine>[] {
    return this.traverse(this.lookUp(event));
  }

  private lookUp({ type, ...facts }: EventObject): Transition {
    return advance(this.at, eventsOf(this.machine, type), facts);
  }

  private traverse(transition: Transition): readonly EffectOf<Machine>[] {
    this.at = transition.target;
    if (!transition.isEmpty) {
      const { scope } = this;
      if (scope.taken !== undefined || scope.bus.hears.transition) this.tellOf(transition);
      this.touch();
    }
    return transition.effects as readonly EffectOf<Machine>[];
  }

  private tellOf(transition: Transition): void {
    const { bus } = this;
    this.scope.taken?.add(transition);
    bus.hears.transition?.next({
      type: 'transition',
      time: bus.now,
      object: this.id,
      event: transition.event,
      state: this.state,
      actions: transition.effects,
    });
  }

  protected abstract perform(effect: EffectOf<Machine>, envelope: Envelope): void;
}
