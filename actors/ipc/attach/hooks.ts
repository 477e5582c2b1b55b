import { recorded } from '../../runtime/history.js';
import { ModelError, show } from '../../../base/errors.js';
import { isAsync, isCall } from '../../runtime/body.js';
import type { Call } from '../../runtime/call.js';
import { oneOf } from '../../runtime/options.js';
import { IPC_STATUSES, isFailure, type Status } from '../status.js';

/** A function of the model's that the library calls: a generator, or a plain function. */
export type Callback<Args extends unknown[], Result = void> = (
  ...args: Args
) => Call<Result> | Result;

/** Hooks that run at each real attach and detach. One that gives no status has succeeded. */
export interface UserFxn<Arg = undefined> {
  readonly attach?: Callback<[arg: Arg, remoteId: number], Status | void>;
  readonly detach?: Callback<[arg: Arg, remoteId: number], Status | void>;
}

export interface Hook {
  readonly fxn: UserFxn<unknown>;
  readonly arg: unknown;
}

export function checkCallback(callback: unknown, what: string): void {
  if (typeof callback === 'function' && !isAsync(callback)) return;
  throw new ModelError(
    `${what} is ${typeof callback === 'function' ? 'async' : show(callback)}.`,
    'Pass a plain function, or function* () { … } if it makes calls.',
  );
}

/** Runs what a callback gave, if that is a call. */
export function* outcomeOf<Result>(given: Call<Result> | Result): Call<Result> {
  return (isCall(given) ? yield* given : given) as Result;
}

/** Runs the hooks in the order in which they were added, and gives the first failure. */
export function* runHooks(
  hooks: readonly Hook[],
  kind: keyof UserFxn,
  remote: number,
): Call<Status> {
  for (const { fxn, arg } of recorded(() => hooks)) {
    const outcome = (yield* outcomeOf(fxn[kind]?.(arg, remote))) ?? 'S_SUCCESS';
    const status = oneOf(outcome, IPC_STATUSES, `the result of the ${kind} hook`);
    if (isFailure(status)) return status;
  }
  return 'S_SUCCESS';
}
