import { withParameters } from '../actors/timing/parameters.js';
import { Search } from '../checker/search/search.js';
import type { SearchSummary } from '../checker/search/summary.js';
import { BOARD, type Job } from './check-pool.js';
import { drive } from './check.js';
import { taskRunner } from './pool-worker.js';

export default await taskRunner<Job, SearchSummary>(async (system, job) => {
  const { assignment, worker, workers, board } = job;
  const { shard } = assignment;
  const search = new Search(withParameters(system, assignment.parameters), {
    ...assignment,
    leavesStates: true,
    share: {
      ...shard,
      stream: shard.index * workers + worker,
      take: () => Atomics.add(board, BOARD.nextBranch, 1),
    },
  });
  await drive(
    search,
    assignment.limitMs,
    () => Atomics.load(board, BOARD.stop) === 1,
    (schedules) => Atomics.store(board, BOARD.schedules + worker, schedules),
  );
  const summary = search.summary();
  if (search.isOver && !summary.isComplete) Atomics.store(board, BOARD.stop, 1);
  return summary;
});
