import { ExternalWaiter } from '../../platforms/live/external-waiter.js';
import type { LiveScope } from '../../platforms/live/live-scope.js';

/** A named caller, which stands in the real wait queue of our semaphore or gate. */
export class LockClient extends ExternalWaiter {
  /** What the lock gave for each entry that is still open. */
  readonly keys: unknown[] = [];
  weight = 1;
  isShared = false;

  constructor(
    scope: LiveScope,
    readonly id: string,
    private readonly onGrant: () => void,
  ) {
    super(scope);
  }

  /** Equal for clients that asked for the same. */
  get wish(): string {
    return `${this.weight} ${this.isShared}`;
  }

  get isIdle(): boolean {
    return this.keys.length === 0 && !this.waitingOn;
  }

  /** A gate answers with a key or with none, and a semaphore with whether there was a permit. */
  protected answer(result: unknown): void {
    if (result === false || result === undefined) return;
    this.keys.push(result);
    this.onGrant();
  }
}
