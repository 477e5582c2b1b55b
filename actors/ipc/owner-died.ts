import { MisuseError } from '../../streams/errors.js';
import type { FindingKind } from '../../streams/finding-kinds.js';

/** A thread would have waited for ever for a processor whose worker has died. */
export class OwnerDiedError extends MisuseError {
  override readonly name: string = 'OwnerDiedError';

  private constructor(
    /** The name of the processor that died. */
    readonly processor: string,
    problem: string,
    cure: string,
    kind: FindingKind,
  ) {
    super('E_ownerDied', problem, cure, kind);
  }

  /** @internal */
  static atGate(gate: string, dead: string): OwnerDiedError {
    return new OwnerDiedError(
      dead,
      `${dead} died while it held ${gate}, so what the gate guards may be half written.`,
      `Catch the OwnerDiedError, put that right, call gate.recover('${dead}'), and enter again.`,
      'dead-gate-holder',
    );
  }

  /** @internal */
  static atRendezvous(thread: string, object: string, dead: string): OwnerDiedError {
    return new OwnerDiedError(
      dead,
      `${dead} died while ${thread} waited for it at ${object}.`,
      `Catch the OwnerDiedError, and go on without ${dead}.`,
      'hang',
    );
  }
}
