import type { EventOf } from '../../streams/events.js';
import { playChosen, replayed, branchesOf, type Branch } from './history.js';
import type { Action, Diagnosis, Mismatch, Model, Oracle, Outcome } from './model.js';
import { Observer, type Timing } from './observer.js';
import type { Plan } from './paths.js';

interface Fault<Act extends Action> extends Mismatch<Act>, Diagnosis {
  /** What else would have been right. */
  readonly alternatives: readonly Outcome[];
  readonly thrown: unknown;
}

export interface PathRun<Act extends Action> {
  /** The steps that went as they should. */
  readonly history: readonly Branch<Act>[];
  readonly transitions: readonly EventOf<'transition'>[];
  readonly fault: Fault<Act> | undefined;
}

const CALL_FAULTS = {
  exception: 'A call threw, although it was a proper one to make.',
  'no-answer': 'A call that has nothing to wait for did not return. If it is slow, raise timeout.',
};

/** Takes our actors and a fresh implementation along one path. Impossible steps are left out. */
export async function runPath<Act extends Action>(
  model: Model<Act>,
  plan: Plan<Act>,
  timing: Timing,
): Promise<PathRun<Act>> {
  const history: Branch<Act>[] = [];
  let transitions: EventOf<'transition'>[] = [];
  const catchUp = (): Oracle<Act> => {
    const fresh = model.open();
    transitions = [];
    fresh.bus.on('transition', (event) => transitions.push(event));
    return replayed(fresh, history);
  };
  const spell = (outcome: Outcome): string => (model.arrange?.(outcome) ?? outcome).join('\n');
  const observer = new Observer(timing);
  const driver = await model.drive(observer);
  let oracle = catchUp();
  try {
    for (const step of plan(() => oracle)) {
      if (!oracle.allows(step)) continue;
      const expected = playChosen(oracle, { step, choices: [] });
      for (const action of step) driver.perform(action);
      let actual = await observer.outcome(0);
      if (spell(actual) === spell(expected)) {
        history.push({ step, choices: [], outcome: actual });
        continue;
      }
      const branches = branchesOf(model, history, step);
      const missing = Math.min(...branches.map(({ outcome }) => outcome.length)) - actual.length;
      if (missing > 0 && !observer.callFault)
        actual = [...actual, ...(await observer.outcome(missing))];
      const branch = branches.find(({ outcome }) => spell(outcome) === spell(actual));
      if (branch) {
        history.push(branch);
        oracle = catchUp();
        continue;
      }
      const { callFault, thrown } = observer;
      const mismatch = { path: [...history.map((chosen) => chosen.step), step], expected, actual };
      const others = new Map(branches.map(({ outcome }) => [spell(outcome), outcome]));
      others.delete(spell(expected));
      const diagnosis = callFault
        ? { kind: callFault, message: CALL_FAULTS[callFault] }
        : model.diagnose(mismatch);
      const fault = { ...mismatch, ...diagnosis, alternatives: [...others.values()], thrown };
      return { history, transitions, fault };
    }
    return { history, transitions, fault: undefined };
  } finally {
    await driver.close();
  }
}
