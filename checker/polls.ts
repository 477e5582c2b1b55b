import type { PollRules } from '../actors/runtime/poll-watch.js';
import type { Runtime } from '../actors/runtime/runtime.js';
import type { Thread } from '../actors/runtime/thread.js';
import { PATIENT_ROUNDS, ROUNDS } from './bounds.js';
import type { Names } from './names.js';
import { agentName, type Step } from './step.js';

/** Lets a poll go round again only when something that it read has changed. */
export class Polls implements PollRules {
  /** By agent: how often what it reads has changed. By place: who has read it since it changed. */
  private readonly changes: number[] = [];
  private readonly readers: (number[] | undefined)[] = [];
  private stirs = 0;
  private changesSeen = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly names: Names,
    private readonly patient: readonly number[],
  ) {}

  roundsFor({ id }: Thread): number {
    const { patient, runtime } = this;
    return patient.length > 0 && patient.includes(runtime.analyses.threads.get(id).index)
      ? PATIENT_ROUNDS
      : ROUNDS;
  }

  changesSeenBy(thread: Thread): number {
    return this.stirs + (this.changes[this.names.numberOf(agentName(thread))] ?? 0);
  }

  /** Lets every poll go round again. */
  stir(): void {
    this.stirs++;
  }

  stepped({ agent, kind, reads, writes, isGlobal }: Step): void {
    const { changes, readers, runtime } = this;
    if (isGlobal || kind === 'slow') this.stir();
    else if (runtime.changes !== this.changesSeen) {
      changes[agent] = (changes[agent] ?? 0) + 1;
      for (const place of writes) {
        for (const reader of readers[place] ?? []) changes[reader] = (changes[reader] ?? 0) + 1;
        readers[place] = undefined;
      }
    }
    this.changesSeen = runtime.changes;
    // A call that finds nothing still moves its object's machine, and so counts as a write.
    for (const places of [reads, writes]) {
      for (const place of places) {
        const agents = (readers[place] ??= []);
        if (!agents.includes(agent)) agents.push(agent);
      }
    }
  }
}
