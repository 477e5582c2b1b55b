import type { Bindings } from '../binding.js';
import { decoded, textAt } from '../format.js';
import { printersOf, printLine } from '../printing.js';
import { aborted, atExit, exit } from '../start.js';

const plain = printersOf('xdc');
const ofWords = printersOf('log');

export const SYSTEM_CALLS: Bindings = {
  System_printf: plain.printf,
  System_vprintf: plain.vprintf,
  System_sprintf: plain.sprintf,
  System_vsprintf: plain.vsprintf,
  System_snprintf: plain.snprintf,
  System_vsnprintf: plain.vsnprintf,
  System_putch: plain.putchar,
  System_aprintf: ofWords.printf,
  System_avprintf: ofWords.vprintf,
  System_asprintf: ofWords.sprintf,
  System_avsprintf: ofWords.vsprintf,
  // Nothing is held back.
  System_flush: () => {},
  SysMin_flush: () => {},
  System_exit: exit,
  System_atexit: atExit,
  *System_abort(program, address) {
    const message = address === 0 ? '' : yield* textAt(program, address);
    if (message !== '') printLine(program, message);
    throw aborted('System_abort', decoded(message));
  },
};
