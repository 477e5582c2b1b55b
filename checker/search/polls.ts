import type { PollRules } from '../../actors/runtime/poll-watch.js';
import type { KernelRuntime, KernelThread } from '../../actors/kernel/core.js';
import { RAISED_ROUNDS, ROUNDS } from './bounds.js';
import type { NameTable } from './name-table.js';
import { agentName, type StepRecord } from './step.js';

/** Lets a poll go round again only when something that it read has changed. */
export class Polls implements PollRules {
  /** Each agent has a bit, in the order of first use. Beyond 32 they share, and wake each other. */
  private readonly bits: number[] = [];
  private agents = 0;
  /** By bit: how often what the agent reads has changed. */
  private readonly changes: number[] = [];
  /** By place: the bits of those who have read it since it changed. */
  private readonly readers: number[] = [];
  /** In a run that can be undone: each place whose readers have changed, and what they were. */
  private readonly overwritten: number[] = [];
  private globalChanges = 0;
  private changesSeen = 0;

  constructor(
    private readonly runtime: KernelRuntime,
    private readonly names: NameTable,
    private readonly slowToGiveUp: readonly number[],
  ) {
    // The counts are in a hash only as whether a thread has seen the latest, which its record says.
    runtime.store?.keep({ save: () => this.save(), describe() {} });
  }

  roundsFor({ id }: KernelThread): number {
    const { slowToGiveUp, runtime } = this;
    return slowToGiveUp.length > 0 && slowToGiveUp.includes(runtime.analyses.threads.get(id).index)
      ? RAISED_ROUNDS
      : ROUNDS;
  }

  changesSeenBy(thread: KernelThread): number {
    return this.globalChanges + this.changes[this.bitOf(this.names.numberOf(agentName(thread)))]!;
  }

  /** Lets every poll go round again. */
  wakeAll(): void {
    this.globalChanges++;
  }

  stepped({ agent, kind, reads, writes, isGlobal }: StepRecord): void {
    const { changes, readers, runtime } = this;
    const own = 1 << this.bitOf(agent);
    if (isGlobal || kind === 'slow') this.wakeAll();
    else if (runtime.changes !== this.changesSeen) {
      let told = own;
      for (const place of writes) {
        told |= readers[place] ?? 0;
        this.setReaders(place, 0);
      }
      for (; told !== 0; told &= told - 1) changes[31 - Math.clz32(told & -told)]!++;
    }
    this.changesSeen = runtime.changes;
    for (const place of reads) this.setReaders(place, (readers[place] ?? 0) | own);
    // A call that finds nothing still moves its object's machine, and so counts as a write.
    for (const place of writes) this.setReaders(place, (readers[place] ?? 0) | own);
  }

  private setReaders(place: number, bits: number): void {
    const old = this.readers[place] ?? 0;
    if (old !== bits && this.runtime.store) this.overwritten.push(old, place);
    this.readers[place] = bits;
  }

  private save(): () => void {
    const { globalChanges, changesSeen, overwritten, readers } = this;
    const [changes, length] = [this.changes.slice(), overwritten.length];
    return () => {
      while (overwritten.length > length) readers[overwritten.pop()!] = overwritten.pop()!;
      for (let bit = 0; bit < this.changes.length; bit++) this.changes[bit] = changes[bit] ?? 0;
      this.globalChanges = globalChanges;
      this.changesSeen = changesSeen;
    };
  }

  private bitOf(agent: number): number {
    const bit = (this.bits[agent] ??= this.agents++ & 31);
    this.changes[bit] ??= 0;
    return bit;
  }
}
