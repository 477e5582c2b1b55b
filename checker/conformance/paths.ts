import { fromTransition } from 'xstate';
import { getShortestPaths } from 'xstate/graph';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import { ModelError } from '../../base/errors.js';
import { grouped } from '../../streams/report/text.js';
import { replayed, type ChosenStep } from './history.js';
import { labelOf, type Action, type Model, type Oracle, type ActionBatch } from './model.js';

/** The steps of one path. It may look at the oracle, which has played the steps so far. */
export type Plan<Act extends Action> = (oracle: () => Oracle<Act>) => Iterable<ActionBatch<Act>>;

interface Situation<Act extends Action> {
  readonly history: readonly ChosenStep<Act>[];
  readonly key: string;
  readonly next: readonly ActionBatch<Act>[];
}

interface StepEvent<Act extends Action> {
  readonly type: string;
  readonly step: ActionBatch<Act>;
}

const MOST_EDGES = 30_000;
const WALK_LENGTH = 40;

/** For each situation of the model and each step out of it, a shortest path that ends so. */
export function tour<Act extends Action>(model: Model<Act>): ActionBatch<Act>[][] {
  let edges = 0;
  const situationAfter = (history: readonly ChosenStep<Act>[]): Situation<Act> => {
    if (++edges > MOST_EDGES) throw tooLarge(model.title);
    const oracle = replayed(model.open(), history);
    return { history, key: oracle.key, next: oracle.next() };
  };
  const composed = fromTransition(
    ({ history }: Situation<Act>, { step }: StepEvent<Act>) =>
      situationAfter([...history, { step, choices: [] }]),
    situationAfter([]),
  );
  const shortest = getShortestPaths(composed, {
    events: ({ context }) => context.next.map((step) => ({ type: labelOf(step), step })),
    serializeState: ({ context }) => context.key,
    serializeEvent: ({ type }) => type,
  });
  return shortest
    .flatMap(({ state: { context } }) => {
      const way = context.history.map(({ step }) => step);
      return context.next.map((step) => [...way, step]);
    })
    .sort((a, b) => a.flat().length - b.flat().length);
}

/** A path, and then the steps that show what it has left behind. */
export function probed<Act extends Action>(model: Model<Act>, plan: Plan<Act>): Plan<Act> {
  return function* (oracle) {
    yield* plan(oracle);
    yield* model.probe(oracle);
  };
}

/** A long random path, for faults that depend on more than the model's own state. */
export function walk<Act extends Action>(seed: number): Plan<Act> {
  return function* (oracle) {
    const chooser = new SeededChooser(seed);
    for (let i = 0; i < WALK_LENGTH; i++) {
      const steps = oracle().next();
      if (steps.length > 0) yield steps[chooser.pick(steps.length)]!;
    }
  };
}

function tooLarge(title: string): ModelError {
  return new ModelError(
    `The model of this ${title} has more than ${grouped(MOST_EDGES)} steps to try.`,
    'Use fewer clients or a smaller size: faults show in small cases too.',
  );
}
