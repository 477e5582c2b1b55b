import type { KernelRuntime, KernelThread } from '../../actors/kernel/core.js';
import type { StepRecord } from './step.js';

interface Access {
  readonly thread: KernelThread;
  readonly step: StepRecord;
  /** Its thread has taken no step since. */
  isLatest: boolean;
}

/**
 * Watches for data races on shared variables: two conflicting accesses that nothing keeps apart.
 * An access stays exposed until its thread does something that could order it. Towards its own
 * core that is any step, since the thread then ran on; towards others, any call but an access.
 */
export class DataRaces {
  private readonly exposed: Access[] = [];

  constructor(private readonly runtime: KernelRuntime) {}

  stepped(thread: KernelThread, step: StepRecord): void {
    const { variable } = step;
    const { exposed } = this;
    // A write may be the flag that tells the other side to go ahead.
    const orders =
      variable === undefined ? step.operation !== 0 || step.writes.length > 0 : step.isStore;
    let kept = 0;
    for (const other of exposed) {
      const isOwn = other.thread === thread;
      if (isOwn ? orders || other.step.variable === variable : !this.isStillExposed(other, step))
        continue;
      if (isOwn) other.isLatest = false;
      else if (this.races(other, thread, step)) this.report(other.step, step);
      exposed[kept++] = other;
    }
    while (exposed.length > kept) exposed.pop();
    if (variable !== undefined) exposed.push({ thread, step, isLatest: true });
  }

  private isStillExposed({ thread, step }: Access, now: StepRecord): boolean {
    return step.time === now.time && thread.core.isOn;
  }

  private races(earlier: Access, thread: KernelThread, step: StepRecord): boolean {
    if (earlier.step.variable !== step.variable || earlier.thread.id === thread.id) return false;
    if (!earlier.step.isStore && !step.isStore) return false;
    return earlier.step.agent !== step.agent || earlier.isLatest;
  }

  private report(a: StepRecord, b: StepRecord): void {
    const threads = [a.thread!, b.thread!].sort();
    this.runtime.bus.report({
      kind: 'data-race',
      threads,
      objects: [a.variable!],
      message: `${threads[0]} and ${threads[1]} can reach ${a.variable} at the same moment, and one of them writes it.`,
      cure: "Hold one gate around both. If it is meant, as with a flag, declare it with { findings: { 'data-race': 'allow' } }.",
    });
  }
}
