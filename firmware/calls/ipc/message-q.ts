import { Message, STATIC } from '../../../actors/ipc/message-q/message.js';
import type { MessageQ } from '../../../actors/ipc/message-q/message-q.js';
import type { HandleType } from '../../program.js';
import type { Bindings } from '../binding.js';
import { loadWord, storeWord, timeoutOf } from '../instances.js';
import { opened, toFree } from '../xdc/heap.js';
import { readHeader } from './message-header.js';
import {
  heapHandleOf,
  registerHeap,
  registerScriptHeaps,
  unregisterHeap,
} from './message-heaps.js';
import { addressOnArrival, giveUp, heldAt, hold, isLocal, noteDeparture } from './messages.js';
import { synchronizerOf } from './synchronizers.js';
import { codeOf, readName } from './values.js';

const QUEUE: HandleType<MessageQ> = { module: 'MessageQ' };
/** TI's `MessageQ_ANY`, and its `MessageQ_INVALIDMESSAGEQ`. */
const NONE = 0xffff;

export const MESSAGE_Q: Bindings = {
  *procsync_MessageQ_create(program, text, sync, queueIndex) {
    const name = yield* readName(program, text);
    const synchronizer = synchronizerOf(program, sync);
    const params = {
      ...(synchronizer && { synchronizer }),
      ...(queueIndex !== NONE && { queueIndex }),
    };
    const queue = yield* program.cpu.messageQ.create(name || undefined, params);
    return typeof queue === 'string' ? 0 : program.objects.add(QUEUE, queue);
  },

  *MessageQ_delete(program, pointer) {
    const handle = yield* loadWord(program, pointer);
    yield* program.objects.get(QUEUE, handle).delete();
    program.objects.remove(QUEUE, handle);
    yield* storeWord(program, pointer, 0);
  },

  *MessageQ_open(program, name, pointer) {
    const queueId = yield* program.cpu.messageQ.open(yield* program.readText(name));
    if (typeof queueId === 'string') return codeOf(queueId);
    yield* storeWord(program, pointer, queueId);
    return 0;
  },

  *MessageQ_close(program, pointer) {
    yield* program.cpu.messageQ.close(yield* loadWord(program, pointer));
    yield* storeWord(program, pointer, NONE);
  },

  MessageQ_openQueueId: ({ cpu }, index, processor) => cpu.messageQ.openQueueId(index, processor),
  MessageQ_getQueueId: ({ objects }, handle) => objects.get(QUEUE, handle).queueId,
  MessageQ_count: ({ objects }, handle) => objects.get(QUEUE, handle).count(),
  MessageQ_unblock: ({ objects }, handle) => objects.get(QUEUE, handle).unblock(),
  MessageQ_registerHeap: registerHeap,
  MessageQ_unregisterHeap: unregisterHeap,

  *MessageQ_alloc(program, heapId, size) {
    registerScriptHeaps(program);
    const message = yield* program.cpu.messageQ.alloc(heapId, size >>> 0);
    if (typeof message === 'string') return 0;
    const heap = heapHandleOf(program, heapId);
    return hold(
      program,
      isLocal(message) ? opened(program, heap, message) : message.address,
      message,
    );
  },

  *MessageQ_free(program, address) {
    registerScriptHeaps(program);
    const message = giveUp(program, address >>> 0, 'freed');
    const { heapId } = Message.envelopeOf(message);
    yield* program.cpu.messageQ.free(message);
    if (isLocal(message)) toFree(program, heapHandleOf(program, heapId), address);
  },

  *MessageQ_staticMsgInit(program, at, size) {
    const [{ messageQ, sharedRegion }, address] = [program.cpu, at >>> 0];
    const isShared = sharedRegion.getId(address) !== sharedRegion.INVALIDREGIONID;
    // To make a message anew each time would leave a trace in the state, which would then never recur.
    const earlier = isShared ? undefined : heldAt(program, address);
    const { heapId, size: earlierSize } = earlier ? Message.envelopeOf(earlier) : {};
    const message =
      earlier && heapId === STATIC && earlierSize === size
        ? Object.assign(earlier, {
            msgId: NONE,
            priority: 'NORMAL',
            replyQueue: undefined,
            dstQueue: undefined,
          })
        : messageQ.staticMsgInit(isShared ? yield* sharedRegion.blockAt(address, size) : size);
    hold(program, address, message);
  },

  *MessageQ_put(program, queueId, at) {
    const address = at >>> 0;
    const message = giveUp(program, address, 'put');
    readHeader(program, address, message);
    noteDeparture(program, address, message);
    const status = yield* program.cpu.messageQ.put(queueId >>> 0, message);
    if (status !== 'S_SUCCESS') hold(program, address, message);
    return codeOf(status);
  },

  *MessageQ_get(program, handle, pointer, timeout) {
    const message = yield* program.objects.get(QUEUE, handle).get(timeoutOf(timeout));
    const isMessage = message instanceof Message;
    yield* storeWord(
      program,
      pointer,
      isMessage ? hold(program, addressOnArrival(program, message), message) : 0,
    );
    return isMessage ? 0 : codeOf(message);
  },
};
