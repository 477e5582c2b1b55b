// SYS/BIOS's SyncSem, SyncSwi and SyncEvent, as far as a MessageQ takes them.
import type { Synchronizer } from '../../../actors/ipc/message-q/message-q.js';
import type { HandleType, Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { EVENT } from '../sysbios/event.js';
import { SEMAPHORE } from '../sysbios/semaphore.js';
import { SWI } from '../sysbios/swi.js';

/** A SyncSem that was given no semaphore has none, and its queue then uses its own. */
const SYNC: HandleType<{ readonly synchronizer: Synchronizer | undefined }> = { module: 'Sync' };

export const SYNCHRONIZERS: Bindings = {
  procsync_SyncSem_create: ({ objects }, handle) =>
    objects.add(SYNC, {
      synchronizer: handle === 0 ? undefined : objects.get(SEMAPHORE, handle).object,
    }),
  procsync_SyncSwi_create: ({ objects }, handle) =>
    objects.add(SYNC, { synchronizer: objects.get(SWI, handle).object }),
  procsync_SyncEvent_create: ({ objects }, handle, id) =>
    objects.add(SYNC, {
      synchronizer: { event: objects.get(EVENT, handle).object, eventId: id >>> 0 },
    }),
  procsync_Sync_delete({ objects }, handle) {
    objects.get(SYNC, handle);
    objects.remove(SYNC, handle);
  },
};

export function synchronizerOf({ objects }: Program, handle: number): Synchronizer | undefined {
  return handle === 0 ? undefined : objects.get(SYNC, handle).synchronizer;
}
