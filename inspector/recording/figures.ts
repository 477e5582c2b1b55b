import type { Time } from '../../base/time.js';
import { Activations } from '../../streams/analyses/activations.js';
import { Holdings } from '../../streams/analyses/holdings.js';
import { Printed } from '../../streams/analyses/printed.js';
import { Statistics } from '../../streams/analyses/statistics.js';
import { ThreadTable } from '../../streams/analyses/threads.js';
import { Bus } from '../../streams/bus.js';
import type { SystemEvent } from '../../streams/events.js';
import type { Measured } from '../../streams/measured.js';
import { Spans } from '../../streams/timing/spans.js';

/** Latencies and high-water marks are measured inside a run, so its events alone do not give them. */
export type Figures = Pick<Measured, 'processors' | 'threads' | 'spans'> & Partial<Measured>;

/** Puts events through the analyses of `run`, for a trace that has no figures of its own, or none yet. */
export class FigureAnalyses {
  private readonly clock = { now: 0 };
  private readonly bus = new Bus(this.clock);
  private readonly statistics: Statistics;
  private readonly spans: Spans;
  private readonly printed: Printed;
  private start: Time | undefined = undefined;

  constructor() {
    const { bus } = this;
    const table = new ThreadTable(bus);
    const holdings = new Holdings(bus, table);
    this.statistics = new Statistics(bus, table, new Activations(bus, table), holdings);
    this.printed = new Printed(bus, table);
    this.spans = new Spans(bus, table, true);
  }

  get figures(): Figures {
    const { statistics, clock, start = 0 } = this;
    const { lines, dropped: linesDropped } = this.printed;
    // The analyses give shares of the time since 0.
    const scale = start > 0 && clock.now > start ? clock.now / (clock.now - start) : 1;
    return {
      processors: statistics.ofProcessors().map((each) => ({
        ...each,
        load: each.load * scale,
        kernelLoad: each.kernelLoad * scale,
      })),
      threads: statistics.ofThreads().map((each) => ({ ...each, cpuShare: each.cpuShare * scale })),
      spans: this.spans.statistics(),
      ...(lines.length > 0 && { printed: lines, linesDropped }),
    };
  }

  add(event: SystemEvent): void {
    this.start ??= event.time;
    this.clock.now = event.time;
    this.bus.publish(event);
  }
}
