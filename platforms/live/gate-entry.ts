import type { Leave, SharedGateRef } from '../../actors/live/shared-gate.js';
import type { Site } from '../../base/site.js';
import type { Suspect } from './own-waits.js';
import { PromiseWaiter } from './promise-waiter.js';
import { endedTwice } from './refusals.js';

/** One entry into a gate, and the token through which it nests. `using` leaves at the block's end. */
export interface GateOwner extends Disposable {
  leave(): void;
}

/** What a wait for a gate gives: the entry, nothing on a timeout, or for now only a probe. */
export type Entered = Entry | Probe | undefined;

const LEAVE: Leave = { type: 'leave', isNested: false };
const LEAVE_NESTED: Leave = { type: 'leave', isNested: true };

/** Wakes the code that awaits a holder, which goes on waiting with `next`. */
export class Probe {
  constructor(
    readonly holder: Holder,
    readonly next: Promise<Entered>,
  ) {}
}

/** Whoever holds the gate or waits for it. Nested entries share their outermost one's. */
export class Holder extends PromiseWaiter<Entered> implements Suspect {
  gate!: SharedGateRef;
  openEntries = 0;
  nextSuspect: Suspect | undefined = undefined;

  probe(): void {
    const { resolve } = this;
    resolve(new Probe(this, new Promise((...settlers) => this.settleWith(...settlers))));
  }

  protected override answer(isIn: unknown): void {
    this.resolve(isIn ? new Entry(this, this.callSite) : undefined);
  }
}

export class Entry implements GateOwner {
  isOpen = true;
  /** Told if it is left while the body of its `hold` still runs. */
  onLeftEarly: (() => void) | undefined = undefined;
  private leftAt: Site | undefined = undefined;

  constructor(
    readonly holder: Holder,
    readonly site: Site | undefined,
  ) {
    holder.openEntries++;
  }

  /** Whichever entry leaves last opens the gate, so one that outlives its outer scope is safe. */
  leave(): void {
    const { holder } = this;
    const { scope } = holder;
    const here = scope.locate();
    if (!this.isOpen) throw endedTwice(scope, 'leave', here, this.leftAt);
    this.isOpen = false;
    this.leftAt = here ?? this.site;
    this.onLeftEarly?.();
    scope.beginCall();
    scope.send(holder.gate, --holder.openEntries > 0 ? LEAVE_NESTED : LEAVE, holder.ref);
    scope.endCall();
  }

  [Symbol.dispose](): void {
    if (this.isOpen) this.leave();
  }
}
