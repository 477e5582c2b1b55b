import type { StepRecord } from './step.js';

/** For each agent, one more than the index of its latest step that happens before this one. */
export type VectorClock = readonly number[];

/** The happens-before order of one execution, built a step at a time. */
export class Causality {
  readonly steps: StepRecord[] = [];
  readonly clocks: VectorClock[] = [];
  /** By `NameTable` number: each agent's column in a clock. */
  private readonly columns: number[] = [];
  private readonly lastOf: number[] = [];
  private readonly lastWrite: number[] = [];
  private readonly readsSince: (number[] | undefined)[] = [];
  private lastGlobal = -1;

  /** Starts on a new execution. The clocks of its first `kept` steps are as in the last one. */
  restart(kept: number): void {
    this.steps.length = this.lastWrite.length = this.readsSince.length = 0;
    this.clocks.length = Math.min(kept, this.clocks.length);
    this.lastOf.fill(-1);
    this.lastGlobal = -1;
  }

  /**
   * Adds a step, which could not have been taken before the step `enabler`. It gives the earlier
   * steps that race with it: they conflict with it, and nothing else orders the two.
   */
  add(step: StepRecord, enabler: number): number[] {
    const index = this.steps.push(step) - 1;
    const column = (this.columns[step.agent] ??= this.lastOf.push(-1) - 1);
    const races = index < this.clocks.length ? [] : this.order(step, column, enabler);
    this.lastOf[column] = index;
    if (step.isGlobal) this.lastGlobal = index;
    for (const place of step.reads) {
      const reads = (this.readsSince[place] ??= []);
      const own = reads.findIndex((read) => this.steps[read]!.agent === step.agent);
      reads[own < 0 ? reads.length : own] = index;
    }
    for (const place of step.writes) {
      this.lastWrite[place] = index;
      this.readsSince[place] = undefined;
    }
    return races;
  }

  /** The agents that could go first, if the last step were to come before the step `earlier`. */
  startersOfReversal(earlier: number): number[] {
    const last = this.steps.length - 1;
    const firsts: number[] = [];
    const starters: number[] = [];
    for (let index = earlier + 1; index <= last; index++) {
      if (index < last && this.precedes(earlier, index)) continue;
      const { agent } = this.steps[index]!;
      if (firsts.some((first) => this.steps[first]!.agent === agent)) continue;
      if (!firsts.some((first) => this.precedes(first, index))) starters.push(agent);
      firsts.push(index);
    }
    return starters;
  }

  private precedes(a: number, b: number): boolean {
    return (this.clocks[b]![this.columns[this.steps[a]!.agent]!] ?? 0) > a;
  }

  private order(step: StepRecord, column: number, enabler: number): number[] {
    const causes: number[] = [];
    const add = (cause: number | undefined): void => {
      if (cause !== undefined && cause >= 0 && !causes.includes(cause)) causes.push(cause);
    };
    const own = this.lastOf[column]!;
    [own, enabler, this.lastGlobal].forEach(add);
    if (step.isGlobal) this.lastOf.forEach(add);
    for (const place of step.reads) add(this.lastWrite[place]);
    for (const place of step.writes) {
      add(this.lastWrite[place]);
      this.readsSince[place]?.forEach(add);
    }
    const clock = this.lastOf.map(() => 0);
    for (const cause of causes)
      this.clocks[cause]!.forEach((time, i) => time > clock[i]! && (clock[i] = time));
    clock[column] = this.steps.length;
    this.clocks.push(clock);
    return causes.filter(
      (cause) =>
        cause !== own &&
        cause !== enabler &&
        !causes.some((other) => other > cause && this.precedes(cause, other)),
    );
  }
}
