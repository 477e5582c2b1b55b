import type { HwiOptions } from '../actors/kernel/hwi.js';
import type { Processor } from '../actors/processor.js';
import type { Body, Call } from '../actors/runtime/call.js';
import type { Site } from '../base/site.js';
import type { CorePlan, Firmware } from './firmware.js';

/** By the body of a thread: the function that it calls, and with what if that is always the same. */
export const entryOfBody = new WeakMap<
  Body,
  { pointer: number; args: readonly number[] | undefined }
>();

/**
 * One core's program in one run, as the calls that it makes have it. All that it keeps is in the
 * store, and each method is `recorded`, so a call that is run again after an undo learns the same.
 */
export interface Program {
  readonly cpu: Processor;
  readonly plan: CorePlan;
  readonly firmware: Firmware;
  readonly memory: Memory;
  readonly objects: Objects;
  /** Of the call that is being made. */
  readonly site: Site | undefined;
  /** The variable that takes the result of that call, or the field. */
  readonly assigned: string | undefined;
  /** The function or the variable at an address: `count`, or for a place within it `rings+8`. */
  nameOfFunction(pointer: number): string;
  nameOfVariable(address: number): string | undefined;
  /** The pointer to a function with external linkage, or the address of such a variable. */
  addressOf(symbol: string): number | undefined;
  /** Reads or writes for the C code, wherever the bytes lie. Where threads share them, that is a step, or for a copy several. */
  read(address: number, size: number, isCopy?: boolean): Call<Uint8Array>;
  write(address: number, bytes: Uint8Array, isCopy?: boolean): Call;
  readText(address: number): Call<string>;
  /** The bytes of a text, without its 0, and at most so many. */
  readString(address: number, most?: number): Call<Uint8Array>;
  /** The body of a thread that calls a function. Only a task has a `stack`; the rest share one. */
  body(pointer: number, args: readonly number[], stack?: Stack): Body;
  /** Calls a function from the running thread, and gives its result. */
  invoke(pointer: number, args: readonly number[]): Call<number>;
  /** With no `size`, the task has the script's default. */
  newStack(size: number | undefined): Stack;
  freeStack(stack: Stack): void;
  /** When `--interrupt` has a Hwi come. Call it for each Hwi that is made. */
  arrivalsOf(hwi: { name: string; intNum: number | undefined; pointer: number }): HwiOptions;
  /** The text need not be a whole line. */
  print(text: string): void;
  /** Plain data of a module's own, such as a flag or a hook. Give `set` a new value, not a changed one. */
  get<Value>(key: string): Value | undefined;
  set(key: string, value: unknown): void;
}

/** Its lowest address. */
export type Stack = number;

/** The core's own memory. No access here is a step, and one to no valid address is a finding. */
export interface Memory {
  bytes(address: number, size: number): Uint8Array;
  setBytes(address: number, bytes: Uint8Array): void;
  word(address: number): number;
  setWord(address: number, value: number): void;
  text(address: number): string;
  /** Sets addresses aside, as for a heap. None of them is valid until it is opened. */
  reserve(size: number, align: number): number;
  release(address: number): void;
  /** Makes a block valid. `name` is what a finding calls it. Within a variable, this does nothing. */
  open(address: number, size: number, name: string): void;
  /** From now on, an access to it is a use after free. */
  close(address: number): void;
}

/** A type of handle in C, as TI's module names it, and what is kept for each object of that type. */
export interface HandleType<Kept> {
  readonly module: string;
  /** Only for the type checker. */
  readonly kept?: Kept;
}

/** The kernel's objects, by their handles. What is kept for one is plain data and our own handles. */
export interface Objects {
  /** Gives its handle. That is `at` for an object that is constructed, or that the script names. */
  add<Kept>(type: HandleType<Kept>, kept: Kept, at?: number): number;
  /** A handle that is null, deleted or of another type is a finding. */
  get<Kept>(type: HandleType<Kept>, handle: number): Kept;
  find<Kept>(type: HandleType<Kept>, handle: number): Kept | undefined;
  update<Kept>(type: HandleType<Kept>, handle: number, kept: Kept): void;
  remove(type: HandleType<unknown>, handle: number): void;
  /** The handle of the first that passes the test, or 0. */
  handleOf<Kept>(type: HandleType<Kept>, test: (kept: Kept) => boolean): number;
  /** The first of the wanted names that there is, with a number if it is taken. */
  nameFor(...wanted: readonly (string | undefined)[]): string;
}
