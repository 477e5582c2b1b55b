import { CHANNEL, CHANNEL_SIZE, connectionOf, NAME_EVENT } from '../../actors/ipc/layout.js';
import { NOT_FOUND } from '../../actors/ipc/memory/values.js';
import type { Arena } from './arena.js';
import type { Doorbells } from './doorbells.js';
import { Journal } from './journal.js';

/**
 * On the main thread: repairs what a dead processor left in shared memory, and only then tells the
 * others. Its locks stay taken, for whoever needs them next. False if memory is torn for good.
 */
export async function repairAfterDeath(
  arena: Arena,
  doorbells: Doorbells,
  dead: number,
  isRunning: (processor: number) => boolean,
): Promise<boolean> {
  if (!new Journal(arena, dead).undo()) return false;
  const others = Array.from({ length: doorbells.size }, (_, id) => id).filter((id) => id !== dead);
  // As after a detach, a put, a send and a name query all fail from now on.
  for (const channel of others.flatMap((id) => channelOf(arena, id, dead) ?? [])) {
    Atomics.store(channel, CHANNEL.accepted / 4, 0);
    Atomics.store(channel, CHANNEL.setUp / 4, 0);
  }
  // A put that has already found the channel open must be over before the dead one's blocks are freed.
  for (const id of others) {
    const journal = new Journal(arena, id);
    while (journal.isOpen && isRunning(id)) await new Promise((resume) => setTimeout(resume));
  }
  doorbells.announceDeath(dead);
  return true;
}

/** In a survivor: empties the Notify slots, and answers an open name query with a miss. */
export function answerForDead(arena: Arena, survivor: number, dead: number): void {
  const toDead = channelOf(arena, survivor, dead);
  if (!toDead) return;
  const asked = Atomics.load(toDead, CHANNEL.asked / 4);
  Atomics.store(toDead, CHANNEL.pending / 4, 0);
  if (asked !== Atomics.load(toDead, CHANNEL.answered / 4)) {
    Atomics.store(toDead, CHANNEL.value / 4, NOT_FOUND);
    Atomics.store(toDead, CHANNEL.answered / 4, asked);
  }
  // It may also have died between an answer of its own and the event.
  const fromDead = channelOf(arena, dead, survivor);
  if (fromDead) Atomics.or(fromDead, CHANNEL.pending / 4, 1 << NAME_EVENT);
}

/** The words of the channel from one processor to another, if the two are connected. */
function channelOf(arena: Arena, from: number, to: number): Int32Array | undefined {
  const words = arena.find('SR0');
  const lower = words && Atomics.load(words, connectionOf(from, to) / 4);
  return lower ? words.subarray((to < from ? lower : lower + CHANNEL_SIZE) / 4) : undefined;
}
