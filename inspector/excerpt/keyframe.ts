import { Fifo } from '../../base/fifo.js';
import type { Time } from '../../base/time.js';
import type { EventOf, EventType, SystemEvent } from '../../streams/events.js';

const MOST_FINDINGS = 200;

/** The events that a keyframe must hear. */
export const KEPT_TYPES: readonly EventType[] = [
  ...(['chart', 'spanDeclare', 'finding', 'create', 'delete', 'state', 'halt'] as const),
  ...(['switch', 'overhead', 'priority', 'call', 'spin', 'spinEnd'] as const),
  ...(['ready', 'block', 'done', 'cancel', 'wake', 'acquire', 'release'] as const),
  ...(['ipcShare', 'ipcWait', 'gateRecover', 'spanBegin', 'spanEnd'] as const),
];

/** An event, and its place in the run. */
interface Kept<Event extends SystemEvent = SystemEvent> {
  readonly event: Event;
  readonly order: number;
}

type Side =
  | 'state'
  | 'ipcShare'
  | 'gateRecover'
  | 'halt'
  | 'switch'
  | 'overhead'
  | 'priority'
  | 'call'
  | 'ipcWait'
  | 'spin'
  | 'activity'
  /** Of a semaphore that was posted by one who did not hold it: an acquisition, and that post. */
  | 'held'
  | 'posted';

interface KeptObject {
  readonly created: Kept<EventOf<'create'>>;
  /** The latest event about each side of it. */
  readonly sides: Partial<Record<Side, Kept | undefined>>;
  /** The acquisitions that are not yet released, and the latest one of all. */
  readonly holds: Kept<EventOf<'acquire'>>[];
  lastHold?: Kept<EventOf<'acquire'>>;
}

/**
 * The few past events that still describe a running system. A trace that starts with them can be
 * read without all that came before, so an endless run needs only bounded memory.
 */
export class Keyframe {
  private readonly lasting: Kept[] = [];
  private readonly objects = new Map<string, KeptObject>();
  /** By span and key, the beginnings that await their ends. */
  private readonly intervals = new Map<string, Map<unknown, Fifo<Kept>>>();
  private order = 0;
  private findings = 0;

  get size(): number {
    return this.all().length;
  }

  add(event: SystemEvent): void {
    switch (event.type) {
      case 'call':
        return this.keep(event.thread, 'call', event, 'ipcWait');
      case 'ready':
      case 'block':
      case 'done':
      case 'wake':
        return this.keep(event.thread, 'activity', event);
      case 'switch':
      case 'overhead':
        return this.keep(event.processor, event.type, event);
      case 'state':
      case 'gateRecover':
        return this.keep(event.object, event.type, event);
      case 'priority':
      case 'ipcWait':
      case 'spin':
        return this.keep(event.thread, event.type, event);
      case 'spinEnd':
        return this.forget(event.thread, 'spin');
      case 'cancel':
        return event.isRunning ? undefined : this.forget(event.thread, 'activity');
      case 'acquire':
      case 'release':
        return this.hold(event);
      case 'spanBegin':
      case 'spanEnd':
        return this.pair(event);
      case 'ipcShare':
        if (this.objects.get(event.object)?.sides.ipcShare && !event.isCreator) return;
        return this.keep(event.object, event.type, event);
      case 'halt':
        this.forgetActivities(event.processor);
        return this.keep(event.processor, event.type, event);
      case 'create':
        this.objects.set(event.object, { created: this.kept(event), sides: {}, holds: [] });
        return;
      case 'delete':
        return void this.objects.delete(event.object);
      case 'finding':
        if (this.findings++ < MOST_FINDINGS) this.lasting.push(this.kept(event));
        return;
      case 'chart':
      case 'spanDeclare':
        this.lasting.push(this.kept(event));
    }
  }

  /** Those events, as if all of them happened at `time`. */
  eventsAt(time: Time): SystemEvent[] {
    const events = this.all()
      .sort((a, b) => a.order - b.order)
      .map(({ event }) => ({ ...this.standingAlone(event), time }));
    const isDeclaration = ({ type }: SystemEvent): boolean =>
      type === 'chart' || type === 'create' || type === 'spanDeclare';
    return [...events.filter(isDeclaration), ...events.filter((event) => !isDeclaration(event))];
  }

  private all(): Kept[] {
    return [
      ...this.lasting,
      ...[...this.objects.values()].flatMap(({ created, sides, holds }) => [
        created,
        ...holds,
        ...Object.values(sides).filter((kept) => kept !== undefined),
      ]),
      ...[...this.intervals.values()].flatMap((byKey) =>
        [...byKey.values()].flatMap((begins) => begins.toArray(Infinity)),
      ),
    ];
  }

  /** An event without what it presumes: the wait that it ends, or a thread that is gone. */
  private standingAlone(event: SystemEvent): SystemEvent {
    if (event.type === 'wake') return { ...event, type: 'ready' };
    if (event.type !== 'switch') return event;
    return { ...event, from: undefined, to: this.objects.has(event.to!) ? event.to : undefined };
  }

  private kept<Event extends SystemEvent>(event: Event): Kept<Event> {
    return { event, order: this.order++ };
  }

  private keep(id: string, side: Side, event: SystemEvent, outdated?: Side): void {
    const sides = this.objects.get(id)?.sides;
    if (!sides) return;
    sides[side] = this.kept(event);
    if (outdated && sides[outdated]) sides[outdated] = undefined;
  }

  private forget(id: string, side: Side): void {
    const sides = this.objects.get(id)?.sides;
    if (sides) sides[side] = undefined;
  }

  private forgetActivities(processor: string): void {
    for (const [id, { created }] of this.objects) {
      if (created.event.processor !== processor) continue;
      for (const side of ['activity', 'spin', 'priority', 'ipcWait'] as const)
        this.forget(id, side);
    }
  }

  private hold(event: EventOf<'acquire' | 'release'>): void {
    const object = this.objects.get(event.object);
    if (!object || object.sides.posted) return;
    const { holds, sides, lastHold } = object;
    if (event.type === 'acquire') return void holds.push((object.lastHold = this.kept(event)));
    const own = holds.findLastIndex((hold) => hold.event.thread === event.thread);
    if (own >= 0) return void holds.splice(own, 1);
    if (!lastHold || lastHold.event.isGate) return;
    holds.length = 0;
    sides.held = lastHold;
    sides.posted = this.kept({ ...event, thread: undefined });
  }

  private pair(event: EventOf<'spanBegin' | 'spanEnd'>): void {
    if (!this.intervals.has(event.object)) this.intervals.set(event.object, new Map());
    const byKey = this.intervals.get(event.object)!;
    const begins = byKey.get(event.key) ?? new Fifo<Kept>();
    if (event.type === 'spanBegin') begins.push(this.kept(event));
    else if (begins.size > 0) begins.shift();
    if (begins.size > 0 || event.key === undefined) byKey.set(event.key, begins);
    else byKey.delete(event.key);
  }
}
