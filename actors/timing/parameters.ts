import { listOf, ModelError, show } from '../../base/errors.js';
import { nearest } from '../../base/nearest.js';
import type { ParameterValue, ParameterValues } from '../../streams/result.js';
import { checkName } from '../runtime/options.js';
import type { Runtime } from '../runtime/runtime.js';

/** A value from a command line or a token, which is read by the type of its parameter's default. */
interface Spelled {
  readonly text: string;
}

export type GivenParameters = Readonly<Record<string, ParameterValue | Spelled>>;

/** The type of a parameter whose default is `Value`: 4 stands for any number. */
export type Widened<Value> = Value extends number
  ? number
  : Value extends string
    ? string
    : boolean;

/** A parameter was set that the model does not have, or to a value of the wrong type. */
export class ParameterError extends ModelError {
  override readonly name: string = 'ParameterError';
}

/** The parameter that lists what a search has learned of a program in C. No model can declare it. */
export const LEARNED = '=';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$|^0x[\da-f]+$/i;
const TYPES: Record<string, string> = {
  number: 'a number',
  string: 'a text',
  boolean: 'true or false',
};

/** Only a run whose model declares a parameter has an entry. */
const valuesOfRun = new WeakMap<Runtime, Map<string, ParameterValue>>();

/** The same system, with some of its parameters set. */
export function withParameters<System extends { readonly parameters?: GivenParameters }>(
  system: System,
  given: GivenParameters | undefined,
): System {
  if (given === undefined) return system;
  if (Object.prototype.toString.call(given) !== '[object Object]') {
    const problem = `The parameters are ${show(given)}.`;
    throw new ParameterError(problem, 'Give a plain object of values, as in { buffers: 8 }.');
  }
  return { ...system, parameters: { ...system?.parameters, ...given } };
}

export function declareParameter(
  runtime: Runtime,
  given: GivenParameters | undefined,
  name: string,
  byDefault: ParameterValue,
): ParameterValue {
  if (/[=\s]/.test(checkName(name, 'parameter'))) {
    const problem = `${show(name)} is not a name that --set could take.`;
    throw new ModelError(problem, "Leave out spaces and '='.");
  }
  if (!isValue(byDefault)) {
    const problem = `The default of the parameter ${show(name)} is ${show(byDefault)}.`;
    throw new ModelError(
      problem,
      'Give a finite number, a text, true or false. That fixes its type.',
    );
  }
  const values = valuesOfRun.get(runtime) ?? new Map<string, ParameterValue>();
  if (values.has(name)) {
    const problem = `The parameter ${show(name)} is declared twice.`;
    throw new ModelError(problem, 'Declare it once, and keep its value in a constant.');
  }
  const setting = given && Object.hasOwn(given, name) ? given[name] : undefined;
  const value = setting === undefined ? byDefault : read(setting, name, byDefault);
  valuesOfRun.set(runtime, values.set(name, value));
  return value;
}

/** Call it once the builder has returned. */
export function refuseUnknownParameters(runtime: Runtime, given: GivenParameters): void {
  const known = [...(valuesOfRun.get(runtime)?.keys() ?? [])];
  const unknown = Object.keys(given).find((name) => !known.includes(name) && name !== LEARNED);
  if (unknown === undefined) return;
  const guess = nearest(unknown, known);
  const others =
    known.length > 0
      ? `It has ${listOf(known.map(show))}.`
      : `It has none. Declare it in the builder: system.parameter(${show(unknown)}, …).`;
  throw new ParameterError(
    `The model has no parameter ${show(unknown)}.`,
    guess ? `Did you mean ${show(guess)}?` : others,
  );
}

/** Each parameter that the model declared, with the value that it had. */
export function parameterValuesOf(runtime: Runtime): ParameterValues {
  return Object.fromEntries(valuesOfRun.get(runtime) ?? []);
}

/** Each name with its value, as a command line would spell it. */
export function spellParameters(given: GivenParameters = {}): [name: string, text: string][] {
  return Object.entries(given)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, isSpelled(value) ? value.text : String(value)]);
}

export function spelledParameters(texts: readonly (readonly [string, string])[]): GivenParameters {
  return Object.fromEntries(texts.map(([name, text]) => [name, { text }]));
}

/** A token carries the parameters, so the list is written short. */
export function withLearned(
  given: GivenParameters | undefined,
  keys: Iterable<number>,
): GivenParameters {
  const sorted = [...keys].sort((a, b) => a - b);
  const text = sorted.map((key, i) => (key - (sorted[i - 1] ?? 0)).toString(36)).join(' ');
  return { ...given, [LEARNED]: text };
}

export function learnedOf(given: GivenParameters | undefined): Set<number> {
  const [, text = ''] = spellParameters(given).find(([name]) => name === LEARNED) ?? [];
  let key = 0;
  return new Set(text.match(/\w+/g)?.map((step) => (key += parseInt(step, 36))));
}

function read(setting: unknown, name: string, byDefault: ParameterValue): ParameterValue {
  const type = typeof byDefault;
  const value = isSpelled(setting) ? parse(setting.text, type) : setting;
  if (typeof value === type && isValue(value)) return value;
  throw new ParameterError(
    `The parameter ${show(name)} cannot be ${show(isSpelled(setting) ? setting.text : setting)}.`,
    `It is ${TYPES[type]}, like its default ${show(byDefault)}.`,
  );
}

function parse(text: string, type: string): unknown {
  if (type === 'string') return text;
  const word = text.trim().toLowerCase().replaceAll('_', '');
  if (type === 'number') return NUMBER.test(word) ? Number(word) : undefined;
  if (word !== 'true' && word !== 'false') return undefined;
  return word === 'true';
}

function isValue(value: unknown): value is ParameterValue {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

function isSpelled(value: unknown): value is Spelled {
  return typeof (value as Partial<Spelled> | null)?.text === 'string';
}
