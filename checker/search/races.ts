import type { KernelRuntime, KernelThread } from '../../actors/kernel/core.js';
import type { StepRecord } from './step.js';

interface Access {
  readonly thread: KernelThread;
  readonly step: StepRecord;
  /** Its thread has taken no step since. */
  readonly isLatest: boolean;
}

const NONE: readonly never[] = [];

/**
 * Watches for data races on shared variables: two conflicting accesses that nothing keeps apart.
 * An access stays exposed until its thread does something that could order it. Towards its own
 * core that is any step, since the thread then ran on; towards others, any call but an access.
 */
export class DataRaces {
  private exposed: Access[] = [];
  /** The accesses whose exposure the latest step has ended. */
  ordered: readonly StepRecord[] = NONE;

  constructor(private readonly runtime: KernelRuntime) {
    runtime.store?.keep({ save: () => this.save(), describe: () => this.describe() });
  }

  stepped(thread: KernelThread, step: StepRecord): void {
    const { variable } = step;
    const { exposed } = this;
    // A write may be the flag that tells the other side to go ahead.
    const orders =
      variable === undefined ? step.operation !== 0 || step.writes.length > 0 : step.isStore;
    let kept = 0;
    this.ordered = NONE;
    for (const other of exposed) {
      const isOwn = other.thread === thread;
      if (isOwn ? orders || other.step.variable === variable : !this.isStillExposed(other, step)) {
        if (isOwn && other.step.time === step.time) this.ordered = [...this.ordered, other.step];
        continue;
      }
      if (!isOwn && this.races(other, thread, step)) this.report(other.step, step);
      exposed[kept++] = isOwn ? { ...other, isLatest: false } : other;
    }
    while (exposed.length > kept) exposed.pop();
    if (variable !== undefined) exposed.push({ thread, step, isLatest: true });
  }

  private save(): () => void {
    const exposed = this.exposed.slice();
    return () => void (this.exposed = exposed.slice());
  }

  private describe(): unknown {
    if (this.exposed.length === 0) return undefined;
    const exposed = this.exposed
      .filter(({ step }) => step.time === this.runtime.bus.now)
      .map(({ thread, step, isLatest }) =>
        [thread.id, step.variable, step.address, step.isStore, isLatest].join(),
      );
    return exposed.length > 0 ? exposed.sort() : undefined;
  }

  private isStillExposed({ thread, step }: Access, now: StepRecord): boolean {
    return step.time === now.time && thread.core.isOn;
  }

  private races(earlier: Access, thread: KernelThread, step: StepRecord): boolean {
    if (earlier.step.variable !== step.variable || earlier.thread.id === thread.id) return false;
    if (earlier.step.address !== step.address) return false;
    if (!earlier.step.isStore && !step.isStore) return false;
    return earlier.step.agent !== step.agent || earlier.isLatest;
  }

  private report(a: StepRecord, b: StepRecord): void {
    const variable = this.runtime.find(a.variable!);
    const isOfC = variable?.kind === 'variable';
    // A flag that one thread writes and others read is what C's volatile is for.
    if (isOfC && a.isStore !== b.isStore && (variable.record as { isVolatile: boolean }).isVolatile)
      return;
    const threads = [a.thread!, b.thread!].sort();
    this.runtime.bus.report({
      kind: 'data-race',
      threads,
      objects: [a.variable!],
      message: `${threads[0]} and ${threads[1]} can reach ${a.variable} at the same moment, and one of them writes it.`,
      cure: isOfC
        ? 'Hold one gate around both, or disable interrupts. A flag that only one thread writes may do without, if it is volatile.'
        : "Hold one gate around both. If it is meant, as with a flag, declare it with { findings: { 'data-race': 'allow' } }.",
    });
  }
}
