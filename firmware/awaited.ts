import type { Runtime } from '../actors/runtime/runtime.js';
import { hashOf } from '../checker/search/hash.js';

/** Above the keys of memory. */
const FIRST_KEY = 2 ** 42;

/**
 * A task that nothing has ever woken may wait for what a stub never gives. But if some other
 * execution does wake it, the stub is not to blame, and a search starts again knowing that.
 */
export class Awaited {
  private readonly excused = new Set<string>();
  private readonly posted = new Set<string>();

  constructor(private readonly learned: Set<number>) {}

  /** Gives the test of whether a stub may be blamed for a wait on an object in this run. */
  watch({ bus, analyses }: Runtime, known: ReadonlySet<number>): (object: string) => boolean {
    bus.on('consume', ({ object }) => this.note(this.posted, object));
    analyses.threads.on('wake', (_, { timedOut }, { on }) => {
      if (!timedOut && on !== undefined) this.note(this.posted, on);
    });
    return (object) => {
      if (known.has(keyOf(object))) return false;
      this.note(this.excused, object);
      return true;
    };
  }

  private note(set: Set<string>, object: string): void {
    set.add(object);
    if (this.excused.has(object) && this.posted.has(object)) this.learned.add(keyOf(object));
  }
}

function keyOf(object: string): number {
  return FIRST_KEY + (hashOf(object) >>> 0);
}
