import { Simulation } from '../actors/simulation/simulation.js';
import { LineFile } from '../host/files.js';
import { InputError } from '../host/input-error.js';
import { PageFile } from '../host/inspector-page.js';
import { loadModel, modelFailure, SOURCE, throwLateErrors } from '../host/load-model.js';
import { runGuarded } from '../host/simulate.js';
import { ModelError } from '../streams/errors.js';
import { reportRun } from '../streams/report/run.js';
import { plural } from '../streams/report/text.js';
import type { RunResult } from '../streams/result.js';
import { formatTime, type Duration } from '../streams/time.js';
import { mediumOf, print, printJson, Progress, reserveStandardOutput } from './terminal.js';

export interface RunFlags {
  readonly until?: Duration;
  readonly seed?: number;
  readonly stepLimit?: number;
  readonly trace?: string;
  readonly html?: string;
  readonly json?: boolean;
}

/** `procsync run`. It gives the exit status. */
export async function run(
  path: string,
  { json, trace, html, ...options }: RunFlags,
): Promise<number> {
  if (json) reserveStandardOutput();
  if (trace !== undefined && SOURCE.test(trace)) {
    const cure = 'Give --trace a file of its own, such as run.jsonl.';
    throw new InputError(`The trace would take the place of the source file ${trace}.`, cure);
  }
  const page = html === undefined ? undefined : new PageFile(html);
  const system = await loadModel(path);
  const file = trace === undefined ? undefined : new LineFile(trace, 'the trace');
  let result: RunResult;
  try {
    const write = (file ?? page) && ((line: string): void => (file?.write(line), page?.add(line)));
    result = runWithProgress(new Simulation(system, { ...options, trace: write }));
  } catch (error) {
    throw error instanceof ModelError ? new InputError(error.problem, error.cure) : error;
  } finally {
    file?.close();
  }
  await throwLateErrors();
  page?.close();
  if (json) printJson(result);
  else print(reportRun(result, mediumOf(process.stdout)));
  return result.findings.some(({ severity }) => severity === 'error') ? 1 : 0;
}

function runWithProgress(simulation: Simulation): RunResult {
  const { execution } = simulation;
  const progress = new Progress();
  const describe = (): string => {
    const goal = simulation.until === undefined ? '' : ` of ${formatTime(simulation.until)}`;
    return `Running: ${formatTime(execution.clock.now)}${goal}, ${plural(execution.steps, 'step')}`;
  };
  try {
    return runGuarded(simulation, () => progress.show(describe));
  } catch (error) {
    throw modelFailure(error, execution.runtime.isBuilt ? 'outside any thread' : 'in its builder');
  } finally {
    progress.clear();
  }
}
