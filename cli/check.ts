import type { SystemDefinition } from '../actors/system.js';
import { reportCheck, reportCoverage } from '../checker/explain/report.js';
import type { CheckResult } from '../checker/explain/verdict.js';
import { search, type CheckHooks, type CheckOptions } from '../host/check.js';
import type { InputError } from '../base/input-error.js';
import { compileModel, importModel, modelFailure } from '../host/load-model.js';
import { muteConsole } from '../host/mute.js';
import { checkOutputs, refuseInputs, type OutputPath } from '../host/output-paths.js';
import { Outputs } from '../host/outputs.js';
import { replayWith } from '../host/replay.js';
import { simulate } from '../host/simulate.js';
import { plural } from '../streams/report/text.js';
import { reportUnwritten } from './errors.js';
import { quoted } from '../host/quoted.js';
import { mediumOf, print, printJson, Progress, reserveStandardOutput } from './terminal.js';

export interface CheckFlags extends Omit<CheckOptions, 'signal'> {
  readonly jobs?: number;
  readonly html?: string;
  readonly coverage?: boolean;
  readonly json?: boolean;
}

const STATUS = { passed: 0, failed: 1, inconclusive: 3 };

/** `procsync check`. It gives the exit status. */
export async function check(
  path: string,
  { json, coverage, jobs, html, ...options }: CheckFlags,
): Promise<number> {
  if (json) reserveStandardOutput();
  const page = checkOutputs({ html }).html;
  const model = await compileModel(path, { isForSearch: true });
  const system = await importModel(model);
  if (page) refuseInputs([page]);
  const result = await searchWithProgress(system, options, { model, jobs });
  const medium = mediumOf(process.stdout);
  if (json) printJson(result);
  else {
    print([
      ...reportCheck(result, medium, (token) => `procsync run ${quoted(path)} --replay ${token}`),
      ...(coverage ? reportCoverage(result.coverage, medium) : []),
    ]);
  }
  const failure = page && writePage(system, result, options, page);
  return reportUnwritten(STATUS[result.verdict], [failure]);
}

async function searchWithProgress(
  system: SystemDefinition,
  options: CheckOptions,
  hooks: CheckHooks,
): Promise<CheckResult> {
  const interrupt = new AbortController();
  const stop = (): void => interrupt.abort();
  const progress = new Progress();
  const onProgress = (schedules: number, states: number): void =>
    progress.show(
      () =>
        `Searching: ${states > 0 ? `${plural(states, 'state')} and ` : ''}${plural(schedules, 'schedule')}, no failure yet. Ctrl-C gives the result so far.`,
    );
  const unmute = muteConsole();
  process.once('SIGINT', stop);
  try {
    return await search(system, { ...options, signal: interrupt.signal }, { ...hooks, onProgress });
  } catch (error) {
    throw modelFailure(error, 'outside any thread');
  } finally {
    process.off('SIGINT', stop);
    unmute();
    progress.clear();
  }
}

function writePage(
  system: SystemDefinition,
  { replay, findings }: CheckResult,
  { until, seed, parameters }: CheckOptions,
  html: OutputPath,
): InputError | undefined {
  // A thread that never yields would stall the page's run too.
  if (replay === undefined && findings.some(({ kind }) => kind === 'endless-loop'))
    return undefined;
  const outputs = new Outputs({ html });
  const unmute = muteConsole();
  try {
    if (replay === undefined) simulate(system, { until, seed, parameters, ...outputs.listeners });
    else replayWith(system, replay, outputs.listeners, outputs.listen);
  } catch (error) {
    return modelFailure(error, 'while its page was made');
  } finally {
    unmute();
  }
  return outputs.close().find(Boolean);
}
