import type { Finding } from '../../streams/finding.js';
import type { RunResult } from '../../streams/result.js';

/** What one worker has told of its processor. One that died has no result. */
export interface Share {
  readonly findings: readonly Finding[];
  readonly result: RunResult | undefined;
}

const SEVERITIES = ['error', 'warning', 'note'];

/** Adds the workers' results to the main thread's own, which has the findings of the builder. */
export function combine(own: RunResult, shares: readonly Share[]): RunResult {
  const results = shares.flatMap(({ result }) => result ?? []);
  const isNew = ({ message }: Finding): boolean => own.findings.every((f) => f.message !== message);
  const findings = [
    ...own.findings,
    ...shares.flatMap((share) => (share.result ?? share).findings.filter(isNew)),
  ];
  const rankOf = ({ severity }: Finding): number => SEVERITIES.indexOf(severity);
  return {
    ...own,
    time: Math.max(own.time, ...[...results, ...findings].map(({ time }) => time)),
    steps: results.reduce((sum, { steps }) => sum + steps, 0),
    findings: findings.sort((a, b) => rankOf(a) - rankOf(b) || a.time - b.time),
    processors: results.flatMap(({ processors }) => processors),
    threads: results.flatMap(({ threads }) => threads),
  };
}
