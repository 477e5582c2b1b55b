import type { AnyStateMachine } from 'xstate';

/** A machine's configuration as JSON, with guards and actions by name. XState accepts it back. */
export type MachineDefinition = { readonly id: string } & Readonly<Record<string, unknown>>;

export function definitionOf(machine: AnyStateMachine): MachineDefinition {
  return JSON.parse(JSON.stringify(machine.config)) as MachineDefinition;
}
