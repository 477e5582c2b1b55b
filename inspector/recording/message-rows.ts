import type { EventOf } from '../../streams/events.js';
import { PLATFORM, type ObjectMessage } from '../../streams/object-message.js';
import { labelOf } from '../message-label.js';
import type { Recording } from './recording.js';
import type { Draft, Party } from './row.js';
import { namerOf } from './words.js';

/** The thread whose code is running, and the call that it has just made, if any. */
export interface Acting {
  readonly thread: string;
  readonly call?: EventOf<'call'> | undefined;
  /** The processor to which this step has put a message or sent an event. */
  readonly sendsTo?: string;
}

/** What a processor sends its threads as it halts and switches, which the timeline shows. */
const SCHEDULING = new Set(['powerOff', 'reboot', 'dispatch', 'preempt', 'return']);

/** A message as an arrow between two objects, or as a note if an object sent it to itself. */
export function rowBetweenObjects(
  recording: Recording,
  { from, to, event }: ObjectMessage,
  showsInternals: boolean,
): Draft | undefined {
  const partyOf = (id: string): Party | undefined => {
    const object = recording.objects.byId.get(id);
    if (showsInternals) return { host: id };
    if (object?.partOf !== undefined) return { host: object.partOf };
    // A processor's own object is its scheduler.
    const isShown = object && !object.isInternal && !recording.threads.running.has(id);
    return isShown ? { host: id } : undefined;
  };
  const [sender, receiver] = [partyOf(from), partyOf(to)];
  // An `impact` only tells a search whether the step changed anything.
  if (!sender || !receiver || (event.type === 'impact' && !showsInternals)) return undefined;
  const name = namerOf(recording);
  return {
    from: sender,
    to: from === to ? undefined : receiver,
    label: labelOf(event, (id) => (recording.objects.byId.has(id) ? name(id) : undefined)),
    style: event.type === 'reply' ? 'reply' : undefined,
  };
}

/** A variable of C's is only told its value, just after the read or the write at `index`. */
export function rowOfAccess(
  { objects }: Recording,
  { from, to, event }: ObjectMessage,
  index: number,
): Draft | undefined {
  const access = objects.byId.get(to)!.accesses!.at(index);
  if (!access || event.type !== 'show') return undefined;
  const part = event.part && event.value !== undefined ? `${event.part} =` : event.part;
  const label = [`${access.mode}s`, part, event.value].filter(
    (each) => each !== undefined && each !== '',
  );
  return { from: { host: from }, to: { host: to }, label: label.join(' ') };
}

/** A message that reached one thread in a step of another, as an arrow between those two. */
export function rowBetweenThreads(
  { objects, threads }: Recording,
  { from, to, event }: ObjectMessage,
  acting: Acting | undefined,
): Draft | undefined {
  const [sender, receiver] = [threads.get(acting?.thread), threads.get(to)];
  if (!sender || !receiver || sender === receiver) return undefined;
  if (SCHEDULING.has(event.type) || from === PLATFORM || threads.running.has(from))
    return undefined;
  // The kernel starts its own threads when they are first needed.
  if (event.type === 'powerOn' && receiver.info.internal) return undefined;
  // The interrupt that announces it would be a second arrow.
  if (receiver.info.internal && receiver.processor === acting!.sendsTo) return undefined;
  const [start, end] = [sender, receiver].map(({ id, processor, info }) => ({
    host: processor,
    member: info.internal ? undefined : id,
  }));
  const { call } = acting!;
  if (!call) return { from: start, to: end, label: event.type };
  const name =
    call.object === undefined ? call.name : `${objects.nameOf(call.object)}.${call.name}`;
  return { from: start, to: end, label: from === sender.id ? name : `${name}: ${event.type}` };
}
