import { mix } from './hash.js';
import type { Policy } from './step.js';
import type { Branch, ReducedSearch } from './reduced-search.js';
import type { ControlledRun } from './controlled-run.js';

/** Which of a search's branches are ours. `take` gives the number of our next one, from 0 up. */
export interface WorkShare {
  /** Of `count` shards, counted from 0. */
  readonly index: number;
  readonly count: number;
  /** How many branches to make for each shard. */
  readonly branches?: number;
  take(): number;
}

/** Enough for each machine's workers to stay busy. Everyone pays two executions for each. */
const BRANCHES_PER_SHARD = 64;
/** A tree that is one long chain never has that many branches left to search. */
const SPLITS_PER_BRANCH = 4;

interface Subtree {
  /** None for the whole tree. */
  readonly root: Branch | undefined;
  /** Where it would be split. */
  readonly fork: Branch;
  /** The steps of its first execution after that, which stand in for its size. */
  readonly steps: number;
}

/**
 * Runs a reduced search to its end, an execution at a time. Those who share it each begin by
 * splitting the tree in the same way, into subtrees that have no schedule in common.
 */
export function* explore(
  search: ReducedSearch,
  runWith: (policy: Policy) => ControlledRun,
  share: WorkShare | undefined,
): Generator<void, void> {
  const execute = (): ControlledRun => {
    const run = runWith(search);
    search.finish(run.end === 'failed');
    return run;
  };
  function* exhaust(): Generator<void, void> {
    do yield void execute();
    while (search.advance());
  }
  if (!share) return yield* exhaust();

  const subtrees: Subtree[] = [];
  const measure = (root: Branch | undefined): void => {
    search.enter(root);
    const { length } = execute().steps;
    const fork = search.firstOpenBranch(root);
    if (fork) subtrees.push({ root, fork, steps: length - fork.node.depth });
    subtrees.sort((a, b) => b.steps - a.steps);
  };
  const wanted = (share.branches ?? BRANCHES_PER_SHARD) * share.count;
  yield measure(undefined);
  for (let left = SPLITS_PER_BRANCH * wanted; left > 0 && subtrees.length < wanted; left--) {
    const largest = subtrees.shift();
    if (!largest) return;
    for (const branch of search.split(largest.fork)) yield measure(branch);
  }
  for (let subtree; (subtree = subtrees[placeOf(share.take(), share)]);) {
    search.enter(subtree.root);
    yield* exhaust();
  }
}

/** Each round is dealt from another shard, since neighbours in the list often differ by a pattern. */
function placeOf(round: number, { index, count }: WorkShare): number {
  return round * count + ((index + (mix(0, round) >>> 8)) % count);
}
