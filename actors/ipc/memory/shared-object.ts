import { call, NO_ARGS, type Call, type ThreadRef } from '../../runtime/call.js';
import type { Ref, Sender, Types } from '../../runtime/ref.js';
import type { Listing } from '../directory.js';
import { BOARD, BOARD_ROW } from '../layout.js';
import type { Node } from '../node.js';
import { pointerTo, type Place, type SharedParams } from './placement.js';

// What gates and heaps share. Each processor has an object of its own for one, whose state is in
// shared memory.

/** The first word of every shared object: its stamp, or 0 once it is deleted. */
export const STAMP_WORD = 0;

export interface SharedSettings extends Place {
  readonly node: Node;
  /** What it was created with, on the processor that created it. */
  readonly params: SharedParams | undefined;
}

type SharedRef = Ref<Types & { readonly settings: SharedSettings }>;

/** A number that no other shared object has had. The step must be covered. */
export function newStamp({ board, self }: Node, thread: ThreadRef): number {
  const offset = self * BOARD_ROW + BOARD.creations;
  const count = board.read(thread, offset) + 1;
  board.write(thread, offset, count);
  return (count << 8) | self;
}

export function readAt({ region, offset }: Place, thread: ThreadRef, word: number): number {
  return region.memory.read(thread, offset + word);
}

export function writeAt(place: Place, thread: ThreadRef, word: number, value: number): void {
  place.region.memory.write(thread, place.offset + word, value);
}

export function peekAt({ region, offset }: Place, word: number): number {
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

/** The `close` of both handles. */
export function closeShared(object: Ref): Call<'S_SUCCESS'> {
  return call(object, 'close', NO_ARGS, 'changes', (thread) => {
    thread.send(object, { type: 'close' });
    thread.reply('S_SUCCESS');
  });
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
