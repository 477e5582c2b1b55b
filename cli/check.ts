import { spellModel, type FirmwareFlags } from './firmware-options.js';
import type { SystemDefinition } from '../actors/system.js';
import { reportCheck, reportCoverage } from '../checker/explain/report.js';
import type { CheckResult } from '../checker/explain/verdict.js';
import { search, type CheckHooks, type CheckOptions } from '../host/check.js';
import type { InputError } from '../base/input-error.js';
import { compileModel, importModel, modelFailure } from '../host/load-model.js';
import { muteConsole } from '../host/mute.js';
import { checkOutputs, refuseInputs, type OutputPath } from '../host/output-paths.js';
import { PageFile } from '../host/page-file.js';
import { quietRun } from '../host/page-run.js';
import { plural } from '../streams/report/text.js';
import { reportUnwritten } from './errors.js';
import { mediumOf, print, printJson, Progress, reserveStandardOutput } from './terminal.js';

export interface CheckFlags extends Omit<CheckOptions, 'signal'>, FirmwareFlags {
  readonly jobs?: number;
  readonly html?: string;
  readonly coverage?: boolean;
  readonly json?: boolean;
}

const STATUS = { passed: 0, failed: 1, inconclusive: 3 };

/** `procsync check`. It gives the exit status. */
export async function check(
  path: string,
  { json, coverage, jobs, html, firmware, ...options }: CheckFlags,
): Promise<number> {
  if (json) reserveStandardOutput();
  const page = checkOutputs({ html }).html;
  const model = await compileModel(path, { isForSearch: true, firmware });
  const system = await importModel(model);
  if (page) refuseInputs([page]);
  const result = await searchWithProgress(system, options, { model, jobs });
  const medium = mediumOf(process.stdout);
  if (json) printJson(result);
  else {
    print([
      ...reportCheck(
        result,
        medium,
        (token) => `procsync run ${spellModel(path, firmware)} --replay ${token}`,
      ),
      ...(coverage ? reportCoverage(result.coverage, medium) : []),
    ]);
  }
  const failure = page && (await writePage(() => importModel(model), result, options, page));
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

async function writePage(
  load: () => Promise<SystemDefinition>,
  { replay, findings }: CheckResult,
  { until, seed, parameters }: CheckOptions,
  html: OutputPath,
): Promise<InputError | undefined> {
  // A thread that never yields would stall the page's run too.
  if (replay === undefined && findings.some(({ kind }) => kind === 'endless-loop'))
    return undefined;
  const file = new PageFile(html);
  const run = quietRun(load, { until, seed, parameters, replay });
  try {
    await run(file);
  } catch (error) {
    return modelFailure(error, 'while its page was made');
  }
  return file.close(run);
}
