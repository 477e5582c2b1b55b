import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { clockRateOf, getTicks, settingsOf } from '../cpu-time.js';
import { CLOCK_CALLS } from '../sysbios/clock.js';
import { TIMESTAMP_CALLS } from '../xdc/timestamp.js';

const kilohertz = (program: Program): number => Math.round(clockRateOf(program) / 1000);

/** The modules of time: CLK, PRD, and GBL for the CPU's rate. */
export const CLK_CALLS: Bindings = {
  CLK_gethtime: TIMESTAMP_CALLS.Timestamp_get32,
  CLK_getltime: getTicks,
  CLK_countspms: kilohertz,
  CLK_getprd: (program) => Math.round((clockRateOf(program) * settingsOf(program).tick) / 1e9),
  CLK_start: CLOCK_CALLS.Clock_tickStart,
  CLK_stop: CLOCK_CALLS.Clock_tickStop,
  CLK_reconfig: CLOCK_CALLS.Clock_tickReconfig,
  PRD_start: CLOCK_CALLS.Clock_start,
  PRD_stop: CLOCK_CALLS.Clock_stop,
  PRD_getticks: getTicks,
  PRD_tick: CLOCK_CALLS.Clock_tick,
  GBL_getFrequency: kilohertz,
  GBL_getProcId: ({ plan }) => plan.script?.settings.procId.value ?? 0,
};
