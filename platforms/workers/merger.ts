import { Subject } from 'rxjs';
import { Bus } from '../../streams/bus.js';
import type { ObjectMessage } from '../../streams/object-message.js';
import { Fifo } from '../../base/fifo.js';
import type { Time } from '../../base/time.js';
import type { Recorded, RecordedStep } from './protocol.js';

interface Source {
  readonly steps: Fifo<RecordedStep>;
  /** No step that is yet to come has a lower ticket. */
  next: number;
}

/** Merges the workers' events and messages, in the order of their tickets and with one clock. */
export class Merger {
  now: Time = 0;
  readonly bus: Bus = new Bus(this);
  readonly messages$: Subject<ObjectMessage> = new Subject();
  private readonly sources: readonly Source[];
  private readonly charts = new Set<string>();

  constructor(processors: number) {
    this.sources = Array.from({ length: processors }, () => ({ steps: new Fifo(), next: 0 }));
  }

  add(processor: number, steps: readonly RecordedStep[], next: number): void {
    const { sources } = this;
    for (const step of steps) sources[processor]!.steps.push(step);
    sources[processor]!.next = next;
    for (;;) {
      const step = sources.reduce((a, b) => (ticketOf(b) < ticketOf(a) ? b : a)).steps.shift();
      if (!step) return;
      for (const each of step.recorded) this.publish(each);
    }
  }

  /** It sends nothing more. `last` comes straight after all that it did send. */
  close(processor: number, last: readonly Recorded[]): void {
    const ticket = Math.max(0, this.sources[processor]!.next - 0.5);
    this.add(processor, [{ ticket, recorded: last }], Infinity);
  }

  /** Workers read the time a little apart, so an event may have to be dated after its cause. */
  publish(event: Recorded): void {
    const { bus, now, charts } = this;
    if (!('type' in event)) return this.messages$.next(event);
    if (event.type === 'chart') {
      if (charts.has(event.definition.id)) return;
      charts.add(event.definition.id);
    }
    if (event.time > now)
      bus.publish({ type: 'advance', time: (this.now = event.time), from: now });
    bus.publish(event.time < now ? { ...event, time: now } : event);
  }
}

function ticketOf({ steps, next }: Source): number {
  return steps.first?.ticket ?? next;
}
