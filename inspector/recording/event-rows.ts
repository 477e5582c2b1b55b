import type { StationData } from '../../actors/net/views.js';
import type { EventOf } from '../../streams/events.js';
import { keyOf, type Problem } from '../../streams/finding.js';
import { describe } from './describe.js';
import type { RecordedEvent } from './gap.js';
import { awaitedBy, messageOf, NEEDS } from './ipc.js';
import { formatFrame } from './net.js';
import type { ObjectHistory } from './objects.js';
import type { Recording } from './recording.js';
import { EVERYONE, type Draft, type Party } from './row.js';
import { formatPrint, formatSend, namerOf } from './words.js';

const STATIONS = new Set(['peer', 'interface']);

/** The rows of the sequence diagram that events give. */
export class EventRows {
  private readonly parties = new Map<string, Party>();
  private readonly stations = new Set<ObjectHistory>();

  private keys: { readonly of: object; readonly all: Set<string> } | undefined = undefined;

  constructor(private readonly recording: Recording) {}

  /** Call it for the events in their order. */
  draftAt(index: number): Draft | undefined {
    const { events, objects } = this.recording;
    const event = events[index]!;
    const name = namerOf(this.recording);
    const of = (id: string | undefined): Party | undefined => this.parties.get(id!);
    if (event.type === 'create') return void this.add(objects.byId.get(event.object)!);
    if (this.recording.isRestated(index)) return undefined;
    switch (event.type) {
      case 'gap':
      case 'round':
        return { from: EVERYONE, label: describe(event, name), style: 'divider' };
      case 'problem':
        // The first occurrence has its `finding`.
        return events[index + 1]?.type === 'finding' ? undefined : this.finding(event.problem);
      case 'send': {
        const to = event.to === event.from ? undefined : { host: event.to };
        return { from: { host: event.from }, to, label: formatSend(event) };
      }
      case 'print':
        return { from: of(event.thread), label: formatPrint(event) };
      case 'boot':
        return { from: of(event.processor), label: 'boots' };
      case 'halt':
        return {
          from: of(event.processor),
          label: event.reason,
          ...(event.reason !== 'exit' && { style: 'fault' }),
        };
      case 'block':
        if (event.purpose !== 'resource') return undefined;
        return { from: of(event.thread), label: `blocks on ${name(event.on)}` };
      case 'ready':
      case 'wake': {
        const cause = events[event.cause ?? -1];
        if (cause?.type !== 'call')
          return { from: of(event.by), to: of(event.thread), label: 'wakes' };
        const object = cause.object === undefined ? '' : `${objects.nameOf(cause.object)}.`;
        return { from: of(event.by), to: of(event.thread), label: object + cause.name };
      }
      case 'finding':
        return this.finding(event.finding);
      case 'transition':
        if (!/^(un)?plug$/.test(event.event.type)) return undefined;
        return {
          from: of(event.object),
          label: event.event.type === 'plug' ? 'cable in' : 'cable out',
          style: event.event.type === 'plug' ? undefined : 'fault',
        };
      case 'routeControl': {
        const { msg, ip } = event.message;
        return {
          from: of(event.object),
          label: `${msg} ${ip}`,
          style: msg === 'DOWN' || msg === 'DUPIP' ? 'fault' : undefined,
        };
      }
      case 'ipcStart':
        return { from: of(event.thread), label: `Ipc_start (${event.procSync})` };
      case 'ipcMark':
        return {
          from: this.actor(event) ?? of(event.processor),
          to: of(event.remote),
          label: `mark: ${event.mark}`,
        };
      case 'ipcAttach':
        return { from: of(event.thread), label: `attached to ${event.remote}` };
      case 'ipcDetach':
        return { from: of(event.thread), label: `detaches from ${event.remote}` };
      case 'ipcWait': {
        // A retry that is refused for the same reason is no news.
        const label = `${NEEDS[event.need]} ${name(awaitedBy(event))}`;
        const earlier = this.recording.ipc.needs.get(event.thread)?.at(index - 1);
        const isNews =
          !earlier || earlier.need !== event.need || awaitedBy(earlier) !== awaitedBy(event);
        return isNews ? { from: of(event.thread), label } : undefined;
      }
      case 'notifySend':
        return {
          from: of(event.thread),
          to: of(event.to),
          label: `Notify ${event.eventId}`,
          style: 'reply',
        };
      case 'messagePut':
        return {
          from: of(event.thread),
          to: of(event.to),
          label: `put ${messageOf(event)}, ${event.size} bytes`,
        };
      case 'frame':
        return this.frame(event, index);
      default:
        return undefined;
    }
  }

  /** A problem that the model allows has no row. */
  private finding(problem: Problem): Draft | undefined {
    const { threads, objects, kind } = problem;
    const { findings } = this.recording;
    if (this.keys?.of !== findings) this.keys = { of: findings, all: new Set(findings.map(keyOf)) };
    if (!this.keys.all.has(keyOf(problem))) return undefined;
    return { from: this.parties.get(threads[0] ?? objects[0]!), label: kind, style: 'fault' };
  }

  /** The thread whose step made an event. */
  private actor({ cause = -1 }: RecordedEvent): Party | undefined {
    const step = this.recording.events[cause];
    return step && 'thread' in step ? this.parties.get(step.thread as string) : undefined;
  }

  private add(object: ObjectHistory): void {
    const { id, created, isInternal } = object;
    const member = created.thread && !isInternal ? id : undefined;
    this.parties.set(id, { host: created.processor ?? id, member });
    if (STATIONS.has(created.kind)) this.stations.add(object);
  }

  /** A broadcast points at the host that it asks for, or else at the segment. */
  private frame({ object, from, frame, isLost }: EventOf<'frame'>, index: number): Draft {
    const target = [...this.stations].find(({ id, states }) => {
      const data: Partial<StationData> = Object(states.at(index)?.data);
      const { ethernet, mac, addresses = [] } = data;
      const isAskedFor =
        frame.kind === 'arp' && frame.op === 'request' && addresses.includes(frame.targetIp);
      return id !== from && ethernet === object && (mac === frame.destination || isAskedFor);
    });
    const heardStyle = frame.kind === 'arp' && frame.op === 'reply' ? 'reply' : undefined;
    return {
      from: this.parties.get(from),
      to: this.parties.get(target?.id ?? object),
      label: formatFrame(frame),
      style: isLost ? 'lost' : heardStyle,
    };
  }
}
