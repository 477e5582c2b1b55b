import { ModelError } from '../../base/errors.js';

type DelegateFault = 'unavailable' | 'unreachable' | 'refused' | 'lost';

/** The operating system or the server failed a call: TI's `PendStatus_ERROR`. */
export class DelegateError extends ModelError {
  override readonly name: string = 'DelegateError';

  /** @internal */
  constructor(
    /** The delegate cannot run here, gets no answer, was told no, or has lost what was held. */
    readonly fault: DelegateFault,
    problem: string,
    cure: string,
    cause?: unknown,
  ) {
    super(problem, cure);
    if (cause !== undefined) this.cause = cause;
  }
}

export function lapsed(object: string): DelegateError {
  return new DelegateError(
    'lost',
    `The lease on ${object} ran out while it was held, so another process may have had it.`,
    'Keep the event loop free while you hold it, or lengthen the lease. Have what it guards check the fence.',
  );
}

export function removed(object: string): DelegateError {
  return new DelegateError('lost', `${object} has been removed.`, 'Create it again.');
}
