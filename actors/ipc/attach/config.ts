// What one processor leaves for another with `writeConfig`: a list of entries from region 0's heap,
// the newest first, which only the writer changes.

import type { Call, ThreadRef } from '../../runtime/call.js';
import type { Segment } from '../../runtime/shared-memory.js';
import { allocateIn, releaseIn } from '../heap/allocation.js';
import { writeAt } from '../memory/shared-object.js';
import { readValue, writeValue } from '../memory/values.js';
import type { Node } from '../node.js';
import { privately } from '../steps.js';

/** The words of an entry. `VALUE` is a length and then the bytes. */
const ENTRY = { NEXT: 0, TAG: 4, VALUE: 8 };
/** The size of TI's own header. */
const HEADER = 20;

export function* writeConfig(
  node: Node,
  remote: number,
  tag: number,
  bytes: Uint8Array,
): Call<'S_SUCCESS' | 'E_FAIL'> {
  const place = yield* allocateIn(node, 0, HEADER + bytes.length);
  if (!place) return 'E_FAIL';
  return yield* privately(node, (thread) => {
    const [lists, head] = [listsOf(node), headOf(node, node.self, remote)];
    writeAt(place, thread, ENTRY.NEXT, lists.read(thread, head));
    writeAt(place, thread, ENTRY.TAG, tag);
    writeValue(place.region.memory, thread, place.offset + ENTRY.VALUE, bytes);
    lists.write(thread, head, place.offset);
    return 'S_SUCCESS' as const;
  });
}

export function* freeConfig(
  node: Node,
  remote: number,
  tag: number,
  size: number,
): Call<'S_SUCCESS' | 'E_FAIL'> {
  const region = node.region(0);
  const offset = yield* privately(node, (thread) => {
    const entries = entriesOf(node, thread, node.self, remote);
    const index = entries.findIndex((each) => each.tag === tag && each.size === size);
    if (index < 0) return undefined;
    const [earlier, next] = [entries[index - 1], entries[index + 1]?.offset ?? 0];
    if (earlier) region.memory.write(thread, earlier.offset + ENTRY.NEXT, next);
    else listsOf(node).write(thread, headOf(node, node.self, remote), next);
    return entries[index]!.offset;
  });
  if (offset === undefined) return 'E_FAIL';
  yield* releaseIn(node, { region, offset }, HEADER + size);
  return 'S_SUCCESS';
}

export function readConfig(
  node: Node,
  thread: ThreadRef,
  remote: number,
  tag: number,
  size: number,
): Uint8Array | 'E_FAIL' {
  node.memory.cover();
  const entry = entriesOf(node, thread, remote, node.self).find((each) => each.tag === tag);
  if (entry?.size !== size) return 'E_FAIL';
  return readValue(node.region(0).memory, thread, entry.offset + ENTRY.VALUE) as Uint8Array;
}

/** At a start and a detach. As in TI's code, the entries are not freed. The step must be covered. */
export function forgetConfig(node: Node, thread: ThreadRef, remote: number): void {
  const [lists, head] = [listsOf(node), headOf(node, node.self, remote)];
  if (lists.peek(head) !== 0) lists.write(thread, head, 0);
}

function listsOf({ memory, size }: Node): Segment {
  return memory.segment('IPC config lists', 4 * size * size);
}

function headOf({ size }: Node, writer: number, reader: number): number {
  return 4 * (writer * size + reader);
}

function entriesOf(
  node: Node,
  thread: ThreadRef,
  writer: number,
  reader: number,
): { offset: number; tag: number; size: number }[] {
  const { memory } = node.region(0);
  const entries = [];
  let offset = listsOf(node).read(thread, headOf(node, writer, reader));
  for (; offset !== 0; offset = memory.read(thread, offset + ENTRY.NEXT)) {
    const tag = memory.read(thread, offset + ENTRY.TAG) >>> 0;
    entries.push({ offset, tag, size: memory.read(thread, offset + ENTRY.VALUE) });
  }
  return entries;
}
