import type { EventObject } from 'xstate';

let made = 0;

/** An event that stands once in the process, so that its transition is found by its number alone. */
export class Signal<Event extends EventObject = EventObject> {
  readonly serial = made++;
  private ifTrue: Signal<Event> | undefined = undefined;
  private ifFalse: Signal<Event> | undefined = undefined;
  private readonly words: string[] = [];
  private readonly ifWord: Signal<Event>[] = [];

  constructor(readonly event: Event) {}

  /** The same event with one more fact. Each signal is only ever extended by the same `field`. */
  with(field: string, value: boolean | string): Signal<Event> {
    if (value === true) return (this.ifTrue ??= this.extended(field, value));
    if (value === false) return (this.ifFalse ??= this.extended(field, value));
    const { words } = this;
    for (let i = 0; i < words.length; i++) if (words[i] === value) return this.ifWord[i]!;
    return (this.ifWord[words.push(value) - 1] = this.extended(field, value));
  }

  private extended(field: string, value: boolean | string): Signal<Event> {
    return new Signal({ ...this.event, [field]: value });
  }
}

type OfType<Event, Type> = Event extends { type: infer Types }
  ? Type extends Types
    ? Event
    : never
  : never;
type FactsOf<Event, Fields> = { [Index in keyof Fields]: Event[Fields[Index] & keyof Event] };

/**
 * Declares the busiest events of a machine, each as a function of its facts in order.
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
  return (type: string, ...[first, second, third, fourth]: readonly string[]) => {
    const bare = new Signal({ type } as Event);
    type Fact = boolean | string | undefined;
    return ((a: Fact, b: Fact, c: Fact, d: Fact) => {
      let signal = a === undefined ? bare : bare.with(first!, a);
      if (b !== undefined) signal = signal.with(second!, b);
      if (c !== undefined) signal = signal.with(third!, c);
      return d === undefined ? signal : signal.with(fourth!, d);
    }) as never;
  };
}
