import { MisuseError } from '../../../base/errors.js';
import type { FindingKind } from '../../../base/finding-kinds.js';

/** A processor's worker has died inside a gate or a handshake, where a thread would wait for ever. */
export class AbandonedError extends MisuseError {
  override readonly name: string = 'AbandonedError';

  private constructor(
    /** The name of the processor that died. */
    readonly processor: string,
    problem: string,
    cure: string,
    kind: FindingKind,
  ) {
    super('E_abandoned', problem, cure, kind);
  }

  /** @internal */
  static atGate(gate: string, dead: string): AbandonedError {
    return new AbandonedError(
      dead,
      `${dead} died while it held ${gate}, so what the gate guards may be half written.`,
      `Catch the AbandonedError, put that right, call gate.recover('${dead}'), and enter again.`,
      'gate-mp-abandoned',
    );
  }

  /** @internal */
  static atRendezvous(thread: string, object: string, dead: string): AbandonedError {
    return new AbandonedError(
      dead,
      `${dead} died while ${thread} waited for it at ${object}.`,
      `Catch the AbandonedError, and go on without ${dead}.`,
      'hang',
    );
  }
}
