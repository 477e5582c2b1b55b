import { concat, concatWith, NEVER, Observable, of, takeUntil } from 'rxjs';
import { fromEventObservable, type AnyActorRef, type ObservableActorLogic } from 'xstate';
import { hasFailed, hasFailedAncestor, watchEnds } from './actor-ends.js';
import { checkHoldable, holding, type Holdable, type HoldOptions } from '../operators.js';

/** What the invoking machine is sent once it holds the gate. `gate` is the gate's name. */
export interface GateEnteredEvent<Owner> {
  readonly type: 'gate.entered';
  readonly gate: string;
  readonly owner: Owner;
}

/**
 * Actor logic that holds a gate, or a semaphore's permit, for as long as the invoking state is
 * active, or until its machine fails. Its input is the options of the wait, and a timeout goes to `onError`.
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
  return fromEventObservable(({ input, self }) =>
    holding(gate, input, (owner) =>
      concat(of({ type: 'gate.entered', gate: gate.name, owner } as const), NEVER),
    ).pipe(takeUntil(orphaned(self)), concatWith(NEVER)),
  );
}

/** Emits when a machine above the actor fails. */
function orphaned(actor: AnyActorRef): Observable<void> {
  return new Observable((subscriber) => {
    const check = (): void => void (hasFailedAncestor(actor) && subscriber.next());
    check();
    return watchEnds(actor.system, (ended) => hasFailed(ended) && check());
  });
}
