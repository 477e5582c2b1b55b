import type { DelegateError } from './delegate-error.js';

/** The greatest count under any delegate: System V's limit. */
export const SEMVMX = 32_767;

/** The object that a process asks a delegate for. A gate is a semaphore of one permit, only lent. */
export interface Keyed {
  readonly kind: 'gate' | 'semaphore';
  readonly key: number | string;
  /** Its count, if this process is the first to name the key. */
  readonly count: number;
  readonly max: number;
}

/** What keeps gates and semaphores for several processes: `systemV()` or `redis()`. */
export interface ProcessDelegate {
  /** @internal */
  open(keyed: Keyed): Promise<Link>;
  readonly name: string;
}

export interface Request {
  /** The permit goes back by itself if this process dies. */
  readonly isLoan: boolean;
  /** In milliseconds, and `Infinity` for none. */
  readonly timeout: number;
  /** Nobody wants it any more. A grant that comes all the same is given back by the caller. */
  readonly signal: AbortSignal;
  /** Told if a loan can no longer be counted on. */
  readonly onLoss: (reason: DelegateError) => void;
}

export interface Grant {
  readonly fence: number | undefined;
  readonly wasAbandoned: boolean;
  /** Tells whether it was still held. Only a holder that `isFinished` clears `wasAbandoned`. */
  giveBack(isFinished: boolean): Promise<boolean>;
}

/** One reference to the object of a key. */
export interface Link {
  /** Gives nothing on a timeout. */
  take(request: Request): Promise<Grant | undefined>;
  /** False if the count was at its `max`. */
  post(): Promise<boolean>;
  getCount(): Promise<number>;
  getReferenceCount(): Promise<number>;
  /** Drops the reference. With `removes`, the object goes too, whoever else refers to it. */
  close(removes: boolean): Promise<void>;
}
