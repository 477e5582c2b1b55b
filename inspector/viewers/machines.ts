import type { AnyStateMachine } from 'xstate';
import { definitionOf } from '../../machines/definition.js';
import { mermaidOf } from './mermaid.js';
import { statelyCodeOf } from './stately.js';

/** Any XState 5 machine as a Mermaid state diagram. */
export function toMermaid(machine: AnyStateMachine): string {
  return mermaidOf({ ...definitionOf(machine), id: machine.id });
}

/** Any XState 5 machine as code for Stately's editor, with its guards and actions by name. */
export function toStately(machine: AnyStateMachine): string {
  return statelyCodeOf(definitionOf(machine));
}
