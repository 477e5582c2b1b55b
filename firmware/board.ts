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
    const { result, choose, driver } = checkOptions(
      options,
      ['result', 'choose', 'duration', 'driver'],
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
