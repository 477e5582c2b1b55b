import type { Bindings } from '../binding.js';
import { decoded, format, listed, textAt } from '../format.js';
import { printersOf, printLine } from '../printing.js';
import { aborted, atExit, exit } from '../start.js';

const printers = printersOf('xdc');

export const SYS_CALLS: Bindings = {
  SYS_printf: printers.printf,
  SYS_vprintf: printers.vprintf,
  SYS_sprintf: printers.sprintf,
  SYS_vsprintf: printers.vsprintf,
  SYS_putchar: printers.putchar,
  SYS_exit: exit,
  SYS_atexit: atExit,
  *SYS_error(program, message, code) {
    printLine(program, `SYS_error: ${yield* textAt(program, message)}, with the code ${code}`);
  },
  *SYS_abort(program, pattern, ...args) {
    const message = yield* format(program, 'xdc', pattern, listed(args));
    printLine(program, message);
    throw aborted('SYS_abort', decoded(message));
  },
};
