import { Fifo } from '../base/fifo.js';
import type { Time } from '../base/time.js';
import type { EventOf, SystemEvent } from '../streams/events.js';

const MOST_FINDINGS = 200;

/**
 * The few past events that still describe a running system. A trace that starts with them can be
 * read without all that came before, so an endless run needs only bounded memory.
 */
export class Keyframe {
  /** In the order in which they happened. */
  private readonly kept = new Set<SystemEvent>();
  /** By object, its `create` and the latest event about each side of it. */
  private readonly objects = new Map<string, Map<string, SystemEvent>>();
  /** By span and key, the beginnings that await their ends. */
  private readonly intervals = new Map<string, Fifo<SystemEvent>>();
  private findings = 0;

  add(event: SystemEvent): void {
    switch (event.type) {
      case 'chart':
      case 'spanDeclare':
        this.kept.add(event);
        return;
      case 'finding':
        if (this.findings++ < MOST_FINDINGS) this.kept.add(event);
        return;
      case 'create':
        this.forgetObject(event.object);
        this.objects.set(event.object, new Map());
        return this.keep(event.object, 'create', event);
      case 'delete':
        return this.forgetObject(event.object);
      case 'state':
      case 'ipcShare':
        return this.keep(event.object, event.type, event);
      case 'switch':
        return this.keep(event.processor, 'switch', { ...event, from: undefined });
      case 'halt':
        return this.forgetActivities(event.processor);
      case 'priority':
      case 'call':
      case 'spin':
        return this.keep(event.thread, event.type, event);
      case 'spinEnd':
        return this.forget(event.thread, 'spin');
      case 'ready':
      case 'block':
      case 'done':
        return this.keep(event.thread, 'activity', event);
      case 'cancel':
        return event.isRunning ? undefined : this.forget(event.thread, 'activity');
      case 'wake':
        return this.keep(event.thread, 'activity', { ...event, type: 'ready' });
      case 'acquire':
        return this.keep(event.object, `held by ${event.thread}`, event);
      case 'release':
        return this.forget(event.object, `held by ${event.thread}`);
      case 'spanBegin':
      case 'spanEnd':
        return this.pair(event);
    }
  }

  /** Those events, as if all of them happened at `time`. */
  eventsAt(time: Time): SystemEvent[] {
    const events = [...this.kept].map((event) => ({ ...event, time }));
    const isDeclaration = ({ type }: SystemEvent): boolean =>
      type === 'chart' || type === 'create' || type === 'spanDeclare';
    return [...events.filter(isDeclaration), ...events.filter((event) => !isDeclaration(event))];
  }

  private keep(id: string, side: string, event: SystemEvent): void {
    const sides = this.objects.get(id);
    if (!sides) return;
    this.forget(id, side);
    sides.set(side, event);
    this.kept.add(event);
  }

  private forget(id: string, side: string): void {
    const sides = this.objects.get(id);
    if (!sides?.has(side)) return;
    this.kept.delete(sides.get(side)!);
    sides.delete(side);
  }

  private forgetObject(id: string): void {
    for (const event of this.objects.get(id)?.values() ?? []) this.kept.delete(event);
    this.objects.delete(id);
  }

  private forgetActivities(processor: string): void {
    for (const event of this.kept) {
      if (event.type !== 'create' || event.processor !== processor) continue;
      for (const side of ['activity', 'spin', 'priority']) this.forget(event.object, side);
    }
  }

  private pair(event: EventOf<'spanBegin' | 'spanEnd'>): void {
    const key = JSON.stringify([event.object, event.key]);
    const begins = this.intervals.get(key) ?? new Fifo<SystemEvent>();
    if (event.type === 'spanBegin') {
      begins.push(event);
      this.kept.add(event);
    } else if (begins.size > 0) this.kept.delete(begins.shift()!);
    if (begins.size > 0) this.intervals.set(key, begins);
    else this.intervals.delete(key);
  }
}
