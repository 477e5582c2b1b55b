import type { ThreadRef } from '../../runtime/call.js';
import type { Ref, Sender, Types } from '../../runtime/ref.js';
import type { Listing } from '../directory.js';
import { BOARD, BOARD_ROW } from '../layout.js';
import type { Node } from '../node.js';
import { pointerTo, type Place, type SharedParams } from './placement.js';
import type { Space } from './space.js';

// What gates, heaps and lists share. Each processor has an object of its own for one, whose state is in
// shared memory.

/** The first word of every shared object: its stamp, or 0 once it is deleted. */
export const STAMP_WORD = 0;

export interface SharedSettings extends Place<Space> {
  readonly node: Node;
  /** What it was created with, on the processor that created it. */
  readonly params: SharedParams | undefined;
}

type SharedRef = Ref<Types & { readonly settings: SharedSettings }>;

/** The top byte of a stamp tells what kind of object it is. */
const TAGS = { GateMP: 0x71, HeapBufMP: 0x72, HeapMemMP: 0x73, HeapMultiBufMP: 0x74, ListMP: 0x75 };

export type SharedModule = keyof typeof TAGS;

/** A number that no other shared object has had. The step must be covered. */
export function newStamp({ board, self }: Node, thread: ThreadRef, module: SharedModule): number {
  const offset = self * BOARD_ROW + BOARD.creations;
  const count = board.read(thread, offset) + 1;
  board.write(thread, offset, count);
  return (TAGS[module] << 24) | ((count & 0xffff) << 8) | self;
}

export function isStampOf(module: SharedModule, word: number): boolean {
  return word >>> 24 === TAGS[module];
}

export function readAt({ region, offset }: Place<Space>, thread: ThreadRef, word: number): number {
  return region.memory.read(thread, offset + word);
}

export function writeAt(place: Place<Space>, thread: ThreadRef, word: number, value: number): void {
  place.region.memory.write(thread, place.offset + word, value);
}

export function peekAt({ region, offset }: Place<Space>, word: number): number {
  return region.memory.peek(offset + word);
}

/** Lists a new object under its pointer. */
export function share<Made extends SharedRef>(
  by: Sender,
  listing: Listing<Made>,
  made: Made,
  isCreator: boolean,
): Made {
  const { bus, id: object, settings } = made;
  const [processor, pointer] = [settings.node.core.id, pointerTo(settings)];
  listing.set(by, settings.node, pointer, made);
  bus.publish({ type: 'ipcShare', time: bus.now, object, processor, pointer, isCreator });
  return made;
}

/** `isDelete`: the model has deleted it for every processor. */
export function unshare<Made extends SharedRef>(
  by: Sender,
  listing: Listing<Made>,
  made: NoInfer<Made>,
  { id: thread }: ThreadRef,
  isDelete: boolean,
): void {
  const { bus, id: object, settings } = made;
  const [{ node }, pointer] = [settings, pointerTo(settings)];
  if (listing.get(node, pointer) === made) listing.set(by, node, pointer, undefined);
  bus.publish({ type: 'ipcUnshare', time: bus.now, object, thread, isDelete });
  node.core.runtime.remove(made);
}
