import { shallowSnapshotOf } from '../../base/data.js';
import type { KernelRuntime, KernelThread } from '../../actors/kernel/core.js';
import { overlap, type Change, type Watched } from './watched.js';

/** What one step changed of some watched data. */
export interface Write {
  readonly thread: KernelThread;
  readonly data: Watched;
  readonly changes: readonly Change[];
  /** Those of the changes that the thread's own code made, and not its call. */
  readonly direct: readonly Change[];
}

/**
 * No search can split `view[0]++`, so it would never show the update that is lost. This reports the
 * race itself: two threads could each take a step, and both steps change the same data.
 */
export class DirectRaces {
  private rivals: KernelThread[] = [];
  /** By thread: what others have written while it could have taken its next step. */
  private readonly missed = new Map<KernelThread, Write[]>();

  constructor(private readonly runtime: KernelRuntime) {}

  save(): () => void {
    return shallowSnapshotOf([this.missed]);
  }

  /** Who has missed a write to what. */
  describe(): string[] {
    return [...this.missed].flatMap(([{ id }, writes]) => [
      ...new Set(writes.map(({ data, thread }) => `${id} ${data.label} ${thread.id}`)),
    ]);
  }

  begin(): void {
    this.rivals = this.runtime.cores
      .flatMap((core) => core.contenders ?? core.running ?? [])
      .filter((thread) => thread.canStep);
  }

  end(thread: KernelThread, writes: readonly Write[]): void {
    const { missed } = this;
    for (const earlier of missed.get(thread) ?? []) {
      if (writes.some((write) => clash(earlier, write) || clash(write, earlier)))
        this.report(earlier, thread);
    }
    missed.delete(thread);
    if (writes.length === 0) return;
    for (const rival of this.rivals) {
      if (rival !== thread) missed.set(rival, [...(missed.get(rival) ?? []), ...writes]);
    }
  }

  private report({ thread, data: { label, variable } }: Write, other: KernelThread): void {
    const threads = [thread.id, other.id].sort();
    this.runtime.bus.report({
      kind: 'data-race',
      threads,
      objects: variable === undefined ? [] : [variable],
      message: `${threads[0]} and ${threads[1]} can change the same part of ${label} at the same moment. The search does not split the code between two calls, so it cannot show an update that is lost there.`,
      cure: 'Hold one gate around both, or make each access a call of read or write, which the search does split.',
    });
  }
}

function clash({ direct }: Write, { changes }: Write): boolean {
  return direct.some((a) => changes.some((b) => overlap(a, b)));
}
