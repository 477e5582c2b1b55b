import { oracleOf, type Made, type Move, type Spec } from './oracles.js';

export type { Spec };

/** A call, its result, and the index of the step during which that result comes. */
interface Step extends Made {
  doneAt: number;
}

/** Plain data, so that it can be sent to a worker. It ends with nobody waiting or holding. */
export interface Scenario {
  readonly spec: Spec;
  readonly steps: Step[];
}

/** What a platform does not promise. */
export interface Limits {
  /** 1 for an object that serves its waiters in no fixed order. The default is 2. */
  readonly waiters?: number;
  /** TI's gates have no timeout. */
  readonly noGateTimeouts?: boolean;
  readonly noPriorities?: boolean;
}

export const SPECS: readonly Spec[] = [
  { kind: 'semaphore', mode: 'counting', count: 1 },
  { kind: 'semaphore', mode: 'binary', count: 0 },
  { kind: 'semaphore', mode: 'countingPriority', count: 0 },
  { kind: 'gateMutex' },
  { kind: 'gateMutexPri' },
  { kind: 'event' },
  { kind: 'mailbox', capacity: 2 },
];

function play(spec: Spec, moves: readonly Move[]) {
  const oracle = oracleOf(spec);
  const steps: Step[] = [];
  const make = (move: Move) => {
    const step = { caller: steps.length, ...move, doneAt: -1 };
    steps.push(step);
    oracle.make(step);
    if (step.wait === 'brief' && !('result' in step)) oracle.withdraw(step);
    for (const each of steps)
      if (each.doneAt < 0 && 'result' in each) each.doneAt = steps.length - 1;
  };
  moves.forEach(make);
  return { oracle, steps, make };
}

/** One scenario for each call in each situation that the statechart can reach, by a shortest way. */
export function scenariosOf(spec: Spec, limits: Limits = {}): Scenario[] {
  const { waiters = 2, noGateTimeouts, noPriorities } = limits;
  const isAllowed = ({ call, wait, priority }: Move) =>
    !(noGateTimeouts && call === 'enter' && wait === 'brief') && !(noPriorities && priority);
  const scenarios: Scenario[] = [];
  const seen = new Set<string>();
  const paths: Move[][] = [[]];
  for (const path of paths) {
    for (const move of play(spec, path).oracle.moves.filter(isAllowed)) {
      const { oracle, steps, make } = play(spec, [...path, move]);
      if (oracle.waiters.length > waiters) continue;
      const key = JSON.stringify([oracle.key, oracle.waiters.map(({ priority }) => priority)]);
      if (!seen.has(key)) paths.push([...path, move]);
      seen.add(key);
      while (oracle.isBusy) make(oracle.moves[0]);
      // Polls at the end show whatever the last call left stored.
      const poll = oracle.moves.findLast(({ call, wait }) => call === 'pend' && wait === 'poll');
      if (poll) [poll, poll].forEach(make);
      scenarios.push({ spec, steps });
    }
  }
  return scenarios;
}

export function titleOf({ steps }: Scenario): string {
  const words = ({ call, wait, args = [], priority }: Step) =>
    `${call}(${[...args, wait, priority && 'urgent'].filter((each) => each !== undefined).join(' ')})`;
  return steps.map(words).join(' ');
}
