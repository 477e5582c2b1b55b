import { Bus } from '../../streams/bus.js';
import type { SystemEvent } from '../../streams/events.js';
import { Fifo } from '../../base/fifo.js';
import type { Time } from '../../base/time.js';
import type { Turn } from './protocol.js';

interface Source {
  readonly turns: Fifo<Turn>;
  /** The turn at the front, taken out of `turns`. */
  first: Turn | undefined;
  /** No turn that is yet to come has a lower ticket. */
  next: number;
}

/** Makes one stream of the workers' events, in the order of their tickets and with one clock. */
export class Merger {
  now: Time = 0;
  readonly bus: Bus = new Bus(this);
  private readonly sources: readonly Source[];
  private readonly charts = new Set<string>();

  constructor(processors: number) {
    const source = (): Source => ({ turns: new Fifo(), first: undefined, next: 0 });
    this.sources = Array.from({ length: processors }, source);
  }

  add(processor: number, turns: readonly Turn[], next: number): void {
    const source = this.sources[processor]!;
    for (const turn of turns) source.turns.push(turn);
    source.first ??= source.turns.shift();
    source.next = next;
    this.drain();
  }

  /** It sends nothing more. `last` comes straight after all that it did send. */
  close(processor: number, last: readonly SystemEvent[] = []): void {
    const ticket = Math.max(0, this.sources[processor]!.next - 0.5);
    this.add(processor, last.length > 0 ? [{ ticket, events: last }] : [], Infinity);
  }

  /** Workers read the time a little apart, so an event may have to be dated after its cause. */
  publish(event: SystemEvent): void {
    const { bus, now, charts } = this;
    if (event.type === 'chart') {
      if (charts.has(event.definition.id)) return;
      charts.add(event.definition.id);
    }
    if (event.time > now)
      bus.publish({ type: 'advance', time: (this.now = event.time), from: now });
    bus.publish(event.time < now ? { ...event, time: now } : event);
  }

  private drain(): void {
    const ticketOf = ({ first, next }: Source): number => first?.ticket ?? next;
    for (;;) {
      const source = this.sources.reduce((a, b) => (ticketOf(b) < ticketOf(a) ? b : a));
      const { first } = source;
      if (!first) return;
      source.first = source.turns.shift();
      for (const event of first.events) this.publish(event);
    }
  }
}
