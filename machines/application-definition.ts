import type { MachineDefinition } from './definition.js';

type Config = Readonly<Record<string, unknown>>;

/** The id that XState gives a machine that has none. */
export const ANONYMOUS = '(machine)';

const KEPT = ['id', 'type', 'history', 'tags', 'description', 'reenter'];

/**
 * A user's machine as JSON, under an `id` of the caller's choice. What was written in place goes by
 * its function's name, and the context, which may be large or cyclic, stays out.
 */
export function applicationDefinition(config: object, id: string): MachineDefinition {
  const oldId = String((config as Config).id ?? (config as Config).key ?? ANONYMOUS);
  const retarget = (target: string): string =>
    `${target}.`.startsWith(`#${oldId}.`) ? `#${id}${target.slice(oldId.length + 1)}` : target;

  function transitionOf(given: unknown): unknown {
    if (Array.isArray(given)) return given.map(transitionOf);
    return typeof given === 'string' ? retarget(given) : partOf(Object(given));
  }

  /** A state, a transition or an invocation. */
  function partOf(part: Config): Config {
    const fields = Object.entries(part).map(([key, value]) => [key, fieldOf(key, value)]);
    return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
  }

  function fieldOf(key: string, value: unknown): unknown {
    if (value === undefined || KEPT.includes(key)) return value;
    const eachOf = (convert: (item: Config) => unknown): Config =>
      Object.fromEntries(Object.entries<Config>(Object(value)).map(([k, v]) => [k, convert(v)]));
    if (key === 'states') return eachOf((state) => partOf(Object(state)));
    if (key === 'on' || key === 'after') return eachOf(transitionOf);
    if (/^(always|on[A-Z]\w+|target|initial|invoke)$/.test(key)) return transitionOf(value);
    if (key === 'guard' || key === 'src') return nameOf(value, key === 'src' ? 'actor' : 'guard');
    if (!/^(actions|entry|exit)$/.test(key)) return undefined;
    return [value].flat().map((action) => nameOf(action, 'action'));
  }

  return { ...partOf(config as Config), id, meta: { isApplication: true } };
}

export function isApplication(definition: MachineDefinition | undefined): boolean {
  return Object(definition?.meta).isApplication === true;
}

/** The name by which a chart shows an action, a guard or an actor. */
export function nameOf(given: unknown, what: string): string {
  if (typeof given === 'string') return given.replace(/^xstate\.|^\(anonymous\)$/, '') || what;
  const { type, id, name, guards } = Object(given);
  // `and`, `or` and `not` have the guards that they combine.
  if (Array.isArray(guards))
    return `${name}(${guards.map((each) => nameOf(each, what)).join(', ')})`;
  const known = [type, id, name].find((each) => typeof each === 'string') ?? '';
  // A function that is written in place takes the name of its key.
  return /^(actions|entry|exit|\(machine\))$/.test(known) ? what : nameOf(known, what);
}
