import { parentPort, workerData } from 'node:worker_threads';
import { withParameters } from '../actors/timing/parameters.js';
import { Search } from '../checker/search.js';
import { BOARD, type Job } from './check-pool.js';
import { drive } from './check.js';
import { importModel } from './load-model.js';
import { muteConsole } from './mute.js';

const { model, assignment, worker, workers, board } = workerData as Job;
const { shard } = assignment;

muteConsole();
const search = new Search(withParameters(await importModel(model), assignment.parameters), {
  ...assignment,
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
const tally = search.tally();
if (search.isOver && !tally.isComplete) Atomics.store(board, BOARD.stop, 1);
parentPort!.postMessage(tally);
