// The printf family's formats. A text here has one character for each of C's bytes.
import type { Call } from '../../actors/runtime/call.js';
import type { Program } from '../program.js';
import type { Argument } from './binding.js';
import { loadWord } from './instances.js';

/** `xdc` has XDCtools' own conversions. `log` is the same, with every argument a 32-bit word. */
export type Dialect = 'c' | 'xdc' | 'log';

/** Gives the next argument. */
export type Arguments = (type: 'int' | 'long long' | 'double') => Call<Argument>;

interface Conversion {
  readonly flags: string;
  readonly precision: number | undefined;
  readonly length: string;
  readonly letter: string;
}

const CONVERSION = /%([-+ #0]*)(\*|\d+)?(?:\.(\*|\d*))?(hh|ll|[hljztL])?(\$[A-Z]|[^])?/g;
const RADIXES: Readonly<Record<string, number>> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };
const BITS: Readonly<Record<string, number>> = { hh: 8, h: 16, ll: 64, j: 64 };
/** A width or a precision that is not meant, such as one from an argument that is missing. */
const WIDEST = 4096;
/** The most that JavaScript gives. */
const MOST_DIGITS = 100;

export function listed(args: readonly Argument[]): Arguments {
  let next = 0;
  // oxlint-disable-next-line require-yield
  return function* () {
    return args[next++] ?? 0;
  };
}

/** A `va_list` points to the arguments, each of which is aligned to its size. */
export function inVaList(program: Program, address: number): Arguments {
  let next = address;
  return function* (type) {
    if (type === 'int') return (yield* loadWord(program, (next += 4) - 4)) | 0;
    next = ((next + 7) & ~7) + 8;
    const { buffer } = (yield* program.read(next - 8, 8)).slice();
    return (type === 'double' ? new Float64Array(buffer) : new BigInt64Array(buffer))[0]!;
  };
}

/** What the format at `address` gives. */
export function* format(
  program: Program,
  dialect: Dialect,
  address: number,
  next: Arguments,
): Call<string> {
  const pattern = yield* textAt(program, address);
  const int = function* (): Call<number> {
    return Number(yield* next('int')) | 0;
  };
  let [text, end] = ['', 0];
  for (const match of pattern.matchAll(CONVERSION)) {
    const [whole, given = '', wide, precise, length = '', letter = ''] = match;
    const width = wide === '*' ? yield* int() : Number(wide ?? 0);
    const digits = precise === '*' ? yield* int() : Number(precise ?? -1);
    const flags = width < 0 ? `${given}-` : given;
    const precision = digits < 0 ? undefined : Math.min(digits, WIDEST);
    const conversion = { flags, precision, length, letter };
    const converted = (yield* convert(program, dialect, conversion, next)) ?? whole;
    text += pattern.slice(end, match.index) + padded(converted, Math.abs(width), conversion);
    end = match.index + whole.length;
  }
  return text + pattern.slice(end);
}

export function* textAt(program: Program, address: number, most?: number): Call<string> {
  return textOf(yield* program.readString(address, most));
}

export function textOf(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
}

export function bytesOf(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** As a reader sees it. What is not UTF-8 is taken for Latin-1. */
export function decoded(text: string): string {
  const unicode = /[\x80-\xff]/.test(text) ? new TextDecoder().decode(bytesOf(text)) : text;
  return unicode.includes('\ufffd') ? text : unicode;
}

function* convert(
  program: Program,
  dialect: Dialect,
  conversion: Conversion,
  next: Arguments,
): Call<string | undefined> {
  const { letter, length, precision } = conversion;
  if (letter === '%') return '%';
  if (letter in RADIXES)
    return integer(yield* next(BITS[length] === 64 ? 'long long' : 'int'), conversion);
  if (/^[feg]$/i.test(letter)) {
    const given = Number(yield* next(dialect === 'log' ? 'int' : 'double'));
    const value = dialect === 'log' ? new Float32Array(Int32Array.of(given).buffer)[0]! : given;
    return dialect !== 'c' && letter === 'f' ? fourPlaces(value) : float(value, conversion);
  }
  if (!(dialect === 'c' ? /^[cps]$/ : /^([cps]|\$[SF])$/).test(letter)) return undefined;
  const word = Number(yield* next('int')) >>> 0;
  switch (letter) {
    case 'c':
      return String.fromCharCode(word & 0xff);
    case 's':
      return word === 0 ? '(null)' : yield* textAt(program, word, precision);
    case 'p':
      return dialect === 'c' ? word.toString(16) : `@${word.toString(16).padStart(8, '0')}`;
    case '$S':
      return yield* format(program, dialect, word, next);
    default:
      return placeOf(word === 0 ? '' : yield* textAt(program, word), Number(yield* next('int')));
  }
}

/** `%$F`. It leaves out the folders, which differ from one machine to the next. */
export function placeOf(file: string, line: number): string {
  return `${file === '' ? '' : `"${file.replace(/^.*[\\/]/, '')}", `}line ${line}: `;
}

function integer(given: Argument, { flags, precision, length, letter }: Conversion): string {
  const whole =
    typeof given === 'bigint' ? given : BigInt(Number.isFinite(given) ? Math.trunc(given) : 0);
  const isSigned = letter === 'd' || letter === 'i';
  const value = (isSigned ? BigInt.asIntN : BigInt.asUintN)(BITS[length] ?? 32, whole);
  const least =
    precision === 0 && value === 0n ? '' : (value < 0 ? -value : value).toString(RADIXES[letter]);
  const digits = least.padStart(precision ?? 0, '0');
  if (isSigned) return signOf(value < 0, flags) + digits;
  if (letter === 'o') return flags.includes('#') && !digits.startsWith('0') ? `0${digits}` : digits;
  const text = flags.includes('#') && letter !== 'u' && value !== 0n ? `0x${digits}` : digits;
  return letter === 'X' ? text.toUpperCase() : text;
}

function float(value: number, { flags, precision = 6, letter }: Conversion): string {
  const [size, style] = [Math.abs(value), letter.toLowerCase()];
  const digits = Math.min(precision, MOST_DIGITS - 4);
  let text: string;
  if (!Number.isFinite(size)) text = Number.isNaN(size) ? 'nan' : 'inf';
  else if (style === 'g') text = shortest(size, Math.max(1, digits), flags.includes('#'));
  else text = style === 'f' ? fixed(size, digits) : exponential(size, digits);
  const signed = signOf(value < 0 || Object.is(value, -0), flags) + text;
  return letter === style ? signed : signed.toUpperCase();
}

/** `toFixed` has an exponent from 1e21 on. */
function fixed(size: number, places: number): string {
  return size < 1e21 ? size.toFixed(places) : BigInt(size) + (0).toFixed(places).slice(1);
}

function exponential(size: number, places: number): string {
  return size.toExponential(places).replace(/(?<=e.)\d$/, '0$&');
}

function shortest(size: number, digits: number, keepsZeros: boolean): string {
  const exponent = Number(size.toExponential(digits - 1).split('e')[1]);
  const isPlain = exponent >= -4 && exponent < digits;
  const text = isPlain ? fixed(size, digits - 1 - exponent) : exponential(size, digits - 1);
  return keepsZeros || !text.includes('.') ? text : text.replace(/\.?0*(?=e|$)/, '');
}

/** XDCtools' `%f` cuts a number off after four places, whatever the precision. */
function fourPlaces(value: number): string {
  const [whole, fraction] = [Math.trunc(Math.abs(value)), Math.trunc((Math.abs(value) % 1) * 1e4)];
  return `${signOf(value < 0, '')}${whole}.${String(fraction).padStart(4, '0')}`;
}

function signOf(isNegative: boolean, flags: string): string {
  return isNegative ? '-' : (['+', ' '].find((sign) => flags.includes(sign)) ?? '');
}

function padded(text: string, given: number, { flags, precision, letter }: Conversion): string {
  const width = Math.min(given, WIDEST);
  if (flags.includes('-')) return text.padEnd(width);
  const takesZeros = letter in RADIXES ? precision === undefined : /^[feg]$/i.test(letter);
  if (!takesZeros || !flags.includes('0')) return text.padStart(width);
  const [prefix] = /^[-+ ]?(0x)?/i.exec(text)!;
  return prefix + text.slice(prefix.length).padStart(width - prefix.length, '0');
}
