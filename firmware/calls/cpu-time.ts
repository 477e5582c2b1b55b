import { currentThread, query, type Call } from '../../actors/runtime/call.js';
import type { KernelSettings } from '../../actors/kernel/settings.js';
import { MultiCore } from '../../actors/ipc/multi-core.js';
import { SECOND, type Time } from '../../base/time.js';
import type { Program } from '../program.js';

/** In hertz, where no script gives the CPU's. */
export const DEFAULT_CLOCK_RATE = 100_000_000;

export function settingsOf({ cpu }: Program): KernelSettings {
  return MultiCore.nodeOf(cpu).core.settings;
}

export function clockRateOf(program: Program): number {
  return settingsOf(program).clockRate ?? DEFAULT_CLOCK_RATE;
}

/** What a counter that began with the run shows. A loop on it is a poll, which its next count ends. */
export function countAt(hertz: number): Call<number> {
  return query(undefined, 'now', ({ bus }) => countIn(bus.now, hertz));
}

function countIn(time: Time, hertz: number): number {
  return Number((BigInt(time) * BigInt(Math.round(hertz))) / BigInt(SECOND));
}

const ticks = ({ cpu }: Program): number => MultiCore.nodeOf(cpu).core.readClock('getTicks')!;
const cycles = (program: Program): number =>
  countIn(MultiCore.nodeOf(program.cpu).core.runtime.bus.now, clockRateOf(program)) % 2 ** 32;

/** What these calls give where that is only printed. It is then no step, and no state depends on the time. */
export const READINGS: Readonly<Record<string, (program: Program) => number>> = {
  Clock_getTicks: ticks,
  CLK_getltime: ticks,
  PRD_getticks: ticks,
  TSK_time: ticks,
  CLK_gethtime: cycles,
  Timestamp_get32: cycles,
};

/** The manual keeps it from `main`, but it is often read there, and is then 0. */
export function getTicks({ cpu }: Program): number | Call<number> {
  return currentThread('getTicks').context === 'main' ? 0 : cpu.getTicks();
}
