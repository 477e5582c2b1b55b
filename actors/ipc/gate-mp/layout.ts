import type { RemoteProtect } from '../../../machines/ipc/gate-mp.js';
import type { ThreadRef } from '../../runtime/call.js';
import { GATE_SIZE, roundUp } from '../layout.js';
import type { Place } from '../memory/placement.js';
import { newStamp, readAt, STAMP_WORD, writeAt } from '../memory/shared-object.js';
import type { Space } from '../memory/space.js';
import type { Node } from '../node.js';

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

/** What a processor reads of a gate when it opens it, none of which changes. */
export interface GateWords extends Readonly<Protection> {
  readonly stamp: number;
  /** For Peterson's algorithm: 0 on the creator, and 1 on the opener. */
  readonly side: number;
  /** Its offset among the hardware's locks, or -1 if it has none. */
  readonly lockWord: number;
}

/** The gate's words in shared memory. `CREATOR` and `OPENER` are processor ids plus 1. */
export const GATE = { PROTECTION: 4, LOCK: 8, CREATOR: 12, OPENER: 16, FLAGS: 20, TURN: 28 };
const CUSTOM2_LOCKS = 256;

/** What it takes of its region. TI gives each word of Peterson's algorithm a line of its own. */
export function gateSizeOf(remoteProtect: RemoteProtect | undefined, line: number): number {
  return roundUp(GATE_SIZE, line) + (remoteProtect === 'CUSTOM1' ? 4 * line : 0);
}

/** Writes a new gate, with the stamp last, since others may be looking for it. The step must be covered. */
export function layOutGate(
  node: Node,
  thread: ThreadRef,
  place: Place<Space>,
  given: Protection,
): void {
  const { localProtect, remoteProtect, lock } = given;
  const kinds =
    LOCAL_PROTECTS.indexOf(localProtect) | (REMOTE_PROTECTS.indexOf(remoteProtect) << 8);
  const stamp = newStamp(node, thread, 'GateMP');
  [kinds, lock, node.self + 1, 0, 0, 0, 0].forEach((word, i) =>
    writeAt(place, thread, GATE.PROTECTION + 4 * i, word),
  );
  const lockWord = lockWordOf(given);
  if (lockWord >= 0) node.memory.locks.write(thread, lockWord, 0);
  writeAt(place, thread, STAMP_WORD, stamp);
}

/** The step must be covered. */
export function readGate(node: Node, thread: ThreadRef, place: Place<Space>): GateWords {
  const kinds = readAt(place, thread, GATE.PROTECTION);
  const protection = {
    localProtect: LOCAL_PROTECTS[kinds & 0xff] ?? 'TASKLET',
    remoteProtect: REMOTE_PROTECTS[kinds >> 8] ?? 'SYSTEM',
    lock: readAt(place, thread, GATE.LOCK),
  };
  const stamp = readAt(place, thread, STAMP_WORD);
  const side = readAt(place, thread, GATE.CREATOR) === node.self + 1 ? 0 : 1;
  return { ...protection, stamp, side, lockWord: lockWordOf(protection) };
}

export function flagOf(side: number): number {
  return GATE.FLAGS + 4 * side;
}

export function processorAt(side: number): number {
  return side === 0 ? GATE.CREATOR : GATE.OPENER;
}

export function mayBlock(protection: LocalProtect): boolean {
  return protection === 'THREAD' || protection === 'PROCESS';
}

function lockWordOf({ remoteProtect, lock }: Protection): number {
  if (remoteProtect === 'SYSTEM') return 4 * lock;
  return remoteProtect === 'CUSTOM2' ? 4 * (CUSTOM2_LOCKS + lock) : -1;
}
