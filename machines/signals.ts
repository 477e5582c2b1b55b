import type { EventObject } from 'xstate';

let made = 0;

type Fact = boolean | string;

/** An event that stands once in the process, so that its transition is found by its number alone. */
export class Signal<Event extends EventObject = EventObject> {
  readonly serial = made++;
  private ifTrue: Signal<Event> | undefined = undefined;
  private ifFalse: Signal<Event> | undefined = undefined;
  private readonly values: Fact[] = [];
  private readonly extensions: Signal<Event>[] = [];

  /** `missing` names the facts that the event has yet to be given, in order. */
  constructor(
    readonly event: Event,
    private readonly missing: readonly string[],
  ) {}

  /** The same event with its next fact. */
  with(value: Fact): Signal<Event> {
    return (
      (value === true ? this.ifTrue : value === false ? this.ifFalse : undefined) ??
      this.find(value)
    );
  }

  private find(value: Fact): Signal<Event> {
    const { values } = this;
    for (let i = 0; i < values.length; i++) if (values[i] === value) return this.extensions[i]!;
    return this.extend(value);
  }

  private extend(value: Fact): Signal<Event> {
    const signal = new Signal({ ...this.event, [this.missing[0]!]: value }, this.missing.slice(1));
    if (value === true) this.ifTrue = signal;
    else if (value === false) this.ifFalse = signal;
    else this.extensions[this.values.push(value) - 1] = signal;
    return signal;
  }
}

/** A function for each number of facts, so that each is small enough for V8 to inline. */
const BY_COUNT: readonly ((bare: Signal) => (...facts: Fact[]) => Signal)[] = [
  (bare) => () => bare,
  (bare) => (a) => bare.with(a),
  (bare) => (a, b) => bare.with(a).with(b),
  (bare) => (a, b, c) => bare.with(a).with(b).with(c),
  (bare) => (a, b, c, d) => bare.with(a).with(b).with(c).with(d),
];

type OfType<Event, Type> = Event extends { type: infer Types }
  ? Type extends Types
    ? Event
    : never
  : never;
type FactsOf<Event, Fields> = { [Index in keyof Fields]: Event[Fields[Index] & keyof Event] };

/**
 * Declares the busiest events of a machine, each as a function of its facts in order, up to four.
 *
 * @example
 * const wake = signalsOf<TaskEvent>()('wake', 'isInactive');
 * wake(false); // { type: 'wake', isInactive: false }
 */
export function signalsOf<Event extends EventObject>(): <
  const Type extends Event['type'],
  const Fields extends readonly (keyof OfType<Event, Type> & string)[],
>(
  type: Type,
  ...fields: Fields
) => (...facts: FactsOf<OfType<Event, Type>, Fields> & unknown[]) => Signal<Event> {
  return (type: string, ...fields: readonly string[]) =>
    BY_COUNT[fields.length]!(new Signal({ type }, fields)) as never;
}
