import type { Arena } from './arena.js';
import { DeadChannels } from './dead-channels.js';
import type { Doorbells } from './doorbells.js';
import { Journal } from './journal.js';

/**
 * On the main thread: puts right what a dead processor left in shared memory, and only then tells
 * the others. Its locks stay taken, for whoever needs them next. False if memory is torn for good.
 */
export async function settleEstate(
  arena: Arena,
  doorbells: Doorbells,
  dead: number,
  isRunning: (processor: number) => boolean,
): Promise<boolean> {
  if (!new Journal(arena, dead).undo()) return false;
  const others = Array.from({ length: doorbells.size }, (_, id) => id).filter((id) => id !== dead);
  for (const id of others) DeadChannels.between(arena, id, dead)?.close();
  // A put that has already found the channel open must be over before the dead one's blocks are freed.
  for (const id of others) {
    const journal = new Journal(arena, id);
    while (journal.isOpen && isRunning(id)) await new Promise((resume) => setTimeout(resume));
  }
  doorbells.announceDeath(dead);
  return true;
}
