import {
  damaged,
  markedSteps,
  openToken,
  ReplayError,
  SCENARIO_HEADER,
  sealToken,
} from '../search/token.js';
import type { Plan } from './plan.js';
import type { Run } from './run.js';

/** What the replay token of a scenario holds. */
export interface ScenarioToken {
  readonly plan: Plan;
  /** How many fingerprints the run had, and ten bits of some that are evenly spaced. */
  readonly length: number;
  readonly marks: readonly number[];
}

const LONGEST_PLAN = 100_000_000;

export function encodeScenarioToken({ plan, fingerprints }: Run): string {
  const { moves, lateness, choices } = plan;
  const answers = [moves, lateness, choices].flatMap(packed);
  const { length } = fingerprints;
  return sealToken([SCENARIO_HEADER, ...answers, length, ...marksOf(fingerprints, length)]);
}

export function decodeScenarioToken(text: string): ScenarioToken {
  const { next, list, isIntact } = openToken(text);
  if (!isIntact) throw damaged('its checksum is wrong');
  if (next() !== SCENARIO_HEADER) {
    throw new ReplayError(
      'This token comes from `check`, and names a schedule of a system.',
      'Give it to replay(system, token), or to `procsync run --replay`.',
    );
  }
  const unpack = (): number[] =>
    list(next(), () => [next(), next()] as const).flatMap(([answer, count]) => {
      if (count > LONGEST_PLAN) throw damaged('it has more steps than any schedule');
      return Array<number>(count).fill(answer);
    });
  const plan = { moves: unpack(), lateness: unpack(), choices: unpack() };
  const length = next();
  return { plan, length, marks: markedSteps(length).map(next) };
}

/** The step by which a run has parted from the one that gave the token, if it has. */
export function partingFrom({ length, marks }: ScenarioToken, run: Run): number | undefined {
  const ours = marksOf(run.fingerprints, length);
  const at = ours.findIndex((mark, i) => mark !== marks[i]);
  return at < 0 ? undefined : markedSteps(length)[at];
}

function marksOf(fingerprints: readonly number[], length: number): number[] {
  return markedSteps(length).map((step) =>
    step < fingerprints.length ? fingerprints[step]! & 1023 : -1,
  );
}

/** Each answer with how often it comes in a row, up to the last that is not the default. */
function packed(answers: readonly number[]): number[] {
  const rows: [answer: number, count: number][] = [];
  for (const answer of answers.slice(0, answers.findLastIndex((each) => each > 0) + 1)) {
    const last = rows.at(-1);
    if (last?.[0] === answer) last[1]++;
    else rows.push([answer, 1]);
  }
  return [rows.length, ...rows.flat()];
}
