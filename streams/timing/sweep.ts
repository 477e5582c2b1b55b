import type { FindingKind } from '../../base/finding-kinds.js';
import type { Finding } from '../finding.js';
import type { ParameterValue, RunResult } from '../result.js';
import type { Time } from '../../base/time.js';

/** What a sweep keeps of one run. A value that the builder refuses has a finding and no figures. */
export interface Trial extends Pick<RunResult, 'seed' | 'findings' | 'processors' | 'usage'> {
  readonly value: ParameterValue;
  readonly isBuilt: boolean;
  readonly lostInterrupts: number;
  readonly worstSpans: readonly (readonly [span: string, worst: Time])[];
}

/** One value over all its seeds. Each figure is that of the seed in which it was largest. */
export interface SweepRow {
  readonly value: ParameterValue;
  /** The seeds whose run had an error. */
  readonly failedSeeds: readonly number[];
  readonly errors: readonly FindingKind[];
  readonly warnings: readonly FindingKind[];
  readonly lostInterrupts: number;
  /** By processor, by span and by object. */
  readonly load: Readonly<Record<string, number>>;
  readonly worst: Readonly<Record<string, Time>>;
  readonly peak: Readonly<Record<string, number>>;
  readonly refusals: Readonly<Record<string, number>>;
  /** Those of its first seed that failed, or else of its first seed. */
  readonly findings: readonly Finding[];
}

export interface SweepResult {
  readonly system: string;
  readonly parameter: string;
  readonly seeds: readonly number[];
  /** Numbers in rising order, and other values as they were listed. */
  readonly rows: readonly SweepRow[];
  /** The first row's value with no error under any seed, or null. */
  readonly smallest: ParameterValue | null;
  /** Those of the row of `smallest`, or if there is none, of the last row. */
  readonly findings: readonly Finding[];
}

/** What a row has for each processor, span or object. */
export const FIGURES = ['load', 'worst', 'peak', 'refusals'] as const;
export type Figure = (typeof FIGURES)[number];

export function idsOf(rows: readonly SweepRow[], figure: Figure): string[] {
  return [...new Set(rows.flatMap((row) => Object.keys(row[figure])))];
}

export function figureOf(row: SweepRow, figure: Figure, id: string): number | undefined {
  return Object.hasOwn(row[figure], id) ? row[figure][id] : undefined;
}

export function trialOf(result: RunResult, parameter: string): Trial {
  const { seed, findings, processors, usage, interrupts, spans } = result;
  return {
    value: result.parameters[parameter]!,
    isBuilt: true,
    seed,
    findings,
    processors,
    usage,
    lostInterrupts: interrupts.reduce((sum, { lost }) => sum + lost, 0),
    worstSpans: spans.flatMap(({ span, length }) =>
      length ? [[span, length.worst] as const] : [],
    ),
  };
}

/** `trials` has a list for each value, in the order of the seeds. */
export function sweepResultOf(
  system: string,
  parameter: string,
  trials: readonly (readonly Trial[])[],
): SweepResult {
  const rows = trials.map(rowOf);
  if (rows.every(({ value }) => typeof value === 'number')) {
    rows.sort((a, b) => Number(a.value) - Number(b.value));
  }
  const clean = rows.find(({ errors }) => errors.length === 0);
  const seeds = trials[0]!.map(({ seed }) => seed);
  const { findings } = clean ?? rows.at(-1)!;
  return { system, parameter, seeds, rows, smallest: clean?.value ?? null, findings };
}

function rowOf(trials: readonly Trial[]): SweepRow {
  const failed = trials.filter(({ findings }) =>
    findings.some(({ severity }) => severity === 'error'),
  );
  const kindsOf = (wanted: Finding['severity']): FindingKind[] => {
    const findings = trials.flatMap((trial) => trial.findings);
    return [
      ...new Set(findings.filter(({ severity }) => severity === wanted).map(({ kind }) => kind)),
    ];
  };
  const largest = (
    figuresOf: (trial: Trial) => readonly (readonly [string, number])[],
  ): Record<string, number> => {
    const most = new Map<string, number>();
    for (const [id, figure] of trials.flatMap(figuresOf)) {
      most.set(id, Math.max(figure, most.get(id) ?? 0));
    }
    return Object.fromEntries(most);
  };
  const { value, findings } = failed[0] ?? trials[0]!;
  return {
    value,
    failedSeeds: failed.map(({ seed }) => seed),
    errors: kindsOf('error'),
    warnings: kindsOf('warning'),
    lostInterrupts: Math.max(...trials.map(({ lostInterrupts }) => lostInterrupts)),
    load: largest(({ processors }) => processors.map(({ processor, load }) => [processor, load])),
    worst: largest(({ worstSpans }) => worstSpans),
    peak: largest(({ usage }) => usage.map(({ object, peak }) => [object, peak])),
    refusals: largest(({ usage }) => usage.map(({ object, refusals }) => [object, refusals])),
    findings,
  };
}
