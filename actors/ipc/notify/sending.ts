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

type Event = LineTypes['event'];

export type SendStatus =
  | 'S_SUCCESS'
  | 'E_FAIL'
  | 'E_TIMEOUT'
  | 'E_NOTINITIALIZED'
  | 'E_EVTDISABLED'
  | 'E_EVTNOTREGISTERED';

/** The steps of one `Notify_sendEvent`. */
export function* sendEvent(
  thread: Thread,
  line: LineRef,
  { eventId, payload, waitClear }: { eventId: number; payload: number; waitClear: boolean },
): Call<SendStatus> {
  const { node, peer, connection } = line.settings;
  const { sendEventPollCount } = node.settings;
  let polls = 0;
  /** Of the interrupt lock, which it holds from its last look at the slot until it has rung. */
  let key: number | undefined;
  const first: Event = connection
    ? yield* readReceiver(connection, eventId)
    : { type: 'sendToSelf', eventId };
  return yield* runProtocol(thread, line, first, perform);

  function* perform(action: EffectOf<typeof notifyMachine>): Call<Continuation<Event, SendStatus>> {
    switch (action) {
      case 'lookAtSlot': {
        key = yield* step<typeof key>('reads', () => thread.reply(claimSlot(connection!)));
        const isOutOfPolls = ++polls >= sendEventPollCount;
        return { type: 'slot', mustWait: key === undefined, isOutOfPolls };
      }
      case 'spinOnSlot':
        if (sendEventPollCount !== Infinity) return;
        announceWait(thread, 'slot', line.id, peer);
        return yield* spinStep(line, eventId);
      case 'writeAndRing':
        return { type: 'written', wasFull: yield* writeAndRing(connection!) };
      case 'restoreInterrupts': {
        const restore = { type: 'restore', lock: 'hwi', key: key! } as const;
        return yield* sendStep(node.core.scheduler, restore, 'neutral');
      }
      case 'runListeners':
        key = yield* step<number>('changes', () => {
          publishEvent(line, 'notifySend', thread, eventId, payload);
          thread.reply(disableInterrupts());
        });
        try {
          return yield* runListeners(line, eventId, payload);
        } finally {
          yield* perform('restoreInterrupts');
        }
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
  function claimSlot({ memory, outbound }: Connection): number | undefined {
    if (waitClear && hasBit(memory.read(thread, outbound + CHANNEL.pending), eventId)) return;
    return disableInterrupts();
  }

  function disableInterrupts(): number {
    const earlier = keyOf(node.core, 'hwi');
    thread.send(node.core.scheduler, { type: 'disable', lock: 'hwi' });
    return earlier;
  }

  function* writeAndRing(to: Connection): Call<boolean> {
    const wasFull = yield* step<boolean>('changes', () => {
      thread.reply(isFull(to, eventId));
      to.memory.write(thread, to.outbound + CHANNEL.payloads + 4 * eventId, payload);
    });
    return yield* step<boolean>('changes', () => {
      publishEvent(line, 'notifySend', thread, eventId, payload);
      thread.reply(to.raise(thread, eventId) || wasFull);
    });
  }
}

function* readReceiver({ memory, outbound }: Connection, eventId: number): Call<Event> {
  const read = (word: number): Call<number> => readWord(memory, outbound + word);
  const hasListener = hasBit(yield* read(CHANNEL.accepted), eventId);
  const isSetUp = hasListener || ((yield* read(CHANNEL.setUp)) & WITH_NOTIFY) !== 0;
  const isEnabled = hasListener || !hasBit(yield* read(CHANNEL.disabled), eventId);
  return { type: 'send', isSetUp, isEnabled, hasListener };
}
