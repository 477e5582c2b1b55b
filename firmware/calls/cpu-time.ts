import { currentThread, query, type Call } from '../../actors/runtime/call.js';
import type { KernelSettings } from '../../actors/kernel/settings.js';
import { MultiCore } from '../../actors/ipc/multi-core.js';
import { SECOND } from '../../base/time.js';
import { DEFAULT_CLOCK_RATE } from '../pace.js';
import type { Program } from '../program.js';

export function settingsOf({ cpu }: Program): KernelSettings {
  return MultiCore.nodeOf(cpu).core.settings;
}

export function clockRateOf(program: Program): number {
  return settingsOf(program).clockRate ?? DEFAULT_CLOCK_RATE;
}

/** What a counter that began with the run shows. A loop on it is a poll, which its next count ends. */
export function countAt(hertz: number): Call<number> {
  const rate = BigInt(Math.round(hertz));
  return query(undefined, 'now', ({ bus }) => Number((BigInt(bus.now) * rate) / BigInt(SECOND)));
}

/** The manual keeps it from `main`, but it is often read there, and is then 0. */
export function getTicks({ cpu }: Program): number | Call<number> {
  return currentThread('getTicks').context === 'main' ? 0 : cpu.getTicks();
}
