import type { Bindings } from '../binding.js';
import { destroy } from '../instances.js';
import { MAILBOX, MAILBOX_CALLS } from '../sysbios/mailbox.js';

export const MBX_CALLS: Bindings = {
  MBX_create: (program, msgSize, length) =>
    MAILBOX_CALLS.procsync_Mailbox_create(program, 0, 0, msgSize, length, 0, 1, 0, 1),
  MBX_delete: (program, handle) => destroy(program, MAILBOX, handle),
  MBX_pend: MAILBOX_CALLS.Mailbox_pend,
  MBX_post: MAILBOX_CALLS.Mailbox_post,
};
