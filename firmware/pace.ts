import type { Core, KernelThread } from '../actors/kernel/core.js';
import type { Time } from '../base/time.js';
import type { Activity } from './machine.js';
import type { Need } from './suspension.js';

/** In hertz, where no script gives the CPU's. */
export const DEFAULT_CLOCK_RATE = 100_000_000;
/** What is taken for the cycles of what a thread does between two suspensions, and of what ends them. */
const CYCLES = { round: 10, access: 4, stub: 100 } as const;
const CYCLES_OF_NEED = { load: 50, store: 50, call: 500, loop: 0, return: 0 } as const;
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

  /** The cycles that a thread must consume before `need`, for what it has done since its last. */
  cyclesBefore(thread: KernelThread, need: Need, { rounds, accesses, stubs }: Activity): number {
    if (need.kind === 'loop' && need.is !== 'busy')
      return need.is === 'repeating' ? CYCLES_OF_INSTANT : 0;
    if (rounds >= DELAY_ROUNDS)
      return CYCLES.round * rounds + CYCLES.access * accesses + CYCLES.stub * stubs;
    const { watch } = thread.record;
    // A poll waits, which lets time pass.
    if (watch !== undefined && watch.size <= MOST_POLLED) return 0;
    const cycles = this.owed + CYCLES.round * rounds + CYCLES_OF_NEED[need.kind];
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
