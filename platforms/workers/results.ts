import { worstFirst, type Finding } from '../../streams/finding.js';
import type { RunResult } from '../../streams/result.js';

/** What one worker has told of its processor. One that died has no result. */
export interface Share {
  readonly findings: readonly Finding[];
  readonly result: RunResult | undefined;
}

/** A worker knows the other processors' objects, but has seen nothing happen to them. */
export function partOf(whole: RunResult, processor: string): RunResult {
  const isOwn = (each: { readonly processor: string }): boolean => each.processor === processor;
  return {
    ...whole,
    processors: whole.processors.filter(isOwn),
    threads: whole.threads.filter(isOwn),
    interrupts: whole.interrupts.filter(isOwn),
    usage: whole.usage.filter(({ object }) => object.startsWith(`${processor}.`)),
  };
}

/** Adds the workers' results to the main thread's own, which has the findings of the builder. */
export function combine(own: RunResult, shares: readonly Share[]): RunResult {
  const results = shares.flatMap(({ result }) => result ?? []);
  const isNew = ({ message }: Finding): boolean => own.findings.every((f) => f.message !== message);
  const findings = [
    ...own.findings,
    ...shares.flatMap((share) => (share.result ?? share).findings.filter(isNew)),
  ];
  return {
    ...own,
    time: Math.max(own.time, ...[...results, ...findings].map(({ time }) => time)),
    steps: results.reduce((sum, { steps }) => sum + steps, 0),
    findings: findings.sort(worstFirst),
    processors: results.flatMap(({ processors }) => processors),
    threads: results.flatMap(({ threads }) => threads),
    interrupts: results.flatMap(({ interrupts }) => interrupts),
    interruptsOff: results.flatMap(({ interruptsOff }) => interruptsOff),
    spans: results.flatMap(({ spans }) => spans),
    usage: results.flatMap(({ usage }) => usage),
  };
}
