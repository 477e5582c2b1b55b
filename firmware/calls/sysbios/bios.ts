import type { Bindings } from '../binding.js';
import { clockRateOf } from '../cpu-time.js';
import { exit, startKernel } from '../start.js';

/** In the order of TI's numbers. */
const THREAD_TYPES = ['hwi', 'swi', 'task', 'main'];
const IS_SET = 'cpuFreq is set';

export const BIOS_CALLS: Bindings = {
  BIOS_start: startKernel,
  BIOS_exit: exit,
  *BIOS_getThreadType({ cpu }) {
    return THREAD_TYPES.indexOf(yield* cpu.bios.getThreadType());
  },
  procsync_BIOS_getCpuFreq: (program) =>
    program.get(IS_SET) ? program.cpu.bios.getCpuFreq() : clockRateOf(program),
  *procsync_BIOS_setCpuFreq(program, hertz) {
    // What a stub gave is no frequency.
    if (hertz === 0) return;
    yield* program.cpu.bios.setCpuFreq(hertz >>> 0);
    program.set(IS_SET, true);
  },
};
