import type { Core, KernelThread } from '../actors/kernel/core.js';
import type { Time } from '../base/time.js';
import { DEFAULT_CLOCK_RATE } from './calls/cpu-time.js';
import type { Activity } from './machine.js';
import type { Need } from './suspension.js';

/**
 * What is taken for the cycles of each thing. Work on data counts for little, as on a DSP, since to
 * take it for slower than it is would give false alarms.
 */
const CYCLES = {
  roundOfDelay: 10,
  roundOnData: 1,
  stub: 100,
  variable: 200,
  element: 4,
  call: 500,
} as const;
/** After so many rounds with no step, a loop on data may be endless, and to run it must not take for ever. */
export const MANY_ROUNDS = 1_000_000;
/** A loop of so many rounds is a delay, and takes its time at once. */
const DELAY_ROUNDS = 1000;
/** Other code takes no time until a core has done so many cycles of it at one instant. */
const CYCLES_OF_INSTANT = 100_000;
/** A thread that has had more different answers than this is going through data, and not polling. */
const MOST_POLLED = 8;

/**
 * Says when C takes time. If it never did, a delay would be none, and threads that never wait would
 * stop the clock. If it always did, a search would have far more states.
 */
export class Pace {
  private cycles = 0;
  private since: Time = 0;

  constructor(private readonly core: Core) {
    core.runtime.store?.keep({
      save: () => {
        const { cycles, since } = this;
        return () => void Object.assign(this, { cycles, since });
      },
      describe: () => (this.owed > 0 ? [`cycles of ${core.id}`, this.owed] : undefined),
    });
  }

  private get owed(): number {
    return this.since === this.core.runtime.bus.now ? this.cycles : 0;
  }

  /** The cycles that a thread must consume before `need`. `streak` counts its rounds before `activity`. */
  cyclesBefore(thread: KernelThread, need: Need, activity: Activity, streak: number): number {
    if (need.kind === 'loop' && need.is !== 'busy')
      return need.is === 'repeating' ? CYCLES_OF_INSTANT : 0;
    const { rounds, stubs, hasUsedData } = activity;
    const perRound = hasUsedData && streak < MANY_ROUNDS ? CYCLES.roundOnData : CYCLES.roundOfDelay;
    if (rounds >= DELAY_ROUNDS) return perRound * rounds + CYCLES.stub * stubs;
    const { watch } = thread.record;
    // A poll waits, which lets time pass.
    if (watch !== undefined && watch.size <= MOST_POLLED) return 0;
    const cycles = this.owed + perRound * rounds + cyclesOf(need, hasUsedData);
    [this.cycles, this.since] = [
      cycles < CYCLES_OF_INSTANT ? cycles : 0,
      this.core.runtime.bus.now,
    ];
    return cycles < CYCLES_OF_INSTANT ? 0 : CYCLES_OF_INSTANT;
  }

  lengthOf(cycles: number): string {
    const { clockRate = DEFAULT_CLOCK_RATE } = this.core.settings;
    const nanoseconds = Math.ceil((cycles * 1e9) / clockRate);
    return nanoseconds < 10_000 ? `${nanoseconds}ns` : `${Math.round(nanoseconds / 1000)}us`;
  }
}

function cyclesOf({ kind }: Need, isOnData: boolean): number {
  if (kind === 'load' || kind === 'store') return isOnData ? CYCLES.element : CYCLES.variable;
  return kind === 'call' ? CYCLES.call : 0;
}
