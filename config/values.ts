import { listOf, show } from '../base/errors.js';
import type { Finding } from '../streams/finding.js';
import { BUILD_FAILS, finding } from './checks/finding.js';
import { NONE, type Setting } from './inventory.js';
import type { Recorded, Value } from './recording.js';

/** Reads the values of one recorded module or instance, each as the type that TI gives it. */
export class Values {
  constructor(
    private readonly recorded: Recorded | undefined,
    /** Takes a finding for each value of the wrong type. */
    private readonly findings: Finding[],
    /** Present if a default cannot be trusted: the unknowns that may have changed it. */
    private readonly doubts?: readonly string[],
  ) {}

  /** `ifNull` is for the IDE, which writes `null` for 0. */
  number(key: string, ifNull: number | null = null): Setting<number> {
    const setting = this.read(key, 'a number', (value) => {
      if (typeof value === 'boolean') return Number(value);
      if (typeof value === 'string' && value.startsWith('&')) return null;
      const number = typeof value === 'string' && value.trim() ? Number(value) : value;
      return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
    });
    return orElse(setting, ifNull);
  }

  /** JavaScript's bit operators make a high address negative. */
  address(key: string): Setting<number> {
    return mapped(this.number(key), (value) => (value < 0 ? value >>> 0 : value));
  }

  flag(key: string): Setting<boolean> {
    return this.read(key, 'true or false', (value) =>
      typeof value === 'object' ? undefined : Boolean(value),
    );
  }

  /** A text, or the name of a module or a function. */
  text(key: string): Setting<string> {
    const written = this.recorded?.values[key];
    const [cause] = key === 'fxn' ? (causesOf(written?.value) ?? []) : [];
    // A function that a module exports, such as Clock.doTick, has no value to ask the user for.
    if (cause && /^(ti|xdc)\./.test(cause)) {
      return { value: cause.split('.').slice(-2).join('_'), site: written!.site };
    }
    return this.read(key, 'a text', (value) => {
      if (typeof value !== 'object')
        return key === 'fxn' ? String(value).replace(/^&/, '') : String(value);
      return 'named' in value ? value.named : undefined;
    });
  }

  /** A value of an enumeration, whose `words` are in the order of TI's numbers. */
  choice<const Word extends string>(
    key: string,
    prefix: string,
    words: readonly Word[],
  ): Setting<Word> {
    const expected = listOf(
      words.map((word) => `${prefix}_${word}`),
      'or',
    );
    return this.read(key, expected, (value) =>
      words.find((word, index) => value === `${prefix}_${word}` || value === index),
    );
  }

  names(key: string): Setting<readonly string[]> {
    return this.read(key, 'a list of names', (value) =>
      Array.isArray(value)
        ? value.map((name) => (typeof name === 'string' ? name : ''))
        : undefined,
    );
  }

  /** The name of another instance. */
  reference(key: string, names: readonly string[]): Setting<string> {
    return this.read(key, 'an instance', (value) =>
      typeof value === 'object' && 'instance' in value ? names[value.instance] : null,
    );
  }

  private read<Type>(
    key: string,
    expected: string,
    convert: (value: NonNullable<Value>) => Type | null | undefined,
  ): Setting<Type> {
    const { value = null, site } = this.recorded?.values[key] ?? {};
    const causes = causesOf(value) ?? (site ? undefined : this.doubts);
    if (causes) return { value: null, site, causes };
    if (value === null) return site ? { value, site } : NONE;
    const converted = convert(value);
    if (converted !== undefined) return { value: converted, site };
    const name = `${this.recorded!.module.split('.').at(-1)}'s ${key.replace('$', '')}`;
    const message = `${name} is ${show(value)}. ${BUILD_FAILS}`;
    this.findings.push(finding('bad-setting', [site], message, `Give ${expected}.`));
    return { value: null, site, causes: [] };
  }
}

export function mapped<From, To>(
  setting: Setting<From>,
  change: (value: From) => To | null,
): Setting<To> {
  return { ...setting, value: setting.value === null ? null : change(setting.value) };
}

/** `setting`, or `value` if it is known to have none. */
export function orElse<Type>(setting: Setting<Type>, value: Type | null): Setting<Type> {
  return setting.value === null && !setting.causes ? { ...setting, value } : setting;
}

export function fixed<Type>(value: Type): Setting<Type> {
  return { value };
}

function causesOf(value: Value | undefined): readonly string[] | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if ('unknown' in value) return value.unknown;
  const parts = Array.isArray(value)
    ? value.map(causesOf).filter((each) => each !== undefined)
    : [];
  return parts.length > 0 ? parts.flat() : undefined;
}
