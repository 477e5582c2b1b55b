import { readFileSync } from 'node:fs';
import {
  defineSystem,
  simulate,
  type Body,
  type Finding,
  type Processor,
  type ProcessorOptions,
  type RunResult,
  type SimulateOptions,
  type System,
  type SystemOptions,
} from 'procsync';
import { expect } from 'vitest';

export const US = 1e3;
export const MS = 1e6;

/** Notes a value, from any thread, without making a kernel call. */
export type Log = (value: unknown) => void;

export interface Outcome extends RunResult {
  /** What the threads logged, in order. */
  readonly log: unknown[];
  /** The same as `'3 woke'`, with the time in ms in front. */
  readonly timeline: string[];
  /** The kinds of the findings, the worst first. */
  readonly kinds: string[];
}

export interface RunOptions extends SimulateOptions {
  readonly system?: Partial<SystemOptions>;
  /** For the processor that `runCpu` declares. */
  readonly cpu?: ProcessorOptions;
}

/** Builds a system and runs it. */
export function runSystem(
  build: (system: System, log: Log) => void,
  { system: systemOptions, ...options }: Omit<RunOptions, 'cpu'> = {},
): Outcome {
  const log: unknown[] = [];
  const timeline: string[] = [];
  const model = defineSystem({ name: 'test', ...systemOptions }, (system) => {
    let now = 0;
    system.events$.subscribe(({ time }) => (now = time));
    build(system, (value) => {
      log.push(value);
      timeline.push(`${now / MS} ${typeof value === 'string' ? value : JSON.stringify(value)}`);
    });
  });
  const result = simulate(model, options);
  return { ...result, log, timeline, kinds: result.findings.map(({ kind }) => kind) };
}

/** Runs a system of one processor, named `cpu`. */
export function runCpu(
  build: (cpu: Processor, log: Log, system: System) => void,
  { cpu, ...options }: RunOptions = {},
): Outcome {
  return runSystem((system, log) => build(system.processor('cpu', cpu), log, system), options);
}

/** Like `runCpu`, and the test fails if there is a finding. */
export function runClean(
  build: (cpu: Processor, log: Log, system: System) => void,
  options: RunOptions = {},
): Outcome {
  const outcome = runCpu(build, options);
  expect(outcome.findings).toEqual([]);
  return outcome;
}

export const GATES = [
  'gateHwi',
  'gateSwi',
  'gateTask',
  'gateAll',
  'gateMutex',
  'gateMutexPri',
  'gateNull',
];

export const CONTEXTS = ['hwi', 'swi', 'task', 'main'] as const;
export type Context = (typeof CONTEXTS)[number];

/** Declares a thread named `caller` that runs `body` once, in that context. */
export function inContext(cpu: Processor, context: Context, body: Body): void {
  if (context === 'main') cpu.main(body);
  else if (context === 'task') cpu.task('caller', body);
  else if (context === 'hwi') cpu.hwi('caller', { at: [1] }, body);
  else {
    const swi = cpu.swi('caller', body);
    cpu.hwi('trigger', { at: [1] }, () => swi.post());
  }
}

/** The finding of a run that must have exactly one. */
export function onlyFinding({ findings }: Pick<RunResult, 'findings'>): Finding {
  expect(findings).toHaveLength(1);
  return findings[0];
}

/** The source text of each line that a finding points at. */
export function linesOf({ sites }: Pick<Finding, 'sites'>): string[] {
  return sites.map(({ file, line }) => readFileSync(file, 'utf8').split('\n')[line - 1].trim());
}

/** The statistics of the thread with this id. */
export function statisticsOf({ threads }: RunResult, id: string): RunResult['threads'][number] {
  return threads.find(({ thread }) => thread === id);
}
