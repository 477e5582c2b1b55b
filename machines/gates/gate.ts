import { callerGuards, type Caller } from '../caller.js';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';

/** What every gate hears. A gate ignores the facts that it has no use for. */
export type GateEvent =
  | { type: 'enter'; caller: Caller; isOwner: boolean; outranksOwner: boolean }
  /** A library has a section so short that nothing comes between its enter and its leave. */
  | { type: 'pass'; caller: Caller; isOwner: boolean }
  /** Comes before each `leave`. TI checks neither fact, so the leave still goes by its key. */
  | { type: 'audit'; isStranger: boolean; isWrongKey: boolean }
  | {
      type: 'leave';
      isNestedKey: boolean;
      /** No other entry is outstanding. */
      isOutermost: boolean;
      /** One waiter is queued. */
      isLast: boolean;
      /** The leaver's priority is above the one that the gate saved. */
      isRaised: boolean;
    }
  /** The leaver runs again. */
  | { type: 'returned'; isKeyOverwritten: boolean }
  | { type: 'withdraw'; isLast: boolean }
  | { type: 'delete' };

export const gateGuards = {
  ...callerGuards,
  ...factsOf<GateEvent>()(
    'isOwner',
    'outranksOwner',
    'isStranger',
    'isWrongKey',
    'isNestedKey',
    'isOutermost',
    'isLast',
    'isRaised',
    'isKeyOverwritten',
  ),
};

export const gateActions = effects('reportStranger', 'reportWrongKey', 'refuseWhileHeld');

export const audit = [
  { guard: 'isStranger', actions: 'reportStranger' },
  { guard: 'isWrongKey', actions: 'reportWrongKey' },
] as const;
