import { worstFirst, type Finding } from '../../streams/finding.js';
import type { RunResult } from '../../streams/result.js';

/** What one worker has told of its processor. One that died has no result. */
export interface WorkerOutcome {
  readonly name: string;
  readonly findings: readonly Finding[];
  readonly result?: RunResult;
}

/** Adds the workers' results to the main thread's own, which has the findings of the builder. */
export function combine(own: RunResult, workers: readonly WorkerOutcome[]): RunResult {
  const results = workers.flatMap(({ result, name }) => (result ? { ...result, name } : []));
  const isNew = ({ message }: Finding): boolean => own.findings.every((f) => f.message !== message);
  const findings = [
    ...own.findings,
    ...workers.flatMap((worker) => (worker.result ?? worker).findings.filter(isNew)),
  ];
  // A worker knows the other processors' objects, but has seen nothing happen to them.
  const gather = <Row extends { processor: string }>(
    rowsOf: (result: RunResult) => readonly Row[],
  ): Row[] =>
    results.flatMap((result) => rowsOf(result).filter((row) => row.processor === result.name));
  return {
    ...own,
    time: Math.max(own.time, ...[...results, ...findings].map(({ time }) => time)),
    steps: results.reduce((sum, { steps }) => sum + steps, 0),
    findings: findings.sort(worstFirst),
    processors: gather(({ processors }) => processors),
    threads: gather(({ threads }) => threads),
    interrupts: gather(({ interrupts }) => interrupts),
    interruptsOff: results.flatMap(({ interruptsOff }) => interruptsOff),
    spans: results.flatMap(({ spans }) => spans),
    usage: results.flatMap(({ usage, name }) =>
      usage.filter(({ object }) => object.startsWith(`${name}.`)),
    ),
  };
}
