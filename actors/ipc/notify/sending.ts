import type { EffectOf } from '../../../machines/effects.js';
import type { notifyMachine } from '../../../machines/ipc/notify.js';
import { keyOf } from '../../kernel/scheduler.js';
import { sendStep, spinStep, step, type Call, type Thread } from '../../runtime/call.js';
import type { Connection } from '../connection.js';
import { CHANNEL, WITH_NOTIFY } from '../layout.js';
import { runProtocol, type Continuation } from '../protocol.js';
import { announceWait, answer, readWord } from '../steps.js';
import { publishEvent, runListeners } from './delivery.js';
import { hasBit, isFull, type LineRef, type LineTypes } from './line.js';

export type SendStatus =
  | 'S_SUCCESS'
  | 'E_FAIL'
  | 'E_TIMEOUT'
  | 'E_NOTINITIALIZED'
  | 'E_EVTDISABLED'
  | 'E_EVTNOTREGISTERED';

interface Sending {
  readonly line: LineRef;
  readonly eventId: number;
  readonly payload: number;
  readonly waitClear: boolean;
}

interface Progress extends Sending {
  readonly thread: Thread;
  polls: number;
  /** Of the interrupt lock, which it holds from its last look at the slot until it has rung. */
  key: number | undefined;
}

/** The steps of one `Notify_sendEvent`. */
export function* sendEvent(thread: Thread, sending: Sending): Call<SendStatus> {
  const { line, eventId } = sending;
  const { connection } = line.settings;
  const first = connection
    ? yield* readReceiver(connection, eventId)
    : ({ type: 'sendToSelf', eventId } as const);
  return yield* runProtocol(
    thread,
    line,
    first,
    perform.bind(undefined, { ...sending, thread, polls: 0, key: 0 }),
  );
}

function* readReceiver(
  { memory, outbound }: Connection,
  eventId: number,
): Call<LineTypes['event']> {
  const read = (word: number): Call<number> => readWord(memory, outbound + word);
  const hasListener = hasBit(yield* read(CHANNEL.accepted), eventId);
  const isSetUp = hasListener || ((yield* read(CHANNEL.setUp)) & WITH_NOTIFY) !== 0;
  const isEnabled = hasListener || !hasBit(yield* read(CHANNEL.disabled), eventId);
  return { type: 'send', isSetUp, isEnabled, hasListener };
}

function* perform(
  call: Progress,
  action: EffectOf<typeof notifyMachine>,
): Call<Continuation<LineTypes['event'], SendStatus>> {
  const { thread, line, eventId, payload } = call;
  const { node, peer } = line.settings;
  const { sendEventPollCount } = node.settings;
  switch (action) {
    case 'lookAtSlot':
      call.key = yield* step<Progress['key']>('reads', () => thread.reply(claimSlot(call)));
      return {
        type: 'slot',
        mustWait: call.key === undefined,
        isOutOfPolls: ++call.polls >= sendEventPollCount,
      };
    case 'spinOnSlot':
      if (sendEventPollCount !== Infinity) return;
      announceWait(thread, 'slot', line.id, peer);
      return yield* spinStep(line, eventId);
    case 'writeAndRing':
      return { type: 'written', wasFull: yield* writeAndRing(call) };
    case 'restoreInterrupts':
      return yield* sendStep(
        node.core.scheduler,
        { type: 'restore', lock: 'hwi', key: call.key! },
        'neutral',
      );
    case 'runListeners':
      yield* step('changes', () => publishEvent(line, 'notifySend', thread, eventId, payload));
      return yield* runListeners(line, eventId, payload);
    case 'reportOverwrite':
      return line.bus.report({
        kind: 'overwritten-notify',
        threads: [thread.id],
        objects: [line.id],
        message: `${thread.id} sent event ${eventId} to ${peer} while the one before was still pending, so one payload is lost and the listeners run once for both.`,
        cure: "Send with waitClear, or use a MessageQ. If only the latest payload matters, allow 'overwritten-notify'.",
      });
    case 'S_SUCCESS':
      return action;
    default:
      return yield* answer(action as SendStatus);
  }
}

/** Unless the sender must wait for the slot, it disables interrupts and gives their key. */
function claimSlot({ thread, line, eventId, waitClear }: Progress): number | undefined {
  const { node, memory, outbound } = line.settings.connection!;
  if (waitClear && hasBit(memory.read(thread, outbound + CHANNEL.pending), eventId))
    return undefined;
  const key = keyOf(node.core, 'hwi');
  thread.send(node.core.scheduler, { type: 'disable', lock: 'hwi' });
  return key;
}

function* writeAndRing({ thread, line, eventId, payload }: Progress): Call<boolean> {
  const connection = line.settings.connection!;
  const wasFull = yield* step<boolean>('changes', () => {
    thread.reply(isFull(connection, eventId));
    connection.memory.write(thread, connection.outbound + CHANNEL.payloads + 4 * eventId, payload);
  });
  return yield* step<boolean>('changes', () => {
    publishEvent(line, 'notifySend', thread, eventId, payload);
    thread.reply(connection.raise(thread, eventId) || wasFull);
  });
}
