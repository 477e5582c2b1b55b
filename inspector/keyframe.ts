import type { SystemEvent } from '../streams/events.js';
import type { Time } from '../streams/time.js';

const MOST_FINDINGS = 200;

/**
 * The few past events that still describe a running system. A trace that starts with them can be
 * read without all that came before, so an endless run needs only bounded memory.
 */
export class Keyframe {
  private readonly charts: SystemEvent[] = [];
  private readonly findings: SystemEvent[] = [];
  /** By object, its `create` and then the latest event about each side of it. */
  private readonly objects = new Map<string, Map<string, SystemEvent>>();

  add(event: SystemEvent): void {
    const about = (id: string | undefined): Map<string, SystemEvent> | undefined =>
      this.objects.get(id!);
    switch (event.type) {
      case 'chart':
        return void this.charts.push(event);
      case 'finding':
        return void (this.findings.length < MOST_FINDINGS && this.findings.push(event));
      case 'create':
        return void this.objects.set(event.object, new Map([['create', event]]));
      case 'delete':
        return void this.objects.delete(event.object);
      case 'state':
        return void about(event.object)?.set('state', event);
      case 'switch':
        return void about(event.processor)?.set('switch', { ...event, from: undefined });
      case 'priority':
      case 'call':
        return void about(event.thread)?.set(event.type, event);
      case 'ready':
      case 'block':
      case 'done':
        return void about(event.thread)?.set('activity', event);
      case 'wake':
        return void about(event.thread)?.set('activity', { ...event, type: 'ready' });
      case 'spin':
        return void about(event.thread)?.set('spin', event);
      case 'spinEnd':
        return void about(event.thread)?.delete('spin');
      case 'acquire':
        return void about(event.object)?.set(`held by ${event.thread}`, event);
      case 'release':
        return void about(event.object)?.delete(`held by ${event.thread}`);
    }
  }

  /** Those events, as if all of them happened at `time`. */
  eventsAt(time: Time): SystemEvent[] {
    const all = [...this.objects.values()].flatMap((events) => [...events.values()]);
    const [creations, rest] = [true, false].map((wanted) =>
      all.filter(({ type }) => (type === 'create') === wanted),
    );
    return [...this.charts, ...creations!, ...rest!, ...this.findings].map((event) => ({
      ...event,
      time,
    }));
  }
}
