import { reportCheck, reportCoverage } from '../checker/report.js';
import type { CheckResult } from '../checker/verdict.js';
import { search, type CheckOptions } from '../host/check.js';
import { compileModel, importModel, modelFailure } from '../host/load-model.js';
import { muteConsole } from '../host/mute.js';
import { plural } from '../streams/report/text.js';
import { mediumOf, print, printJson, Progress, reserveStandardOutput } from './terminal.js';

export interface CheckFlags extends Omit<CheckOptions, 'signal'> {
  readonly jobs?: number;
  readonly coverage?: boolean;
  readonly json?: boolean;
}

const STATUS = { passed: 0, failed: 1, inconclusive: 3 };

/** `procsync check`. It gives the exit status. */
export async function check(
  path: string,
  { json, coverage, jobs, ...options }: CheckFlags,
): Promise<number> {
  if (json) reserveStandardOutput();
  const model = await compileModel(path);
  const system = await importModel(model);
  const interrupt = new AbortController();
  const stop = (): void => interrupt.abort();
  const progress = new Progress();
  const onProgress = (schedules: number): void =>
    progress.show(
      () =>
        `Searching: ${plural(schedules, 'schedule')}, no failure yet. Ctrl-C gives the result so far.`,
    );
  const unmute = muteConsole();
  process.once('SIGINT', stop);
  let result: CheckResult;
  try {
    result = await search(
      system,
      { ...options, signal: interrupt.signal },
      { model, jobs, onProgress },
    );
  } catch (error) {
    throw modelFailure(error, 'outside any thread');
  } finally {
    process.off('SIGINT', stop);
    unmute();
    progress.clear();
  }
  const medium = mediumOf(process.stdout);
  if (json) printJson(result);
  else {
    print([
      ...reportCheck(result, medium, (token) => `procsync run ${quoted(path)} --replay ${token}`),
      ...(coverage ? reportCoverage(result.coverage, medium) : []),
    ]);
  }
  return STATUS[result.verdict];
}

/** As a shell takes it. */
function quoted(path: string): string {
  return /^[\w./:\\-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}
