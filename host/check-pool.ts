import type { SearchSummary } from '../checker/search/summary.js';
import type { Assignment } from './check.js';
import type { CompiledModel } from './load-model.js';
import { runInWorkers } from './model-pool.js';

/** One worker's part in a search. */
export interface Job {
  readonly assignment: Assignment;
  readonly worker: number;
  readonly workers: number;
  /** The words named in `BOARD`, and then each worker's count of schedules. */
  readonly board: Int32Array;
}

export const BOARD = { stop: 0, nextBranch: 1, schedules: 2 } as const;

/** Shares a search among worker threads, until each has finished, one fails or the time is up. */
export async function searchInWorkers(
  model: CompiledModel,
  assignment: Assignment,
  workers: number,
  firstBranch: number,
  isSpent: () => boolean,
  onProgress: (schedules: number) => void,
): Promise<SearchSummary[]> {
  const board = new Int32Array(new SharedArrayBuffer(4 * (BOARD.schedules + workers)));
  board[BOARD.nextBranch] = firstBranch;
  const stop = (): void => void Atomics.store(board, BOARD.stop, 1);
  const watch = setInterval(() => {
    if (isSpent()) stop();
    onProgress(board.subarray(BOARD.schedules).reduce((sum, count) => sum + count, 0));
  }, 50);
  const jobs = Array.from({ length: workers }, (_, worker) => ({
    assignment,
    worker,
    workers,
    board,
  }));
  try {
    const script = new URL('check-worker.js', import.meta.url);
    return await runInWorkers<Job, SearchSummary>(script, model, jobs, workers);
  } finally {
    stop();
    clearInterval(watch);
  }
}
