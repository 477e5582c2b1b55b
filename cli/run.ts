import type { FirmwareFlags } from './firmware-options.js';
import { Simulation, type SimulateOptions } from '../platforms/simulation/simulation.js';
import type { SystemDefinition } from '../actors/system.js';
import { compileModel, importModel, modelFailure, throwLateErrors } from '../host/load-model.js';
import { checkOutputs, refuseInputs } from '../host/output-paths.js';
import { Outputs } from '../host/outputs.js';
import { quietRun } from '../host/page-run.js';
import { runGuarded } from '../host/simulate.js';
import { reportRun } from '../streams/report/run.js';
import { plural, type Medium } from '../streams/report/text.js';
import type { RunResult } from '../streams/result.js';
import { formatTime } from '../base/time.js';
import { reportUnwritten } from './errors.js';
import { mediumOf, print, printJson, Progress, reserveStandardOutput } from './terminal.js';

type RunSettings = Pick<SimulateOptions, 'until' | 'parameters' | 'seed' | 'stepLimit'>;

export interface RunFlags extends RunSettings, FirmwareFlags {
  readonly trace?: string;
  readonly html?: string;
  readonly pcap?: string;
  readonly replay?: string;
  readonly json?: boolean;
}

/** A result, and how to word it. */
export type Outcome = [result: RunResult, report: (medium: Medium) => string[]];

/** `procsync run`. It gives the exit status. */
export async function run(path: string, flags: RunFlags): Promise<number> {
  const { json, trace, html, pcap, replay, firmware, ...settings } = flags;
  if (json) reserveStandardOutput();
  const paths = checkOutputs({ trace, html, pcap });
  const model = await compileModel(path, { isForSearch: replay !== undefined, firmware });
  const system = await importModel(model);
  refuseInputs(Object.values(paths));
  const outputs = new Outputs(paths);
  let outcome: Outcome;
  try {
    outcome =
      replay === undefined
        ? runWithProgress(system, settings, outputs)
        : (await import('./replay.js')).runReplay(system, replay, outputs);
  } catch (error) {
    outputs.abandon();
    throw error;
  }
  const progress = new Progress();
  const failures = await outputs.close(
    quietRun(
      () => importModel(model),
      { ...settings, replay },
      (text) => progress.show(() => text),
    ),
  );
  progress.clear();
  await throwLateErrors();
  const [result, report] = outcome;
  if (json) printJson(result);
  else print(report(mediumOf(process.stdout)));
  const hasError = result.findings.some(({ severity }) => severity === 'error');
  return reportUnwritten(hasError ? 1 : 0, failures);
}

function runWithProgress(
  system: SystemDefinition,
  settings: RunSettings,
  outputs: Outputs,
): Outcome {
  const progress = new Progress();
  let simulation: Simulation | undefined;
  const describe = ({ execution, until }: Simulation): string => {
    const goal = until === undefined ? '' : ` of ${formatTime(until)}`;
    return `Running: ${formatTime(execution.clock.now)}${goal}, ${plural(execution.steps, 'step')}`;
  };
  try {
    const start = (): Simulation =>
      (simulation = new Simulation(system, { ...settings, ...outputs.listeners }));
    const first = start();
    outputs.listen(first.execution.runtime, first.header);
    const show = (): void => progress.show(() => describe(simulation!));
    const result = runGuarded(first, show, outputs.isEmpty ? start : undefined);
    return [result, (medium) => reportRun(result, medium)];
  } catch (error) {
    throw modelFailure(
      error,
      simulation?.execution.runtime.isBuilt ? 'outside any thread' : 'in its builder',
    );
  } finally {
    progress.clear();
  }
}
