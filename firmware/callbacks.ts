import type { Hwi, HwiOptions } from '../actors/kernel/hwi.js';
import { sendStep, type Call } from '../actors/runtime/call.js';
import { recorded } from '../actors/runtime/history.js';
import { named } from '../base/digest.js';
import { listOf, ModelError, show } from '../base/errors.js';
import { callbacksOf, type Board, type CallbackOptions } from './board.js';
import type { Firmware } from './firmware.js';
import type { Interrupts } from './interrupts.js';
import type { LinkedImage } from './linked.js';
import { entryOfBody, type Program } from './program.js';

/** Makes a Hwi of a function that hardware or a driver would call, if `--interrupt` or the board says when. */
export class Callbacks {
  /** By the name of the function. */
  private readonly hwis = new Map<string, Hwi>();

  constructor(
    private readonly program: Program,
    private readonly linked: LinkedImage,
    private readonly board: Board,
  ) {}

  /** Call it once the script's Hwis have taken their interrupts. */
  declare(interrupts: Interrupts): void {
    const ofBoard = callbacksOf(this.board);
    for (const [pointer, index] of this.linked.functions) {
      const { name, isHandler } = this.linked.image.functions[index]!;
      const isRaised = isHandler && interrupts.lacksHwi(name);
      if (!isRaised && !ofBoard.includes(name)) continue;
      const hwi = { name: this.program.objects.nameFor(name), intNum: undefined, pointer };
      const arrivals = isRaised ? this.program.arrivalsOf(hwi) : {};
      this.hwis.set(name, this.declareHwi(hwi.name, pointer, arrivals));
    }
  }

  isDriven(name: string): boolean {
    return this.hwis.has(name);
  }

  /** The ids of the Hwis that these functions raise, by the stubs that they call. */
  raisedBy(functions: readonly number[]): string[] {
    if (this.hwis.size === 0) return [];
    return this.linked.points
      .filter((point) => functions.includes(point.function))
      .flatMap(({ callee }) => this.hwiOf(this.board[callee]?.callback?.function)?.id ?? []);
  }

  /** `given` are the arguments of the stub. */
  *start({ function: name, after, args }: CallbackOptions, given: readonly number[]): Call {
    const hwi = this.hwiOf(name);
    if (!hwi) return;
    this.program.set(
      hwi.id,
      recorded(() => numbersOf(args ? args(...given) : given, name)),
    );
    yield* hwi.post({ after });
  }

  *cancel(name: string): Call {
    const hwi = this.hwiOf(name);
    if (!hwi) return;
    yield* sendStep(hwi.ref, { type: 'cancelRaises' });
    yield* hwi.clearInterrupt();
  }

  private hwiOf(name: string | undefined): Hwi | undefined {
    return this.hwis.get(name ?? '');
  }

  private declareHwi(name: string, pointer: number, arrivals: HwiOptions): Hwi {
    const { program } = this;
    const id = `${program.cpu.id}.${name}`;
    const body = named(
      () => program.invoke(pointer, program.get<number[]>(id) ?? []),
      `the callback ${id}`,
    );
    entryOfBody.set(body, { pointer, args: undefined });
    return program.cpu.hwi(name, arrivals, body);
  }
}

/** Names the functions whose addresses go to a stub, and that neither a flag nor the board calls. */
export function describeUncalled({ images, interrupts }: Firmware, board: Board): string[] {
  const called = [...callbacksOf(board), ...interrupts.map(({ hwi }) => hwi)];
  const names = images
    .flatMap(({ functions }) => functions)
    .flatMap(({ name, isHandler, isReached }) => (isHandler && isReached ? name : []))
    .filter((name) => !called.includes(name));
  if (names.length === 0) return [];
  return [
    `No driver or hardware calls back ${listOf([...new Set(names)], 'or')}. To have that happen, give --interrupt ${names[0]}=1ms, or give a stub a callback in a board file.`,
  ];
}

function numbersOf(args: unknown, name: string): number[] {
  const isValid = (each: unknown): boolean => /^(number|boolean|bigint)$/.test(typeof each);
  if (Array.isArray(args) && args.every(isValid)) return args.map(Number);
  throw new ModelError(
    `The args of the callback ${name} gave ${show(args)}.`,
    'Give a list of numbers, as in (handle, transaction) => [handle, transaction, true].',
  );
}
