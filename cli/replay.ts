import type { SystemDefinition } from '../actors/system.js';
import { reportSchedule } from '../checker/explain/report.js';
import { modelFailure } from '../host/load-model.js';
import type { Outputs } from '../host/outputs.js';
import { replayWith } from '../host/replay.js';
import { reportRun } from '../streams/report/run.js';
import type { Outcome } from './run.js';

/** `procsync run --replay`: the result, and its report with the schedule in it. */
export function runReplay(system: SystemDefinition, token: string, outputs: Outputs): Outcome {
  try {
    const result = replayWith(system, token, outputs.listeners, outputs.listen);
    return [result, (medium) => reportRun(result, medium, reportSchedule(result, medium))];
  } catch (error) {
    throw modelFailure(error, 'outside any thread');
  }
}
