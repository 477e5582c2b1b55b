import type { EventOf } from '../../streams/events.js';
import { playTurn, replayed, waysOf, type Way } from './history.js';
import type { Action, Diagnosis, Mismatch, Model, Oracle, Outcome } from './model.js';
import { Observer, type Patience } from './observer.js';
import type { Plan } from './paths.js';

interface Fault<Act extends Action> extends Mismatch<Act>, Diagnosis {
  /** What else would have been right. */
  readonly alternatives: readonly Outcome[];
  readonly thrown: unknown;
}

export interface PathRun<Act extends Action> {
  /** The steps that went as they should. */
  readonly history: readonly Way<Act>[];
  readonly transitions: readonly EventOf<'transition'>[];
  readonly fault: Fault<Act> | undefined;
}

const TROUBLES = {
  exception: 'A call threw, although it was a proper one to make.',
  'no-answer': 'A call that has nothing to wait for did not return. If it is slow, raise timeout.',
};

/** Takes our actors and a fresh implementation along one path. Impossible steps are left out. */
export async function runPath<Act extends Action>(
  model: Model<Act>,
  plan: Plan<Act>,
  patience: Patience,
): Promise<PathRun<Act>> {
  const history: Way<Act>[] = [];
  let transitions: EventOf<'transition'>[] = [];
  const catchUp = (): Oracle<Act> => {
    const fresh = model.open();
    transitions = [];
    fresh.bus.on('transition', (event) => transitions.push(event));
    return replayed(fresh, history);
  };
  const spell = (outcome: Outcome): string => (model.arrange?.(outcome) ?? outcome).join('\n');
  const observer = new Observer(patience);
  const driver = await model.drive(observer);
  let oracle = catchUp();
  try {
    for (const step of plan(() => oracle)) {
      if (!oracle.allows(step)) continue;
      const expected = playTurn(oracle, { step, choices: [] });
      for (const action of step) driver.perform(action);
      let actual = await observer.outcome(0);
      if (spell(actual) === spell(expected)) {
        history.push({ step, choices: [], outcome: actual });
        continue;
      }
      const ways = waysOf(model, history, step);
      const missing = Math.min(...ways.map(({ outcome }) => outcome.length)) - actual.length;
      if (missing > 0 && !observer.trouble)
        actual = [...actual, ...(await observer.outcome(missing))];
      const way = ways.find(({ outcome }) => spell(outcome) === spell(actual));
      if (way) {
        history.push(way);
        oracle = catchUp();
        continue;
      }
      const { trouble, thrown } = observer;
      const mismatch = { path: [...history.map((turn) => turn.step), step], expected, actual };
      const others = new Map(ways.map(({ outcome }) => [spell(outcome), outcome]));
      others.delete(spell(expected));
      const diagnosis = trouble
        ? { kind: trouble, message: TROUBLES[trouble] }
        : model.diagnose(mismatch);
      const fault = { ...mismatch, ...diagnosis, alternatives: [...others.values()], thrown };
      return { history, transitions, fault };
    }
    return { history, transitions, fault: undefined };
  } finally {
    await driver.close();
  }
}
