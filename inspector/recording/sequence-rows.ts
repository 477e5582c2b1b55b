import type { EventOf } from '../../streams/events.js';
import type { ObjectMessage } from '../../streams/object-message.js';
import { MessageLogReader } from '../message-log.js';
import { EventRows } from './event-rows.js';
import type { RecordedEvent } from './gap.js';
import { rowBetweenObjects, rowBetweenThreads, rowOfAccess, type Acting } from './message-rows.js';
import { formatFrame } from './net.js';
import type { Recording } from './recording.js';
import type { Draft, Row } from './row.js';

/** What the arrows join: threads, the model's objects, or those of the kernel and its libraries too. */
export type Detail = 'threads' | 'objects' | 'internals';

/** The events whose rows would repeat a message's. */
const REPEATS: Record<Detail, readonly RecordedEvent['type'][]> = {
  threads: ['ready', 'wake'],
  objects: ['ready', 'wake', 'block', 'frame'],
  internals: ['ready', 'wake', 'block', 'frame', 'routeControl'],
};

/**
 * A run's sequence diagram: its messages, and among them the events that are no message, such as a
 * finding or a write to shared memory. A trace file has only events. It keeps up with a live run.
 */
export class SequenceRows {
  readonly all: Row[] = [];
  /** Counts the changes to `all`. */
  changes = 0;
  /** By segment, the row of each frame that set out across it. */
  private readonly frames = new Map<string, number[]>();
  private readonly reader = new MessageLogReader();
  private readonly eventRows: EventRows;
  /** Messages recur, and the log gives the same object each time. */
  private readonly drafts = new Map<ObjectMessage, Draft | undefined>();
  private acting: Acting | undefined = undefined;
  private nextChunk = 0;
  private nextEvent = 0;

  constructor(
    private readonly recording: Recording,
    private readonly detail: Detail,
  ) {
    this.eventRows = new EventRows(recording);
  }

  catchUp(): void {
    const { messageLog = [], lastIndex } = this.recording;
    for (; this.nextChunk < messageLog.length; this.nextChunk++) {
      for (const { index, message } of this.reader.read(messageLog[this.nextChunk]!)) {
        if (index > lastIndex) break;
        this.addEventsUpTo(index);
        this.add(Math.max(0, index), this.draftOf(message));
      }
    }
    this.addEventsUpTo(lastIndex);
  }

  private addEventsUpTo(last: number): void {
    const { events, messageLog } = this.recording;
    for (; this.nextEvent <= last; this.nextEvent++) {
      const event = events[this.nextEvent]!;
      this.noteStep(event);
      if (event.type === 'frameLost') this.cross(event);
      if (event.type === 'frame' && !event.isLost)
        this.framesOn(event.object).push(this.all.length);
      if (messageLog && REPEATS[this.detail].includes(event.type)) continue;
      this.add(this.nextEvent, this.eventRows.draftAt(this.nextEvent));
    }
  }

  private framesOn(segment: string): number[] {
    if (!this.frames.has(segment)) this.frames.set(segment, []);
    return this.frames.get(segment)!;
  }

  /** Marks the arrow of a frame that turns out to be lost. Where frames have none, it adds a note. */
  private cross({ object, frame, behind }: EventOf<'frameLost'>): void {
    const row = this.detail === 'threads' ? this.framesOn(object).at(-1 - behind) : undefined;
    const label = `nobody hears ${formatFrame(frame)}`;
    if (row !== undefined) this.all[row] = { ...this.all[row]!, style: 'lost' };
    else this.add(this.nextEvent, { from: { host: object }, label, style: 'fault' });
    this.changes++;
  }

  private noteStep(event: RecordedEvent): void {
    const { type } = event;
    if (type === 'call') this.acting = { thread: event.thread, call: event };
    else if (type === 'step' || type === 'return') this.acting = { thread: event.thread };
    else if (type === 'due' || type === 'advance' || type === 'boot') this.acting = undefined;
    else if (type === 'gap') this.frames.clear();
    else if (this.acting && (type === 'messagePut' || type === 'notifySend'))
      this.acting = { ...this.acting, sendsTo: event.to };
  }

  /** A library's code also sends between two steps of its thread, which no event announces. */
  private noteSender({ from }: ObjectMessage): void {
    const activity = this.recording.threads.get(from)?.activity.at(this.nextEvent - 1);
    const hasCpu =
      activity === 'running' || (typeof activity === 'object' && activity.type === 'spin');
    if (hasCpu && from !== this.acting?.thread) this.acting = { thread: from };
  }

  private draftOf(message: ObjectMessage): Draft | undefined {
    const { recording, detail, drafts } = this;
    if (detail === 'threads') {
      this.noteSender(message);
      return rowBetweenThreads(recording, message, this.acting);
    }
    if (recording.objects.byId.get(message.to)?.created.kind === 'variable')
      return rowOfAccess(recording, message, this.nextEvent - 1);
    if (!drafts.has(message))
      drafts.set(message, rowBetweenObjects(recording, message, detail === 'internals'));
    return drafts.get(message);
  }

  private add(index: number, draft: Draft | undefined): void {
    const { from, to, label = '', style } = draft ?? {};
    if (!from) return;
    this.all.push({ index, from, to, label, style });
    this.changes++;
  }
}
