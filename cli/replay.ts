import { reportSchedule } from '../checker/report.js';
import { modelFailure } from '../host/load-model.js';
import { replayHeard } from '../host/replay.js';
import { reportRun } from '../streams/report/run.js';
import type { Medium } from '../streams/report/text.js';
import type { RunResult } from '../streams/result.js';

/** `procsync run --replay`: the result, and its report with the schedule in it. */
export function runReplay(
  ...args: Parameters<typeof replayHeard>
): [RunResult, (medium: Medium) => string[]] {
  try {
    const result = replayHeard(...args);
    return [result, (medium) => reportRun(result, medium, reportSchedule(result, medium))];
  } catch (error) {
    throw modelFailure(error, 'outside any thread');
  }
}
