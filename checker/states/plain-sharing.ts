import type { Dependencies } from '../../base/store.js';
import type { StepRecord } from '../search/step.js';
import type { ModelHeap, Snapshot } from './model-heap.js';

const SHARED = 'plain variables';

/**
 * Makes steps conflict that can reach the same plain variable or object. That is assumed of no step
 * until one agent is seen to change what another can reach.
 */
export class PlainSharing {
  private reached: Snapshot[] = [];

  constructor(
    private readonly heap: ModelHeap,
    private readonly dependencies: Dependencies,
    private readonly place: number,
  ) {}

  reach(snapshot: Snapshot): void {
    if (snapshot.length > 0) this.reached.push(snapshot);
  }

  stepped(step: StepRecord): void {
    const { reached, heap, dependencies, place } = this;
    if (reached.length === 0) return;
    this.reached = [];
    let hasWritten = false;
    for (const version of reached.flat()) {
      const { part } = version;
      if (!part.isPlain) continue;
      if (heap.hasChanged(version)) hasWritten = part.isWritten = true;
      if (step.kind !== 'step') continue;
      part.isShared ||= part.agent !== undefined && part.agent !== step.agent;
      part.agent = step.agent;
      if (part.isWritten && part.isShared) dependencies.add(SHARED);
    }
    if (!dependencies.has(SHARED)) return;
    if (hasWritten) step.writes = [...step.writes, place];
    else step.reads = [...step.reads, place];
  }
}
