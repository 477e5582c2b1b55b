import type {
  EventObject,
  MachineContext,
  MetaObject,
  NonReducibleUnknown,
  StateMachine,
  StateValue,
} from 'xstate';

/** An XState machine whose actions and guards have names and no parameters, and that has no children. */
export type Statechart<
  Id extends string,
  Event extends EventObject,
  State extends StateValue,
  Action extends string,
  Guard extends string,
  Context extends MachineContext,
  Input,
> = StateMachine<
  Context,
  Event,
  {},
  never,
  Named<Action>,
  Named<Guard>,
  never,
  State,
  string,
  Input,
  NonReducibleUnknown,
  EventObject,
  MetaObject,
  { id: Id } & SchemaOf<State>
>;

export type Named<Name extends string> = Name extends unknown
  ? { type: Name; params: unknown }
  : never;

type SchemaOf<State> = [StateKey<State>] extends [never]
  ? {}
  : { states: { readonly [Key in StateKey<State>]: SchemaOf<Substate<State, Key>> } };

type StateKey<State> = State extends string ? State : keyof State & string;
type Substate<State, Key extends string> = State extends Record<Key, infer Inner> ? Inner : never;
