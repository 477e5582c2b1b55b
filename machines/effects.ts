import { emit, type AnyStateMachine } from 'xstate';

const declared = /* @__PURE__ */ new WeakSet<object>();

/**
 * Declares the actions through which a machine acts on the world. Each emits an event of its own
 * name, so `createActor(machine).on('handOver', …)` sees what our runtime sees.
 */
export function effects<const Name extends string>(...names: Name[]): Record<Name, () => void> {
  const actions = names.map((type) => [type, emit({ type })] as const);
  for (const [, action] of actions) declared.add(action);
  return Object.fromEntries(actions) as Record<Name, () => void>;
}

/** The names of the actions that a machine declared with `effects`. */
export function effectsOf({ implementations: { actions } }: AnyStateMachine): string[] {
  return Object.keys(actions).filter((name) => declared.has(actions[name]!));
}

/** The names of a machine's actions. */
export type EffectOf<Machine extends AnyStateMachine> = Machine extends {
  provide(implementations: { actions?: infer Actions }): unknown;
}
  ? keyof NonNullable<Actions> & string
  : never;
