import type { Bindings } from './binding.js';
import { CLK_CALLS } from './dsp-bios/clk.js';
import { HWI_CALLS as DSP_HWI_CALLS } from './dsp-bios/hwi.js';
import { LCK_CALLS } from './dsp-bios/lck.js';
import { LOG_CALLS as DSP_LOG_CALLS } from './dsp-bios/log.js';
import { MBX_CALLS } from './dsp-bios/mbx.js';
import { MEM_CALLS } from './dsp-bios/mem.js';
import { QUE_CALLS } from './dsp-bios/que.js';
import { SEM_CALLS } from './dsp-bios/sem.js';
import { SWI_CALLS as DSP_SWI_CALLS } from './dsp-bios/swi.js';
import { SYS_CALLS } from './dsp-bios/sys.js';
import { TSK_CALLS } from './dsp-bios/tsk.js';
import { STDIO_CALLS } from './libc/stdio.js';
import { STDLIB_CALLS } from './libc/stdlib.js';
import { TIME_CALLS } from './libc/time.js';
import { BIOS_CALLS } from './sysbios/bios.js';
import { CACHE_CALLS } from './sysbios/cache.js';
import { CLOCK_CALLS } from './sysbios/clock.js';
import { EVENT_CALLS } from './sysbios/event.js';
import { FAMILY_CALLS } from './sysbios/families.js';
import { GATE_CALLS } from './sysbios/gates.js';
import { HEAP_CALLS } from './sysbios/heaps.js';
import { HWI_CALLS } from './sysbios/hwi.js';
import { MAILBOX_CALLS } from './sysbios/mailbox.js';
import { QUEUE_CALLS } from './sysbios/queue.js';
import { SEMAPHORE_CALLS } from './sysbios/semaphore.js';
import { SWI_CALLS } from './sysbios/swi.js';
import { TASK_CALLS } from './sysbios/task.js';
import { TIMER_CALLS } from './sysbios/timer.js';
import { ERROR_CALLS } from './xdc/error.js';
import { MEMORY_CALLS } from './xdc/heap.js';
import { LOG_CALLS } from './xdc/log.js';
import { SYSTEM_CALLS } from './xdc/system.js';
import { TIMESTAMP_CALLS } from './xdc/timestamp.js';

/** The calls of SYS/BIOS, XDCtools, DSP/BIOS and the C library. */
export const KERNEL: Bindings = {
  ...inPackages(BIOS_CALLS, 'ti_sysbios'),
  ...inPackages(
    {
      ...TASK_CALLS,
      ...SWI_CALLS,
      ...CLOCK_CALLS,
      ...SEMAPHORE_CALLS,
      ...EVENT_CALLS,
      ...MAILBOX_CALLS,
      ...QUEUE_CALLS,
    },
    'ti_sysbios_knl',
  ),
  ...inPackages(HWI_CALLS, 'ti_sysbios_hal', 'ti_sysbios_family_arm_m3', 'ti_sysbios_family_c64p'),
  ...inPackages(CACHE_CALLS, 'ti_sysbios_hal'),
  ...inPackages(GATE_CALLS, 'ti_sysbios_gates'),
  ...inPackages({ ...SYSTEM_CALLS, ...TIMESTAMP_CALLS }, 'xdc_runtime'),
  ...FAMILY_CALLS,
  ...TIMER_CALLS,
  ...HEAP_CALLS,
  ...MEMORY_CALLS,
  ...ERROR_CALLS,
  ...LOG_CALLS,
  ...TSK_CALLS,
  ...DSP_SWI_CALLS,
  ...DSP_HWI_CALLS,
  ...CLK_CALLS,
  ...SEM_CALLS,
  ...QUE_CALLS,
  ...MBX_CALLS,
  ...LCK_CALLS,
  ...MEM_CALLS,
  ...DSP_LOG_CALLS,
  ...SYS_CALLS,
  ...STDIO_CALLS,
  ...STDLIB_CALLS,
  ...TIME_CALLS,
};

/** Adds TI's long names. */
function inPackages(bindings: Bindings, ...packages: readonly string[]): Bindings {
  const long = Object.entries(bindings)
    .filter(([name]) => !name.startsWith('procsync_'))
    .flatMap(([name, binding]) => packages.map((each) => [`${each}_${name}`, binding] as const));
  return { ...bindings, ...Object.fromEntries(long) };
}
