import { ModelError } from '../../base/errors.js';
import { TIME_MODES, type Rules } from './bounds.js';
import type { Deviation } from './controlled-run.js';
import { mix } from './hash.js';
import type { StepRecord } from './step.js';

type Texts = readonly (readonly [name: string, text: string])[];

/** What a replay token holds. */
export interface Token {
  readonly rules: Rules;
  readonly deviations: readonly Deviation[];
  readonly steps: number;
  /** Five bits of the fingerprint at evenly spaced steps, and 20 bits of the last. */
  readonly marks: readonly number[];
  readonly last: number;
  /** The parameters that were set, each with its value as text. */
  readonly parameters: Texts;
  /** Its checksum is right. */
  readonly isIntact: boolean;
}

interface TokenReader {
  readonly next: () => number;
  readonly list: <Item>(length: number, item: () => Item) => Item[];
  readonly hasMore: () => boolean;
  readonly isIntact: boolean;
}

/** A token that is damaged, too new, or made for another model. */
export class ReplayError extends ModelError {
  override readonly name: string = 'ReplayError';
}

const VERSION = 1;
const MOST_MARKS = 24;
const CHECK_DIGITS = 3;
/** A bit of the first number, above those of the time mode. */
const HAS_RETRIES = 4;
const IS_STUCK = 8;
/** The first number of a token of `explore`. It is no time mode. */
export const SCENARIO_HEADER = 3;
/** The first 32 digits end a number, and the rest say that more of it follows. */
const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
const COPY_IT = 'Copy the whole token from the output of `procsync check` or `explore`.';

/** The index of the step at which each mark is taken. */
export function markedSteps(steps: number): number[] {
  const count = Math.min(steps, MOST_MARKS);
  return Array.from({ length: count }, (_, i) => Math.ceil(((i + 1) * steps) / count) - 1);
}

export function markOf({ fingerprint }: StepRecord): number {
  return fingerprint & 31;
}

export function lastMarkOf(steps: readonly StepRecord[]): number {
  return (steps.at(-1)?.fingerprint ?? 0) >>> 12;
}

export function encodeToken(
  rules: Rules,
  deviations: readonly Deviation[],
  steps: readonly StepRecord[],
  parameters: Texts,
): string {
  const { stuck } = rules;
  const numbers = [
    // Where there are no long retries, the token is one that every reader of this version takes.
    TIME_MODES.indexOf(rules.time) + (rules.retries ? HAS_RETRIES : 0) + (stuck ? IS_STUCK : 0),
    ...scientific(rules.horizon),
    rules.slowToGiveUp.length,
    ...rules.slowToGiveUp,
    ...(rules.retries ? [rules.retries.length, ...rules.retries.flat()] : []),
    ...(stuck ? [stuck.steps, stuck.roundFrom, stuck.waits.length, ...stuck.waits] : []),
    deviations.length,
    ...deviations.flatMap(([decision, value], i) => [
      decision - (deviations[i - 1]?.[0] ?? 0),
      value,
    ]),
    steps.length,
    ...markedSteps(steps.length).map((index) => markOf(steps[index]!)),
    lastMarkOf(steps),
    ...parameters
      .flat()
      .flatMap((text) => [text.length, ...text.split('').map((unit) => unit.charCodeAt(0))]),
  ];
  return sealToken(numbers);
}

export function sealToken(numbers: readonly number[]): string {
  const body = numbers.map(spell).join('');
  return `ps${VERSION}.${body}${checksumOf(body)}`;
}

/** Reads the numbers of a token, one after another. */
export function openToken(text: string): TokenReader {
  const [, version, digits = ''] =
    /^['"`]?ps(\d+)\.([\w-]+)['"`.]?$/.exec(String(text).replaceAll(/\s/g, '')) ?? [];
  if (version === undefined) throw new ReplayError('This is not a replay token.', COPY_IT);
  if (Number(version) > VERSION) {
    const problem = `The token has format version ${version}, and this procsync reads up to version ${VERSION}.`;
    throw new ReplayError(problem, 'Update procsync.');
  }
  const body = digits.slice(0, -CHECK_DIGITS);
  let at = 0;
  const next = (): number => {
    for (let value = 0, scale = 1; ; scale *= 32) {
      const digit = DIGITS.indexOf(body[at++] ?? '?');
      if (digit < 0 || scale > 2 ** 55)
        throw damaged('it ends too early, so it parts from the model before step 1');
      value += (digit & 31) * scale;
      if (digit < 32) return value;
    }
  };
  const list = <Item>(length: number, item: () => Item): Item[] =>
    Array.from({ length: Math.min(length, body.length) }, item);
  const isIntact = digits.endsWith(checksumOf(body));
  return { next, list, isIntact, hasMore: () => at < body.length };
}

export function decodeToken(text: string): Token {
  const { next, list, isIntact, hasMore } = openToken(text);
  const header = next();
  if (header === SCENARIO_HEADER && isIntact) {
    throw new ReplayError(
      'This token comes from `explore`, and names a schedule of a scenario.',
      'Give it to replay(scenario, token).',
    );
  }
  const time = TIME_MODES[header & ~(HAS_RETRIES | IS_STUCK)];
  const horizon = next() * 10 ** next();
  if (!time) throw damaged('its header cannot be read, so it parts from the model before step 1');
  const slowToGiveUp = list(next(), next);
  const retries = header & HAS_RETRIES ? list(next(), () => [next(), next()] as const) : undefined;
  const stuck =
    header & IS_STUCK ? { steps: next(), roundFrom: next(), waits: list(next(), next) } : undefined;
  let decision = 0;
  const deviations = list(next(), (): Deviation => [(decision += next()), next()]);
  const steps = next();
  const marks = markedSteps(steps).map(next);
  const last = next();
  const nextText = (): string => list(next(), () => String.fromCharCode(next())).join('');
  const parameters: [string, string][] = [];
  if (isIntact) while (hasMore()) parameters.push([nextText(), nextText()]);
  return {
    rules: { time, horizon, slowToGiveUp, retries, stuck },
    deviations,
    steps,
    marks,
    last,
    parameters,
    isIntact,
  };
}

export function damaged(how: string): ReplayError {
  return new ReplayError(`The token is damaged: ${how}.`, COPY_IT);
}

function spell(value: number): string {
  return value < 32 ? DIGITS[value]! : DIGITS[32 + (value % 32)]! + spell(Math.floor(value / 32));
}

/** Round times are short as a mantissa and a power of ten. */
function scientific(value: number): [number, number] {
  let [mantissa, exponent] = [value, 0];
  for (; mantissa > 0 && mantissa % 10 === 0; exponent++) mantissa /= 10;
  return [mantissa, exponent];
}

function checksumOf(body: string): string {
  const hash = [...body].reduce((sum, digit) => mix(sum, digit.charCodeAt(0)), 0);
  return Array.from({ length: CHECK_DIGITS }, (_, i) => DIGITS[(hash >>> (5 * i)) & 31]).join('');
}
