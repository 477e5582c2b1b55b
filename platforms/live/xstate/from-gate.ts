import { concat, NEVER, of } from 'rxjs';
import { fromEventObservable, type ObservableActorLogic } from 'xstate';
import { checkHoldable, holding, type Holdable, type HoldOptions } from '../operators.js';

/** What the invoking machine is sent once it holds the gate. `gate` is the gate's name. */
export interface GateEnteredEvent<Owner> {
  readonly type: 'gate.entered';
  readonly gate: string;
  readonly owner: Owner;
}

/**
 * Actor logic that holds a gate, or a semaphore's permit, for as long as the invoking state is
 * active. Its input is the options of the wait, and a timeout goes to `onError`.
 *
 * @example
 * editing: {
 *   invoke: { src: fromGate(draft), input: { timeout: '2s' }, onError: 'busy' },
 *   initial: 'waiting',
 *   states: { waiting: { on: { 'gate.entered': 'typing' } }, typing: {} },
 * }
 */
export function fromGate<Owner extends Disposable>(
  gate: Holdable<Owner>,
): ObservableActorLogic<GateEnteredEvent<Owner>, HoldOptions | undefined> {
  checkHoldable(gate, 'fromGate');
  return fromEventObservable(({ input }) =>
    holding(gate, input, (owner) =>
      concat(of({ type: 'gate.entered', gate: gate.name, owner } as const), NEVER),
    ),
  );
}
