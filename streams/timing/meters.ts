import type { Time } from '../../base/time.js';
import { Gauge, type GaugeShape, type Usage } from './gauge.js';
import { LatencyMeter, type InterruptStatistics } from './latency.js';

/** The gauges and latency meters of one run. An object that is made again keeps its own. */
export class Meters {
  private readonly gauges = new Map<string, Gauge>();
  private readonly latencies = new Map<string, LatencyMeter>();

  constructor(private readonly clock: { readonly now: Time }) {}

  get usage(): Usage[] {
    return [...this.gauges.values()].map(({ usage }) => usage);
  }

  get interrupts(): InterruptStatistics[] {
    return [...this.latencies.values()].map(({ statistics }) => statistics);
  }

  gauge(shape: GaugeShape, Kind: typeof Gauge = Gauge): Gauge {
    let gauge = this.gauges.get(shape.object);
    if (gauge?.shape.kind === shape.kind) gauge.shape = shape;
    else this.gauges.set(shape.object, (gauge = new Kind(this.clock, shape)));
    return gauge;
  }

  latency(hwi: string, processor: string): LatencyMeter {
    if (!this.latencies.has(hwi)) this.latencies.set(hwi, new LatencyMeter(hwi, processor));
    return this.latencies.get(hwi)!;
  }
}
