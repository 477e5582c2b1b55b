import type { Call } from '../../actors/runtime/call.js';
import type { Program } from '../program.js';
import type { Binding } from './binding.js';
import {
  bytesOf,
  decoded,
  format,
  inVaList,
  listed,
  type Arguments,
  type Dialect,
} from './format.js';

/** The bindings of one family, by the names that the C library has for them. */
export type Printers = Record<
  'printf' | 'vprintf' | 'sprintf' | 'vsprintf' | 'snprintf' | 'vsnprintf' | 'putchar',
  Binding
>;

export function printersOf(dialect: Dialect): Printers {
  function* show(program: Program, pattern: number, args: Arguments): Call<number> {
    return print(program, yield* format(program, dialect, pattern, args));
  }
  function* store(
    program: Program,
    buffer: number,
    size: number,
    pattern: number,
    args: Arguments,
  ): Call<number> {
    const text = yield* format(program, dialect, pattern, args);
    if (size > 0) yield* program.write(buffer, bytesOf(`${text.slice(0, size - 1)}\0`));
    return text.length;
  }
  return {
    printf: (program, pattern, ...args) => show(program, pattern, listed(args)),
    vprintf: (program, pattern, list) => show(program, pattern, inVaList(program, list)),
    sprintf: (program, buffer, pattern, ...args) =>
      store(program, buffer, Infinity, pattern, listed(args)),
    vsprintf: (program, buffer, pattern, list) =>
      store(program, buffer, Infinity, pattern, inVaList(program, list)),
    snprintf: (program, buffer, size, pattern, ...args) =>
      store(program, buffer, size >>> 0, pattern, listed(args)),
    vsnprintf: (program, buffer, size, pattern, list) =>
      store(program, buffer, size >>> 0, pattern, inVaList(program, list)),
    putchar: (program, byte) => (print(program, String.fromCharCode(byte & 0xff)), byte & 0xff),
  };
}

/** Gives the number of its bytes. */
export function print(program: Program, text: string): number {
  if (text !== '') program.print(decoded(text));
  return text.length;
}

/** One record of a log is one line, whether or not its text ends one. */
export function printLine(program: Program, text: string): void {
  print(program, text.replace(/\r?\n?$/, '\n'));
}
