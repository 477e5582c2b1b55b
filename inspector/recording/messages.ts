import type { TraceEvent } from '../../streams/trace/reader.js';
import { namerOf, type Namer } from './describe.js';
import type { Recording } from './recording.js';

/** A thread, or a processor as a whole. */
export interface Party {
  readonly processor: string;
  readonly thread?: string | undefined;
}

/** An arrow of the sequence diagram or, with no `to`, a note on a lifeline. */
export interface Message {
  readonly index: number;
  readonly from: Party;
  readonly to?: Party | undefined;
  readonly label: string;
  readonly style?: 'reply' | 'lost' | 'fault' | undefined;
}

/** What passed between the threads and processors of a run, from the event at `start` on. */
export function messagesOf(recording: Recording, start: number = 0): Message[] {
  const name = namerOf(recording);
  const messages: Message[] = [];
  for (let index = start; index <= recording.lastIndex; index++) {
    const message = messageOf(recording, recording.events[index]!, name);
    if (message) messages.push({ index, ...message });
  }
  return messages;
}

function messageOf(
  recording: Recording,
  event: TraceEvent,
  name: Namer,
): Omit<Message, 'index'> | undefined {
  const { threads, events, objects } = recording;
  const partyOf = (id: string | undefined): Party | undefined => {
    const thread = threads.get(id);
    return thread && { processor: thread.processor, thread: thread.info.internal ? undefined : id };
  };
  switch (event.type) {
    case 'boot':
      return { from: { processor: event.processor }, label: 'boots' };
    case 'halt':
      return { from: { processor: event.processor }, label: event.reason, style: 'fault' };
    case 'block':
      if (event.purpose !== 'resource') return undefined;
      return { from: partyOf(event.thread)!, label: `blocks on ${name(event.on)}` };
    case 'ready':
    case 'wake': {
      const [from, to, cause] = [
        partyOf(event.by),
        partyOf(event.thread),
        events[event.cause ?? -1],
      ];
      if (!from || !to) return undefined;
      const object =
        cause?.type === 'call' && cause.object ? `${objects.nameOf(cause.object)}.` : '';
      return { from, to, label: cause?.type === 'call' ? `${object}${cause.name}` : 'wakes' };
    }
    case 'finding': {
      const from = partyOf(event.finding.threads[0]);
      return from && { from, label: event.finding.kind, style: 'fault' };
    }
    default:
      return undefined;
  }
}
