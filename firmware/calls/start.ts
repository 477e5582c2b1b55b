// How a program starts, and how it ends.
import { currentThread, step, type Call } from '../../actors/runtime/call.js';
import { MisuseError, UNCHECKED } from '../../base/errors.js';
import type { Program } from '../program.js';
import { functionsFor } from '../script-addresses.js';

const HANDLERS = 'exit handlers';

/** The body of a processor's main. */
export function* mainOf(program: Program): Call {
  for (const pointer of functionsFor(program, 'startUp')) yield* program.invoke(pointer, []);
  const status = yield* program.invoke(program.addressOf('procsync_main')!, [0, 0]);
  if (program.plan.options.kernel !== 'DSP/BIOS') yield* exit(program, status);
}

/** `BIOS_start`, which does not return. */
export function* startKernel(program: Program): Call {
  const { id, context } = currentThread('BIOS_start');
  if (context !== 'main') {
    const problem = `${id} called BIOS_start, but the kernel has started.`;
    throw new MisuseError(UNCHECKED, problem, 'Call it once, at the end of main.');
  }
  for (const pointer of functionsFor(program, 'start')) yield* program.invoke(pointer, []);
  yield* step('changes', (thread) => thread.abandon());
}

export function atExit(program: Program, pointer: number): boolean {
  program.set(HANDLERS, [...handlersOf(program), pointer]);
  return true;
}

/** Runs the handlers, the latest first, and ends the program. One that exits does not run again. */
export function* exit(program: Program, status: number): Call {
  for (let left = handlersOf(program); left.length > 0; left = handlersOf(program)) {
    program.set(HANDLERS, left.slice(0, -1));
    yield* program.invoke(left.at(-1)!, [status]);
  }
  yield* program.cpu.bios.exit(status | 0);
}

/** `call` is the function that gave up. */
export function aborted(call: string, message: string = ''): MisuseError {
  const reason =
    message.trim() === '' ? '.' : `: ${message.trim().replace(/[.!]?$/, (end) => end || '.')}`;
  const problem = `${currentThread(call).id} called ${call}${reason}`;
  return new MisuseError(UNCHECKED, problem, 'Remove what made it give up.', 'abort');
}

function handlersOf(program: Program): readonly number[] {
  return program.get(HANDLERS) ?? functionsFor(program, 'exit');
}
