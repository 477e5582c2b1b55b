import { defineSystem, sleep, type Processor, type System, type SystemOptions } from 'procsync';
import type { Scenario, Spec } from './scenarios.js';

/** Gives a caller its processor and its handle. It runs in the builder, once for each caller. */
type Seat = (caller: number) => { processor: Processor; object: any };

/** The kernel's own object, with every caller on one processor. */
export function onOneCore(system: System, spec: Spec): Seat {
  const processor = system.processor('cpu');
  const { kind, ...options } = spec;
  const object = processor[kind]('object', options);
  return () => ({ processor, object });
}

export const TIMEOUTS = { forever: undefined, poll: 0, brief: '2ms' };

/** It also runs in browsers, which have no `node:assert`. */
function expectSame(actual: unknown, expected: unknown, what: string) {
  if (actual !== expected) throw new Error(`Expected ${expected} as ${what}, not ${actual}.`);
}

function resultOf(call: string, kind: string, value: unknown) {
  if (call === 'enter' || value === 'SUCCESS') return true;
  if (value === 'TIMEOUT') return false;
  return call === 'post' && kind !== 'mailbox' ? null : (value ?? null);
}

/**
 * A model with a task for each caller. They take their steps in turn, and assert each result and
 * the step at which it came, so a run that finishes with no error has passed.
 */
export function modelOf(
  { spec, steps }: Scenario,
  declare: (system: System, spec: Spec) => Seat = onOneCore,
  options: Partial<SystemOptions> = {},
) {
  return defineSystem({ name: 'behaviour', ...options }, (system) => {
    const turn = system.shared('turn', 0);
    const seat = declare(system, spec);
    for (const caller of new Set(steps.map((step) => step.caller))) {
      const { processor, object } = seat(caller);
      const priority = 1 + (steps[caller].priority ?? 0);
      processor.task(`caller${caller}`, { priority }, function* () {
        const keys = [];
        for (const [i, { call, wait, args = [], result, doneAt, ...step }] of steps.entries()) {
          if (step.caller !== caller) continue;
          while ((yield* turn.read()) < i) yield* sleep(1);
          // Lets the caller before this one get as far as its wait.
          yield* sleep(1);
          if (doneAt > i) yield* turn.write(i + 1);
          const value = yield* object[call](
            ...(call === 'leave' ? [keys.pop()] : args),
            TIMEOUTS[wait],
          );
          if (call === 'enter') keys.push(value);
          expectSame(resultOf(call, spec.kind, value), result, `the result of step ${i}`);
          // A step that wakes someone is over when that thread has had its result.
          if (steps.some((other, j) => j < i && other.doneAt === i) && doneAt === i) continue;
          expectSame(yield* turn.read(), doneAt, `the step that answered step ${i}`);
          yield* turn.write(doneAt + 1);
        }
      });
    }
  });
}
