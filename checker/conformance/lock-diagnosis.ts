import { listOf } from '../../base/errors.js';
import { GETS, GIVES_UP, type LockAction } from './lock-actions.js';
import type { Diagnosis, Mismatch, Outcome, ActionBatch } from './model.js';

/** Names a lock's fault by who got in that should not have, and who did not that should. */
export function diagnoseLock({ path, expected, actual }: Mismatch<LockAction>): Diagnosis {
  const step = path.at(-1)!;
  const [due, admitted] = [whoDid(expected, GETS), whoDid(actual, GETS)];
  const [passedOver] = due.filter((client) => !admitted.includes(client));
  const intruders = admitted.filter((client) => !due.includes(client));
  const [intruder] = intruders;
  const callOf = (name: string): LockAction | undefined =>
    step.findLast(({ client, verb }) => client === name && verb !== 'aborts');

  if (intruder && passedOver) {
    const cure = 'If no order is promised, set fair to false.';
    return callOf(intruder) && !callOf(passedOver)
      ? {
          kind: 'barging',
          message: `${intruder} had only just asked, and overtook ${passedOver}, who was waiting. A release must hand over to the first waiter, and not free the lock for whoever runs next. ${cure}`,
        }
      : {
          kind: 'out-of-order',
          message: `It was ${passedOver}'s turn, but ${intruder} was served. ${cure}`,
        };
  }
  if (
    intruder &&
    path.flat().some(({ verb }) => verb === 'acquires two' || verb === 'acquires shared')
  ) {
    return {
      kind: 'over-admission',
      message: `${listOf(intruders)} got in too early: either there was no room, or an earlier request that needs more was waiting for it, and could starve.`,
    };
  }
  if (intruder) {
    return {
      kind: 'over-admission',
      message: `${listOf(intruders)} got in although nothing was free. Either a permit was counted twice, or something is awaited between the test and the taking.`,
    };
  }
  if (passedOver) return diagnoseWait(passedOver, callOf(passedOver), step);
  const [stayer] = whoDid(expected, GIVES_UP).filter((name) => !actual.includes(name + GIVES_UP));
  return {
    kind: 'mismatch',
    message: stayer
      ? `${stayer}'s signal aborted, but the call did not reject. If waits cannot be aborted, leave out abortable.`
      : 'A call was answered when it should not have been, or not in the way it should.',
  };
}

function diagnoseWait(
  client: string,
  call: LockAction | undefined,
  step: ActionBatch<LockAction>,
): Diagnosis {
  if (call?.verb === 'acquires again') {
    return {
      kind: 'not-reentrant',
      message: `${client} holds the gate and waits for it too, which can never end. If it does not nest, leave out reentrant.`,
    };
  }
  return call && !step.some(({ verb }) => verb === 'releases' || verb === 'posts')
    ? {
        kind: 'leaked-permit',
        message: `${client} did not get in although there was room. An earlier step took a permit that nobody holds, or did not give one back.`,
      }
    : {
        kind: 'lost-wake-up',
        message: `${client} still waits although there is room now. The release woke nobody, or someone who no longer waits.`,
      };
}

function whoDid(outcome: Outcome, deed: string): string[] {
  return outcome
    .filter((clause) => clause.endsWith(deed))
    .map((clause) => clause.slice(0, -deed.length));
}
