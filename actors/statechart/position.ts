import { initialTransition, transition } from 'xstate';
import type { AnyMachineSnapshot, AnyStateMachine, EventObject } from 'xstate';
import { DIGEST } from '../../base/digest.js';
import { nameOf } from '../../machines/application-definition.js';

/** An action as XState's pure `transition` gives it. */
export interface ResolvedAction {
  readonly type: string;
  readonly params: unknown;
  readonly info: { readonly context: unknown; readonly event: EventObject; readonly self: unknown };
  readonly exec: ((args: object, params: unknown) => unknown) | undefined;
}

/** Where a user's machine stands. It never changes, so the store keeps it by reference. */
export class Position {
  constructor(readonly snapshot: AnyMachineSnapshot) {
    if (snapshot.status === 'error') throw snapshot.error;
  }

  static first(machine: AnyStateMachine, input: unknown): [Position, ResolvedAction[]] {
    const [snapshot, actions] = initialTransition(machine, input);
    return [new Position(snapshot), actions as ResolvedAction[]];
  }

  after(event: EventObject): [Position, ResolvedAction[]] {
    const [snapshot, actions] = transition(this.snapshot.machine, this.snapshot, event);
    return [new Position(snapshot), actions as ResolvedAction[]];
  }

  /** All but the context, which the record has. */
  [DIGEST](): unknown {
    const { value, status, historyValue } = this.snapshot;
    const history = Object.entries(historyValue as Record<string, { id: string }[]>);
    return [value, status, history.sort().map(([id, nodes]) => [id, nodes.map((node) => node.id)])];
  }
}

export function namesOf(actions: readonly ResolvedAction[]): string[] {
  return actions
    .filter(({ type }) => type !== 'xstate.raise' && type !== 'xstate.cancel')
    .map(({ type }) => nameOf({ type }, 'action'));
}
