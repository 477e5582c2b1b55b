import type { Runtime } from '../../actors/runtime/runtime.js';
import type { SystemDefinition } from '../../actors/system.js';
import { spelledParameters, withParameters } from '../../actors/timing/parameters.js';
import { formatTime } from '../../base/time.js';
import type { RunResult } from '../../streams/result.js';
import { contextOf, ControlledRun, type Schedule } from '../search/controlled-run.js';
import { ReplayPolicy } from '../search/replay-policy.js';
import {
  damaged,
  decodeToken,
  lastMarkOf,
  markedSteps,
  markOf,
  ReplayError,
  type Token,
} from '../search/token.js';
import { ScheduleWriter, type ScheduleEntry } from './schedule-writer.js';

/** Subscribes to an execution before it is built. */
type Listen = (run: Runtime) => void;

/** A run that followed a schedule of the checker's. */
export interface ReplayResult extends RunResult {
  /** The unusual things that the schedule relies on: a phase, slow code, a fault, a value. */
  readonly needs: readonly string[];
  readonly schedule: readonly ScheduleEntry[];
}

/** Runs the schedule that `token` names, or refuses it if the model no longer follows it. */
export function replay(system: SystemDefinition, text: string, listen?: Listen): ReplayResult {
  const token = decodeToken(text);
  const unknown = { instants: [], observed: [], isOpaque: false };
  const knowledge = { ...token.rules, ...unknown, stepLimit: Infinity };
  // A damaged token must not reach a subscriber or a trace, so it is tried with neither.
  const [run, result] = rerun(
    withParameters(system, spelledParameters(token.parameters)),
    { knowledge, deviations: token.deviations },
    token.isIntact ? listen : undefined,
    token.steps,
  );
  const where = divergenceOf(token, run);
  if (!token.isIntact)
    throw damaged(where ? `it parts from the model ${where}` : 'its checksum is wrong');
  if (!where) return result;
  throw new ReplayError(
    `The model has changed since this token was made: they part ${where}.`,
    'Run `procsync check` again for a new token. If the model is as it was, a correction to procsync has removed this schedule.',
  );
}

/** Repeats a schedule with every source line captured. */
export function rerun(
  system: SystemDefinition,
  { knowledge, deviations }: Schedule,
  listen?: Listen,
  steps: number = Infinity,
): [ControlledRun, ReplayResult] {
  const run = new ControlledRun(
    contextOf(system, knowledge),
    new ReplayPolicy(deviations, steps),
    Infinity,
  );
  run.execution.runtime.analyses.findings.counts = (finding) => run.counts(finding);
  listen?.(run.execution.runtime);
  const writer = new ScheduleWriter(run);
  run.execute();
  if (run.end === undefined) run.execution.runtime.close('until');
  const result = run.execution.resultOf(run.end ?? 'until', 0);
  return [run, { ...result, needs: needsOf(run, writer.boot.brokenBy), schedule: writer.finish() }];
}

function divergenceOf(token: Token, { steps }: ControlledRun): string | undefined {
  const marked = markedSteps(token.steps);
  let wrong = marked.findIndex(
    (index, i) => !steps[index] || markOf(steps[index]) !== token.marks[i],
  );
  if (wrong < 0 && lastMarkOf(steps) === token.last) return undefined;
  if (wrong < 0) wrong = marked.length - 1;
  const first = Math.min((marked[wrong - 1] ?? -1) + 1, steps.length);
  const last = Math.min(marked[wrong] ?? 0, steps.length);
  const { thread, time } = steps[last] ?? {};
  const place = thread === undefined ? '' : `, where ${thread} runs at ${formatTime(time!)}`;
  return `${first === last ? `at step ${last + 1}` : `between steps ${first + 1} and ${last + 1}`} of ${token.steps}${place}`;
}

function needsOf({ steps, answers }: ControlledRun, bootBrokenBy: string | undefined): string[] {
  const needs = new Set<string>();
  for (const [{ kind, source, options, least, most }, value] of answers) {
    if (kind === 'work' || kind === 'delay') {
      const range = `${formatTime(least)} to ${formatTime(most)}`;
      if (value !== least)
        needs.add(
          `${kind === 'work' ? 'Work' : 'A delay'} of ${source} takes ${formatTime(value)}, in its range of ${range}.`,
        );
    } else if (value === options[0]) continue;
    else if (kind === 'measured')
      needs.add(
        `${source} takes number ${value + 1} of ${most + 1} listed times, counted from the shortest.`,
      );
    else if (kind === 'phase')
      needs.add(
        `${source}, which declares no offset, first comes ${formatTime(value)} after boot.`,
      );
    else if (kind === 'interrupt')
      needs.add(`${source} comes ${formatTime(value - least)} later than it might.`);
    else if (kind === 'fault' && source === bootBrokenBy)
      needs.add(
        `The declared fault of ${source} strikes during the boot. To search past the boot, give it an after: 'Ipc.start' under ALL, 'Ipc.attach', or a time.`,
      );
    else if (kind === 'fault') needs.add(`The declared fault of ${source} strikes.`);
    else if (kind === 'loss') needs.add(`${source} loses a frame.`);
    else if (kind === 'completion')
      needs.add(`The interrupt of a transfer on ${source} never comes.`);
    else if (kind === 'memory') needs.add(`${source} is dirty at boot.`);
  }
  steps.forEach(({ kind, time }, i) => {
    if (kind !== 'slow') return;
    const late = steps[i + 1]?.time;
    needs.add(
      `Code is slow: what could run at ${formatTime(time)} has not run${late === undefined ? '' : ` by ${formatTime(late)}`}.`,
    );
  });
  return [...needs];
}
