import { Printed } from '../../streams/analyses/printed.js';
import type { Measured } from '../../streams/result.js';
import { LongestInterruptsOff } from '../../streams/timing/interrupts-off.js';
import type { Runtime } from '../runtime/runtime.js';
import { parameterValuesOf } from './parameters.js';
import { spanStatisticsOf } from './span.js';

/** Call it before the system is built. It gives a function that reads the run's figures. Only a
 * program in C has `assumptions`. */
export function measure(runtime: Runtime, assumptions?: readonly string[]): () => Measured {
  const { bus, analyses, meters } = runtime;
  const interruptsOff = new LongestInterruptsOff(bus, analyses.threads, (id) => runtime.locate(id));
  const printed = assumptions && new Printed(bus, analyses.threads);
  return () => ({
    parameters: parameterValuesOf(runtime),
    processors: analyses.statistics!.ofProcessors(),
    threads: analyses.statistics!.ofThreads(),
    interrupts: meters!.interrupts,
    interruptsOff: interruptsOff.list(),
    spans: spanStatisticsOf(runtime),
    usage: meters!.usage,
    ...(printed && { printed: printed.lines, linesDropped: printed.dropped, assumptions }),
  });
}
