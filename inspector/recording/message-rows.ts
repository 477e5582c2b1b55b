import type { EventOf } from '../../streams/events.js';
import { PLATFORM, type ObjectMessage } from '../../streams/object-message.js';
import { labelOf } from '../message-label.js';
import type { Recording } from './recording.js';
import type { Draft, Party } from './row.js';
import { namerOf } from './words.js';

/** What a processor sends its threads as it boots and switches, which the timeline shows. */
const SCHEDULING = new Set(['powerOn', 'powerOff', 'reboot', 'dispatch', 'preempt', 'return']);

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
  if (!sender || !receiver) return undefined;
  const name = namerOf(recording);
  return {
    from: sender,
    to: from === to ? undefined : receiver,
    label: labelOf(event, (id) => (recording.objects.byId.has(id) ? name(id) : undefined)),
    style: event.type === 'reply' ? 'reply' : undefined,
  };
}

/** A message that reached one thread in a step of another, as an arrow between those two. */
export function rowBetweenThreads(
  { objects, threads }: Recording,
  { from, to, event }: ObjectMessage,
  step: EventOf<'call' | 'step' | 'return'> | undefined,
): Draft | undefined {
  const [sender, receiver] = [threads.get(step?.thread), threads.get(to)];
  if (!step || !sender || !receiver || sender === receiver) return undefined;
  if (SCHEDULING.has(event.type) || from === PLATFORM || threads.running.has(from))
    return undefined;
  const [start, end] = [sender, receiver].map(({ id, processor, info }) => ({
    host: processor,
    member: info.internal ? undefined : id,
  }));
  if (step.type !== 'call') return { from: start, to: end, label: event.type };
  const call =
    step.object === undefined ? step.name : `${objects.nameOf(step.object)}.${step.name}`;
  return { from: start, to: end, label: from === sender.id ? call : `${call}: ${event.type}` };
}
