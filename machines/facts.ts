type FactOf<Event> = Event extends unknown ? keyof Event & string : never;
type Guard = (args: { readonly event: object }) => boolean;

/**
 * Makes a guard of each named fact. A machine keeps no counts or lists: whoever sends an event
 * states the few facts about them that the guards need, as in `{ type: 'post', isLast: true }`.
 */
export function factsOf<Event>(): <const Name extends FactOf<Event>>(
  ...names: Name[]
) => Record<Name, Guard> {
  return <Name extends string>(...names: Name[]) => {
    const guardOn = (name: Name): Guard => {
      return ({ event }) => (event as Record<Name, unknown>)[name] === true;
    };
    return Object.fromEntries(names.map((name) => [name, guardOn(name)])) as Record<Name, Guard>;
  };
}
