import type { StepRecord } from './step.js';

/** The ring, the handler's one call, and its return. */
export const QUIET_STEPS = 3;

/**
 * An interrupt conflicts with every step of its core. But one whose handler made a single call,
 * which woke nobody and touched nothing shared, could as well have landed before or after any step
 * that leaves that object and the interrupt mask alone. This folds each such handler into its ring.
 */
export function foldQuietInterrupts(steps: readonly StepRecord[]): void {
  for (let i = 0; i + QUIET_STEPS <= steps.length; i++) {
    const { handler } = steps[i]!;
    if (handler === undefined) continue;
    const [ring, call, end] = steps.slice(i, i + QUIET_STEPS) as [
      StepRecord,
      StepRecord,
      StepRecord,
    ];
    const isQuiet =
      [call, end].every(
        ({ thread, isLocal, isGlobal, hasChosen }) =>
          thread === handler.thread && isLocal && !isGlobal && !hasChosen,
      ) &&
      !call.reschedules &&
      end.hasReturned;
    if (!isQuiet) continue;
    ring.reads = [...ring.reads, ...call.reads, handler.mask, handler.cpu];
    ring.writes = [...ring.writes, ...call.writes, ...end.writes].filter(
      (place) => place !== handler.cpu,
    );
    for (const step of [call, end])
      Object.assign(step, { agent: ring.agent, reads: [], writes: [] });
  }
}
