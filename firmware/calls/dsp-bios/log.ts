import type { Call } from '../../../actors/runtime/call.js';
import { hex } from '../../../streams/report/text.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { format, listed } from '../format.js';
import { printLine } from '../printing.js';

export const LOG_CALLS: Bindings = {
  LOG_printf: (program, log, pattern, ...args) =>
    program.get(disabled(log)) ? undefined : record(program, pattern, ...args),
  LOG_message: record,
  LOG_error: record,
  LOG_event(program, log, ...args) {
    if (!program.get(disabled(log)))
      printLine(program, args.map((arg) => hex(arg >>> 0)).join(' '));
  },
  LOG_disable: (program, log) => program.set(disabled(log), true),
  LOG_enable: (program, log) => program.set(disabled(log), undefined),
  // What was printed stays so.
  LOG_reset: () => {},
};

function* record(program: Program, pattern: number, ...args: number[]): Call {
  printLine(program, yield* format(program, 'c', pattern, listed(args)));
}

function disabled(log: number): string {
  return `log ${log >>> 0} is disabled`;
}
