import { currentThread, type Call } from '../../../actors/runtime/call.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import type { Program } from '../../program.js';
import { functionsFor } from '../../script-addresses.js';
import type { Bindings } from '../binding.js';
import { decoded, format, listed, placeOf, textAt } from '../format.js';
import { printLine } from '../printing.js';

export const ERROR_CALLS: Bindings = {
  procsync_Error_print: printError,
  *procsync_Error_raise(program, block, isCaught, file, line, pattern, ...args) {
    const { printsErrors = true, areErrorsFatal = false } = program.plan.script?.linkage ?? {};
    if (printsErrors) yield* printError(program, file, line, pattern, ...args);
    for (const hook of functionsFor(program, 'error')) yield* program.invoke(hook, [block]);
    if (isCaught && !areErrorsFatal) return;
    const text = decoded(yield* format(program, 'log', pattern, listed(args))).trim();
    const why = isCaught ? "The script's policy" : 'With no Error_Block, that';
    throw new MisuseError(
      UNCHECKED,
      `${currentThread('Error_raise').id} raised the error "${text}". ${why} ends the program.`,
      isCaught ? 'Remove its cause.' : 'Remove its cause, or pass an Error_Block and test it.',
      'abort',
    );
  },
  *procsync_assert(program, condition) {
    const text = yield* program.readText(condition);
    throw new MisuseError(
      UNCHECKED,
      `An assertion of ${currentThread('assert').id} failed: ${text}.`,
      'Find the last write to what it tests, and whether another thread got in between.',
      'assertion',
    );
  },
};

/** An error that the kernel raises has no file. */
function* printError(
  program: Program,
  file: number,
  line: number,
  pattern: number,
  ...args: number[]
): Call {
  const place = file === 0 ? '' : placeOf(yield* textAt(program, file), line);
  printLine(program, place + (yield* format(program, 'log', pattern, listed(args))));
}
