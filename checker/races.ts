import type { Runtime } from '../actors/runtime/runtime.js';
import type { Thread } from '../actors/runtime/thread.js';
import type { Step } from './step.js';

interface Access {
  readonly thread: Thread;
  readonly step: Step;
}

/**
 * Watches for data races on shared variables: two conflicting accesses that nothing keeps apart.
 * An access stays exposed until its thread does something that could order it. Towards its own
 * core that is any step, since the thread then ran on; towards others, any call but an access.
 */
export class DataRaces {
  private exposed: Access[] = [];
  private readonly lastStepOf = new Map<Thread, Step>();

  constructor(private readonly runtime: Runtime) {}

  stepped(thread: Thread, step: Step): void {
    const { variable } = step;
    if (variable === undefined && this.exposed.length === 0) return;
    this.lastStepOf.set(thread, step);
    // A write may be the flag that tells the other side to go ahead.
    const orders =
      variable === undefined ? step.operation !== 0 || step.writes.length > 0 : step.isStore;
    this.exposed = this.exposed.filter((other) =>
      other.thread === thread
        ? !orders && other.step.variable !== variable
        : this.isStillExposed(other, step),
    );
    if (variable === undefined) return;
    for (const other of this.exposed)
      if (this.races(other, thread, step)) this.report(other.step, step);
    this.exposed.push({ thread, step });
  }

  private isStillExposed({ thread, step }: Access, now: Step): boolean {
    return step.time === now.time && thread.core.power.isOn;
  }

  private races(earlier: Access, thread: Thread, step: Step): boolean {
    if (earlier.step.variable !== step.variable || earlier.thread.id === thread.id) return false;
    if (!earlier.step.isStore && !step.isStore) return false;
    return (
      earlier.step.agent !== step.agent || this.lastStepOf.get(earlier.thread) === earlier.step
    );
  }

  private report(a: Step, b: Step): void {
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
