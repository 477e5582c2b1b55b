import type { Policy } from './step.js';
import type { Branch, ReducedSearch } from './reduced-search.js';
import type { Walk } from './walk.js';

/** Which of a search's branches are ours. `take` gives the number of our next one, from 0 up. */
export interface Share {
  /** Of `count` shards, counted from 0. */
  readonly index: number;
  readonly count: number;
  /** How many branches to make for each shard. */
  readonly branches?: number;
  take(): number;
}

/** Enough for each machine's workers to stay busy, however uneven the branches are. */
const BRANCHES_PER_SHARD = 200;

/**
 * Runs a reduced search to its end, an execution at a time. Those who share it each begin with the
 * same breadth-first executions, and divide the branches that these leave pending. Whoever later
 * finds a new branch above its own takes it too, so nothing is lost, though it may be done twice.
 */
export function* explore(
  search: ReducedSearch,
  run: (policy: Policy) => Walk,
  share: Share | undefined,
): Generator<void, void> {
  const execute = (): void => search.finish(run(search).end === 'failed');
  function* exhaust(): Generator<void, void> {
    do yield execute();
    while (search.advance());
  }
  if (!share) return yield* exhaust();
  yield execute();
  const branches: Branch[] = search.takePending();
  while (
    branches.length > 0 &&
    branches.length < (share.branches ?? BRANCHES_PER_SHARD) * share.count
  ) {
    search.enter(branches.shift()!);
    yield execute();
    branches.push(...search.takePending());
  }
  for (let branch; (branch = branches[share.take() * share.count + share.index]);) {
    search.enter(branch);
    yield* exhaust();
  }
}
