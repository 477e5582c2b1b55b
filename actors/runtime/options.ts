import { listOf, ModelError, show } from '../../base/errors.js';
import { FINDING_KINDS } from '../../base/finding-kinds.js';
import { SEVERITIES, type FindingRules } from '../../streams/finding.js';
import { suggest } from '../../base/nearest.js';

/** What every object's options may have. */
export interface ObjectOptions {
  /** Changes the severity of findings about this object: `{ 'absorbed-post': 'allow' }`. */
  readonly findings?: FindingRules;
}

export const MAX_NAME = 200;

export function checkName(name: unknown, kind: string): string {
  if (typeof name === 'string' && name.trim() !== '' && name.length <= MAX_NAME) return name;
  throw new ModelError(
    `${show(name)} is not a name for ${/^[aeiou]/i.test(kind) ? 'an' : 'a'} ${kind}.`,
    `Give its name as a text of 1 to ${MAX_NAME} characters.`,
  );
}

/** Refuses options that are not an object, or that have a key other than `known`. */
export function checkOptions<Options extends object>(
  options: Options,
  known: readonly (keyof Options & string)[],
  owner: string,
): Options {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new ModelError(
      `The options of ${owner} are ${show(options)}.`,
      `Give an object with any of ${listOf(known, 'or')}.`,
    );
  }
  for (const key in options) {
    if (!known.includes(key)) {
      throw new ModelError(`${owner} has no option ${show(key)}.`, suggest(key, known));
    }
  }
  if ('findings' in options) checkRules(options.findings, owner);
  return options;
}

export function oneOf<const Word extends string>(
  word: unknown,
  words: readonly Word[],
  what: string,
): Word {
  if (words.includes(word as Word)) return word as Word;
  throw new ModelError(`${show(word)} is not valid as ${what}.`, suggest(String(word), words));
}

export function wholeNumber(value: unknown, least: number, most: number, what: string): number {
  if (isWholeIn(value, least, most)) return value;
  throw new ModelError(
    `${show(value)} is not valid as ${what}.`,
    `Use a whole number from ${least} to ${most}.`,
  );
}

export function powerOf2(value: unknown, least: number, most: number, what: string): number {
  const size = wholeNumber(value, least, most, what);
  if ((size & (size - 1)) === 0) return size;
  throw new ModelError(`${size} is not valid as ${what}.`, 'Use a power of 2, such as 128.');
}

export function isWholeIn(value: unknown, least: number, most: number): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most;
}

export function flag(value: unknown, what: string): boolean {
  if (typeof value === 'boolean') return value;
  throw new ModelError(`${show(value)} is not valid as ${what}.`, 'Use true or false.');
}

/** A 32-bit word, whether written signed (`~0`) or not. */
export function word(value: unknown, what: string): number {
  return wholeNumber(value, -0x8000_0000, 0xffff_ffff, what) >>> 0;
}

export function checkKey(key: unknown, owner: string): void {
  if (Number.isInteger(key)) return;
  throw new ModelError(
    `${show(key)} is not a key of ${owner}.`,
    'Pass back the number that the matching call gave: const key = yield* gate.enter().',
  );
}

function checkRules(rules: unknown, owner: string): void {
  if (rules === undefined) return;
  if (typeof rules !== 'object' || rules === null) {
    throw new ModelError(
      `The findings option of ${owner} is ${show(rules)}.`,
      "Give a severity for each kind, as in { 'absorbed-post': 'allow' }.",
    );
  }
  for (const [kind, severity] of Object.entries(rules)) {
    oneOf(kind, Object.keys(FINDING_KINDS), 'a kind of finding');
    oneOf(severity, [...SEVERITIES, 'allow'], `the severity of ${kind}`);
  }
}
