import type { Core } from '../../actors/kernel/core.js';
import type { SeededChooser } from '../../actors/runtime/chooser.js';
import type { Cpu } from '../../actors/runtime/runtime.js';
import type { Execution } from './execution.js';

/** What is known of whether a core can step. */
const UNKNOWN = 0;
const ABLE = 1;
const UNABLE = 2;

/**
 * Picks the core that steps next, each that can with the same chance. So that a step costs little more
 * among many cores, it asks one again only when the answer may have changed.
 */
export class CorePicker {
  private readonly cores: readonly Core[];
  private readonly known: Uint8Array;
  /** The cores outside this range are all unable. */
  private first = 0;
  private last: number;

  /** Make it once the execution is built. */
  constructor(
    execution: Execution,
    private readonly chooser: SeededChooser,
    /**
     * For C. On a device, to start the kernel takes far longer than the cores differ by, and real
     * programs lean on that. A search still tries the other orders.
     */
    private readonly mainsGoFirst: boolean,
  ) {
    const { runtime } = execution;
    this.cores = runtime.cores;
    this.known = new Uint8Array(this.cores.length);
    this.last = this.cores.length - 1;
    execution.onWorkDone = runtime.onReschedule = (core) => this.forget(core);
    runtime.store?.syncWith(() => this.cores.forEach((core) => this.forget(core)));
  }

  /** None if no core can step. */
  pick(): Core | undefined {
    const { known, chooser } = this;
    while (this.first < this.last && known[this.first] === UNABLE) this.first++;
    while (this.first < this.last && known[this.last] === UNABLE) this.last--;
    const onlyMains = this.mainsGoFirst && this.cores.length > 1 && this.cores.some(canStepInMain);
    let picked = -1;
    for (let i = this.first, able = 0; i <= this.last; i++) {
      if (onlyMains && !canStepInMain(this.cores[i]!)) continue;
      const canStep = known[i] === UNKNOWN ? this.ask(this.cores[i]!) : known[i] === ABLE;
      if (canStep && (++able === 1 || chooser.pick(able) === 0)) picked = i;
    }
    if (picked < 0) return undefined;
    known[picked] = UNKNOWN;
    return this.cores[picked];
  }

  private forget({ index }: Cpu): void {
    this.known[index] = UNKNOWN;
    this.first = Math.min(this.first, index);
    this.last = Math.max(this.last, index);
  }

  private ask(core: Core): boolean {
    const { isTimeShared } = core.settings;
    if (isTimeShared) core.shareCpu(this.pickTask);
    const { canStep, running } = core;
    // A boot and the end of a spin come with no notice, and a host's tasks share its CPU anew at each step.
    const isLasting = running === undefined ? core.isOn : running.record.spin === undefined;
    if (isLasting && !isTimeShared) this.known[core.index] = canStep ? ABLE : UNABLE;
    return canStep;
  }

  private readonly pickTask = (able: readonly unknown[]): number => this.chooser.pick(able.length);
}

/** To boot counts as such a step. */
function canStepInMain(core: Core): boolean {
  return (core.running?.context ?? 'main') === 'main' && core.canStep;
}
