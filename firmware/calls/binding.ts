import type { Call } from '../../actors/runtime/call.js';
import type { Program } from '../program.js';

/** An integer of up to 32 bits or a pointer is a signed 32-bit number, and one of 64 bits a `bigint`. */
export type Argument = number | bigint;

export type Result = number | boolean | void;

/**
 * A function that C calls and that has no body in C. It may be run again after an undo, so it learns
 * and changes things only through its program, through calls and through `recorded`.
 */
export type Binding = (program: Program, ...args: number[]) => Result | Call<Result>;

/** By their names in C. A variadic one takes `Argument`s. */
export type Bindings = Readonly<Record<string, Binding>>;
