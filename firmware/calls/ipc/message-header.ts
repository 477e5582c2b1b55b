// A `MessageQ_MsgHeader`, which C reads and writes in place while it holds the message.
import { HEADER_SIZE, Message } from '../../../actors/ipc/message-q/message.js';
import { recorded } from '../../../actors/runtime/history.js';
import type { Program } from '../../program.js';
import { sharedSpaceOf } from '../../shared-space.js';

/** A queue id is a word: its index, and then its processor. */
const AT = { msgSize: 16, flags: 20, msgId: 22, dst: 24, reply: 28, srcProc: 32, heapId: 34 };
const NO_QUEUE = 0xffff;
/** By TI's numbers, of which 2 is reserved and counts as high. */
const PRIORITIES = ['NORMAL', 'HIGH', 'HIGH', 'URGENT'] as const;

export function writeHeader(program: Program, address: number, message: Message): void {
  const bytes = recorded(() => headerOf(message));
  const shared = sharedSpaceOf(program);
  if (shared.contains(address, HEADER_SIZE)) shared.writeOwn(address, bytes);
  else program.memory.setBytes(address, bytes);
}

/** Gives the message the fields that C may have set. */
export function readHeader(program: Program, address: number, message: Message): void {
  const shared = sharedSpaceOf(program);
  const bytes = shared.contains(address, HEADER_SIZE)
    ? shared.readOwn(address, HEADER_SIZE)
    : program.memory.bytes(address, HEADER_SIZE);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const hasReply = view.getUint16(AT.reply, true) !== NO_QUEUE;
  message.msgId = view.getUint16(AT.msgId, true);
  message.priority = PRIORITIES[view.getUint16(AT.flags, true) & 3]!;
  message.replyQueue = hasReply ? view.getUint32(AT.reply, true) : undefined;
}

function headerOf(message: Message): Uint8Array {
  const view = new DataView(new ArrayBuffer(HEADER_SIZE));
  view.setUint32(AT.msgSize, message.size, true);
  view.setUint16(AT.flags, PRIORITIES.indexOf(message.priority), true);
  view.setUint16(AT.msgId, message.msgId, true);
  view.setUint32(AT.dst, message.dstQueue ?? NO_QUEUE, true);
  view.setUint32(AT.reply, message.replyQueue ?? NO_QUEUE, true);
  view.setUint16(AT.srcProc, message.srcProc, true);
  view.setUint16(AT.heapId, Message.envelopeOf(message).heapId, true);
  return new Uint8Array(view.buffer);
}
