import { childOf, find } from '../../machines/transitions.js';
import type { Deliver, Definition, RouteListener } from './definition.js';
import { usageOf, type RouteUsage } from './usage.js';

// Every message of every object passes the same few lines of `Definition`, so V8 can inline no handler,
// fact or effect there. A busy definition gets those lines written out for itself, with the same
// functions called in the same order. Whatever it has not met yet goes the general way.

/** Gives the name by which the code knows a value. */
type Namer = (value: unknown) => string;

/** Of one type. Any more are found sooner in the trie. */
const MOST_EVENTS = 12;

/** After so many events have gone the general way, a definition is busy, and again at each double of that. */
const BUSY = 512;

let isAllowed = true;

export const specialiseWhenBusy: RouteListener = (definition, route, decided, transition) => {
  if (!isAllowed) return;
  const usage = usageOf(definition);
  usage.note(route, decided, transition);
  if (usage.uses >= BUSY && (usage.uses & (usage.uses - 1)) === 0) specialise(definition);
};

/** Where code may not be made from text, the definition stays as it is. */
export function specialise(definition: Definition): void {
  if (!isAllowed) return;
  const names = new Map<unknown, string>();
  const source = sourceOf(definition, (value) => {
    if (!names.has(value)) names.set(value, `$${names.size}`);
    return names.get(value)!;
  });
  let make: (values: unknown[]) => [Deliver, Deliver];
  try {
    // As constants, and not as parameters, the values can be compiled in.
    make = new Function(
      'values',
      `'use strict'; const [${[...names.values()]}] = values; ${source}`,
    ) as typeof make;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    isAllowed = false;
    return;
  }
  [definition.receive, definition.raise] = make([...names.keys()]);
}

/** By its address, `sites.ts` knows this code for procsync's own. */
function sourceOf(definition: Definition, name: Namer): string {
  const routes = [...usageOf(definition).routes.values()].sort((a, b) => b.uses - a.uses);
  const decided = routes.filter(({ factNames }) => factNames !== undefined);
  const decider = (route: RouteUsage): string | undefined =>
    decided.includes(route) ? `decide${decided.indexOf(route)}` : undefined;
  const receiver = (route: RouteUsage): string | undefined =>
    route.handler ? name(route.handler) : decider(route);
  const general = name(definition);
  return `
    ${decided.map((route) => `const ${decider(route)} = ${decideOf(route, general, name)};`).join('\n')}
    return [
      ${switchOf(routes, receiver, `${general}.receiveAny`)},
      ${switchOf(routes, decider, `${general}.raiseAny`)},
    ];
    //# sourceURL=procsync:${definition.spec.kind}`;
}

function switchOf(
  routes: readonly RouteUsage[],
  calleeOf: (route: RouteUsage) => string | undefined,
  otherwise: string,
): string {
  const cases = routes
    .filter(calleeOf)
    .map((route) => `case ${literal(route.type)}: return ${calleeOf(route)}(self, event, from);`);
  return `(self, event, from) => {
    switch (event.type) {
      ${cases.join('\n')}
      default: return ${otherwise}(self, event, from);
    }
  }`;
}

function decideOf(route: RouteUsage, definition: string, name: Namer): string {
  const cases = [...route.taken].map(([transition, effects]) => {
    const calls = effects.map((effect) => `${name(effect)}(self, event, from);`);
    return `if (transition === ${name(transition)}) { ${calls.join(' ')} return; }`;
  });
  return `(self, event, from) => {
    ${route.facts ? `const facts = ${name(route.facts)}(self, event, from);` : ''}
    const decided = ${lookupOf(route, name)};
    const transition = self.take(decided);
    ${cases.join('\n')}
    ${definition}.perform(self, event, from, decided, transition);
  }`;
}

/** Reading each fact by its name lets V8 do without the object that holds them. */
function lookupOf({ events, factNames, met }: RouteUsage, name: Namer): string {
  if (factNames === 'any') return `${name(find)}(${name(events)}, facts)`;
  if (factNames!.length === 0) return name(events);
  const read = (fact: string): string => `facts[${literal(fact)}]`;
  const known = [...met].slice(0, MOST_EVENTS).map((node) => {
    const tests = factNames!.map(
      (fact) => `${read(fact)} === ${literal(Reflect.get(node.event, fact))}`,
    );
    return `${tests.join(' && ')} ? ${name(node)} :`;
  });
  const other = factNames!.reduce(
    (node, fact) => `${name(childOf)}(${node}, ${literal(fact)}, ${read(fact)})`,
    name(events),
  );
  return `${known.join(' ')} ${other}`;
}

function literal(primitive: unknown): string {
  return typeof primitive === 'string' ? JSON.stringify(primitive) : String(primitive);
}
