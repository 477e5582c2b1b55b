import type { RemoteProtect } from '../../../machines/ipc/gate-mp.js';
import type { ThreadRef } from '../../runtime/call.js';
import type { Ref, Types } from '../../runtime/ref.js';
import { LOCKS_IN_USE } from '../layout.js';
import { peekAt, readAt, writeAt, type SharedSettings } from '../memory/shared-object.js';
import type { Node } from '../node.js';
import { flagOf, GATE, processorAt, type GateWords } from './layout.js';

// The locks between processors as words of shared memory, and the pools that they come from.

type Gate = SharedSettings & GateWords;
type LockKind = Exclude<RemoteProtect, 'NONE'>;
type Returned = { readonly type: 'returnLock'; readonly kind: LockKind; readonly lock: number };

/** For the default gate, from inside it. */
export type PoolEvent = { readonly type: 'takeLock'; readonly kind: LockKind } | Returned;

const PETERSON_LOCKS = 512;

export function unlock(gate: Gate, thread: ThreadRef): void {
  if (gate.lockWord >= 0) gate.node.memory.locks.write(thread, gate.lockWord, 0);
  else if (gate.remoteProtect === 'CUSTOM1') writeAt(gate, thread, flagOf(gate.side), 0);
}

/** The id of the processor that has the lock, or -1. */
export function holderOf(gate: Gate, thread: ThreadRef, isEnteredHere: boolean): number {
  const { node, lockWord } = gate;
  if (lockWord >= 0) return node.memory.locks.read(thread, lockWord) - 1;
  if (gate.remoteProtect === 'NONE') return isEnteredHere ? node.self : -1;
  node.memory.cover();
  const [first, second] = [0, 1].map((side) => readAt(gate, thread, flagOf(side)) !== 0);
  if (!first && !second) return -1;
  const side = first && second ? readAt(gate, thread, GATE.TURN) : Number(second);
  return readAt(gate, thread, processorAt(side)) - 1;
}

/** Takes the lock from a processor that is down. False if that one does not have it. */
export function recoverLock(
  { bus, id: object, settings: gate }: Ref<Types & { readonly settings: Gate }>,
  thread: ThreadRef,
  dead: number,
): boolean {
  const { node, lockWord, region, offset } = gate;
  let wasHeld = false;
  if (lockWord >= 0)
    wasHeld = node.memory.locks.compareExchange(thread, lockWord, dead + 1, 0) === dead + 1;
  else if (gate.remoteProtect === 'CUSTOM1') {
    const side = [0, 1].findIndex((each) => peekAt(gate, processorAt(each)) === dead + 1);
    wasHeld = side >= 0 && region.memory.write(thread, offset + flagOf(side), 0) !== 0;
  }
  const from = node.nameOf(dead);
  if (wasHeld) bus.publish({ type: 'gateRecover', time: bus.now, object, from });
  return wasHeld;
}

/** The lowest free lock of its kind, or -1. */
export function takeFromPool(node: Node, thread: ThreadRef, kind: LockKind): number {
  const { numSpinlocks, numCustom2Locks } = node.settings;
  const count = { SYSTEM: numSpinlocks, CUSTOM1: PETERSON_LOCKS, CUSTOM2: numCustom2Locks }[kind];
  const { memory } = node.region(0);
  for (let first = 0; first < count; first += 32) {
    const offset = LOCKS_IN_USE[kind] + first / 8;
    const free = ~memory.read(thread, offset);
    const lock = first + 31 - Math.clz32(free & -free);
    if (free === 0 || lock >= count) continue;
    memory.setBits(thread, offset, free & -free);
    return lock;
  }
  return -1;
}

export function returnToPool(node: Node, thread: ThreadRef, { kind, lock }: Returned): void {
  node.region(0).memory.clearBits(thread, LOCKS_IN_USE[kind] + 4 * (lock >> 5), 1 << (lock & 31));
}
