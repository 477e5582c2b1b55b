import type { RemoteProtect } from '../../../machines/ipc/gate-mp.js';
import type { Thread } from '../../runtime/call.js';
import type { Node } from '../node.js';
import type { Place } from '../memory/placement.js';

export type LocalProtect = 'NONE' | 'INTERRUPT' | 'TASKLET' | 'THREAD' | 'PROCESS';

/** In the order of TI's numbers. */
export const LOCAL_PROTECTS = ['NONE', 'INTERRUPT', 'TASKLET', 'THREAD', 'PROCESS'] as const;
export const REMOTE_PROTECTS = ['NONE', 'SYSTEM', 'CUSTOM1', 'CUSTOM2'] as const;

export interface Protection {
  localProtect: LocalProtect;
  remoteProtect: RemoteProtect;
  /** Its place in the pool of its kind. */
  lock: number;
}

/** The gate's words in shared memory. `CREATOR` and `OPENER` are processor ids plus 1. */
export const GATE = { PROTECTION: 4, LOCK: 8, CREATOR: 12, OPENER: 16, FLAGS: 20, TURN: 28 };
const CUSTOM2_LOCKS = 256;

/** Writes a new gate. The step must be covered. */
export function layOutGate(node: Node, thread: Thread, place: Place, given: Protection): void {
  const { localProtect, remoteProtect, lock } = given;
  const kinds =
    LOCAL_PROTECTS.indexOf(localProtect) | (REMOTE_PROTECTS.indexOf(remoteProtect) << 8);
  const words = [node.newStamp(thread), kinds, lock, node.self + 1, 0, 0, 0, 0];
  words.forEach((word, i) => place.region.memory.write(thread, place.offset + 4 * i, word));
  const lockWord = lockWordOf(given);
  if (lockWord >= 0) node.memory.locks.write(thread, lockWord, 0);
}

/** Its offset among the hardware's locks, or -1 if it has none. */
export function lockWordOf({ remoteProtect, lock }: Protection): number {
  if (remoteProtect === 'SYSTEM') return 4 * lock;
  return remoteProtect === 'CUSTOM2' ? 4 * (CUSTOM2_LOCKS + lock) : -1;
}
