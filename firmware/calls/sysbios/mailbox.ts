import type { Mailbox } from '../../../actors/kernel/mailbox.js';
import type { Bindings } from '../binding.js';
import { create, lifeOf, methodsOf, timeoutOf, type Kept, type Module } from '../instances.js';
import { eventAt } from './event.js';

export const MAILBOX: Module<Kept<Mailbox<Uint8Array>>> = { module: 'Mailbox' };

const method = methodsOf(MAILBOX);

export const MAILBOX_CALLS = {
  ...lifeOf('Mailbox', MAILBOX),
  procsync_Mailbox_create(
    program,
    at,
    label,
    msgSize,
    numMsgs,
    reader,
    readerId,
    writer,
    writerId,
  ) {
    const options = {
      capacity: numMsgs >>> 0,
      msgSize: msgSize >>> 0 || undefined,
      readerEvent: eventAt(program, reader),
      readerEventId: readerId >>> 0,
      writerEvent: eventAt(program, writer),
      writerEventId: writerId >>> 0,
    };
    return create(program, MAILBOX, { at, label }, (name) => ({
      object: program.cpu.mailbox<Uint8Array>(name, options),
    }));
  },
  *Mailbox_post(program, handle, address, ticks) {
    const { object } = program.objects.get(MAILBOX, handle);
    const message = yield* program.read(address, object.ref.settings.msgSize ?? 0);
    return yield* object.post(message, timeoutOf(ticks));
  },
  *Mailbox_pend(program, handle, address, ticks) {
    const message = yield* program.objects.get(MAILBOX, handle).object.pend(timeoutOf(ticks));
    if (message) yield* program.write(address, message);
    return message !== undefined;
  },
  Mailbox_getNumPendingMsgs: method((mailbox) => mailbox.getNumPendingMsgs()),
  Mailbox_getNumFreeMsgs: method((mailbox) => mailbox.getNumFreeMsgs()),
  Mailbox_getMsgSize: method((mailbox) => mailbox.getMsgSize()),
} satisfies Bindings;
