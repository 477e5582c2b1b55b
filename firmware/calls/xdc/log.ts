import type { Bindings } from '../binding.js';
import { format, listed, placeOf, textAt } from '../format.js';
import { printLine } from '../printing.js';

export const LOG_CALLS: Bindings = {
  *procsync_log(program, pattern, ...args) {
    printLine(program, yield* format(program, 'log', pattern, listed(args)));
  },
  *procsync_logAt(program, level, file, line, pattern, ...args) {
    const head = `${yield* textAt(program, level)}: ${placeOf(yield* textAt(program, file), line)}`;
    printLine(program, head + (yield* format(program, 'log', pattern, listed(args))));
  },
};
