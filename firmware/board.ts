import type { DriverOptions } from '../actors/kernel/driver.js';
import type { Length } from '../actors/kernel/lengths.js';
import { checkOptions } from '../actors/runtime/options.js';
import { ModelError, show } from '../base/errors.js';

/** What a function with no body does. By default it gives 0 at once. */
export interface StubOptions {
  readonly result?: number | boolean;
  /** It gives one of these. `run` picks from its seed, and `check` tries each. */
  readonly choose?: readonly (number | boolean)[];
  /** It keeps the CPU for so long: a length, a range or a list, as for `work`. */
  readonly duration?: Length;
  /** The calling task blocks until the device's interrupt. Functions that give one `name` take turns. */
  readonly driver?: Omit<DriverOptions<number | boolean>, 'results'> & {
    readonly name?: string;
    /** Cancels a transfer, which then gives `onTimeout`, or 0. */
    readonly timeout?: string;
    readonly onTimeout?: number | boolean;
  };
  /** Some time later an interrupt calls a function of the program, as a driver in callback mode does. */
  readonly callback?: CallbackOptions;
  /** The callback of this name no longer comes. */
  readonly cancels?: string;
}

export interface CallbackOptions {
  /** Its name in C. */
  readonly function: string;
  /** A length, a range or a list, as for `work`. */
  readonly after: Length;
  /** Its arguments, from those of the stub's latest call. By default they are the same. */
  readonly args?: (...given: number[]) => readonly (number | boolean)[];
}

/** By the function's name in C. */
export type Board = Readonly<Record<string, StubOptions>>;

/**
 * Says what the stubs of a program in C do. Make it the default export of `procsync.board.ts`.
 *
 * @example
 * export default defineBoard({
 *   UART_open: { result: 1 },
 *   GPIO_read: { choose: [0, 1] },
 *   I2C_transfer: { driver: { duration: '400us' }, choose: [true, false] },
 * });
 */
export function defineBoard(board: Board): Board {
  if (Object.prototype.toString.call(board) !== '[object Object]') {
    throw new ModelError(
      `The board is ${show(board)}.`,
      'Export it as: export default defineBoard({ UART_open: { result: 1 } }).',
    );
  }
  for (const [name, options] of Object.entries(board)) {
    const { result, choose, driver, callback, cancels } = checkOptions(
      options,
      ['result', 'choose', 'duration', 'driver', 'callback', 'cancels'],
      `the stub ${name}`,
    );
    if (
      choose !== undefined &&
      (result !== undefined || !Array.isArray(choose) || choose.length === 0)
    ) {
      throw new ModelError(
        `The choose of the stub ${name} is not valid.`,
        'Give it a list of results, in place of a result: { choose: [0, 1] }.',
      );
    }
    if (callback !== undefined) checkCallback(callback, `the callback of the stub ${name}`);
    if (cancels !== undefined && !callbacksOf(board).includes(cancels)) {
      throw new ModelError(
        `The stub ${name} cancels ${show(cancels)}, which is the callback of no stub.`,
        "Give the name of a callback's function.",
      );
    }
    const wrong = [result ?? 0, driver?.onTimeout ?? 0, ...(choose ?? [])].find(
      (value) => typeof value !== 'boolean' && !Number.isFinite(value),
    );
    if (wrong !== undefined)
      throw new ModelError(
        `The stub ${name} cannot give ${show(wrong)}.`,
        'Give a number, true or false.',
      );
  }
  return board;
}

/** The names of the functions that its stubs call back. */
export function callbacksOf(board: Board): string[] {
  return Object.values(board).flatMap((options) => options?.callback?.function ?? []);
}

function checkCallback(callback: CallbackOptions, owner: string): void {
  const {
    function: name,
    after,
    args,
  } = checkOptions(callback, ['function', 'after', 'args'], owner);
  if (typeof name === 'string' && after !== undefined && (!args || typeof args === 'function'))
    return;
  throw new ModelError(
    `${show(callback)} is not valid as ${owner}.`,
    "Give a name and a delay: { function: 'onDone', after: '300us' }. Its args, if any, is a function.",
  );
}
