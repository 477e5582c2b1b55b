/** Where the library keeps its own structures in region 0. Every figure is a byte offset or size. */

export function roundUp(size: number, unit: number): number {
  return Math.ceil(size / unit) * unit;
}

/** The owner's layout version, with `OWNER_IS_UP` while it is started. */
export const OWNER_WORD = 0;
export const OWNER_IS_UP = 0x1_0000;
export const DEFAULT_GATE = 8;
export const GATE_SIZE = 32;

/** A bit for each lock that a gate has taken. */
export const LOCKS_IN_USE = { SYSTEM: 40, CUSTOM2: 72, CUSTOM1: 104 } as const;
export const PAIRS = 168;

/** A pair has the lower id's mark, the higher id's mark, and the offset of their connection. */
const PAIR_SIZE = 12;

export function markOf(writer: number, reader: number): number {
  return pairOf(writer, reader) + (writer < reader ? 0 : 4);
}

export function connectionOf(a: number, b: number): number {
  return pairOf(a, b) + 8;
}

export function pairCount(processors: number): number {
  return (processors * (processors - 1)) / 2;
}

export function reservedSize(processors: number): number {
  return PAIRS + PAIR_SIZE * pairCount(processors);
}

function pairOf(a: number, b: number): number {
  return PAIRS + PAIR_SIZE * (pairCount(Math.max(a, b)) + Math.min(a, b));
}

/** One direction of a connection. The receiver alone writes `setUp`, `accepted` and `disabled`. */
export const CHANNEL = {
  /** What the receiver has set up, as `WITH_NOTIFY` and `WITH_MESSAGES`. */
  setUp: 0,
  /** A bit for each event that has a listener and is enabled. */
  accepted: 4,
  disabled: 8,
  pending: 12,
  firstMessage: 16,
  lastMessage: 20,
  /** The number of the sender's latest name query, and of the latest that was answered. */
  asked: 24,
  answered: 28,
  payloads: 32,
  table: 160,
  name: 244,
  value: 328,
} as const;
export const CHANNEL_SIZE = 640;
export const MAX_VALUE_LEN = 300;
export const WITH_NOTIFY = 1;
export const WITH_MESSAGES = 2;
/** Times the number of interrupt lines after the first. */
export const WITH_LINES = 4;
export const TRANSPORT_EVENT = 2;
export const NAME_EVENT = 4;
/** The events that the library takes for itself. */
export const LIBRARY_EVENTS = (1 << TRANSPORT_EVENT) | (1 << NAME_EVENT);

/** Each processor has a row on the board, a segment beside the regions that is never dirty. */
export const BOARD = {
  /** The host has made region 0 accessible to it. */
  hasRegion0: 0,
  /** Counts the names that it has added. */
  names: 4,
  /** Counts the shared objects that it has created. */
  creations: 8,
} as const;
export const BOARD_ROW = 12;
