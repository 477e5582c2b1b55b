import type { Measured } from '../../streams/result.js';
import { LongestInterruptsOff } from '../../streams/timing/interrupts-off.js';
import { LatencyMeter } from '../../streams/timing/latency.js';
import type { HwiActor } from '../kernel/hwi.js';
import type { Runtime } from '../runtime/runtime.js';
import { Gauges } from './gauges.js';
import { parameterValuesOf } from './parameters.js';
import { spanStatisticsOf } from './span.js';

/** The figures of one run. An execution that is run only for its findings has none. */
export class Measurements {
  private readonly gauges: Gauges;
  private readonly meters = new Map<string, LatencyMeter>();
  private readonly interruptsOff: LongestInterruptsOff;

  /** Make it before the system is built. */
  constructor(private readonly runtime: Runtime) {
    const { bus, analyses } = runtime;
    this.gauges = new Gauges(runtime);
    this.interruptsOff = new LongestInterruptsOff(bus, analyses.threads, (thread) =>
      runtime.find(thread)?.locate(),
    );
    bus.on('create', ({ object, kind }) => {
      const entity = runtime.find(object);
      if (!entity) return;
      if (kind === 'hwi') this.attachTo(entity as HwiActor);
      else this.gauges.attachTo(entity);
    });
  }

  read(): Measured {
    const { runtime } = this;
    const statistics = runtime.analyses.statistics!;
    return {
      parameters: parameterValuesOf(runtime),
      processors: statistics.ofProcessors(),
      threads: statistics.ofThreads(),
      interrupts: [...this.meters.values()].map((meter) => meter.statistics),
      interruptsOff: this.interruptsOff.list(),
      spans: spanStatisticsOf(runtime),
      usage: this.gauges.usage(),
    };
  }

  private attachTo(hwi: HwiActor): void {
    if (hwi.threadInfo.internal) return;
    hwi.meter = this.meters.get(hwi.id) ?? new LatencyMeter(hwi.id, hwi.core.id);
    this.meters.set(hwi.id, hwi.meter);
  }
}
