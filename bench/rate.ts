// Prints the best rate of one workload, for whichever build of procsync it is run against.
import { exchange } from './cases/messages.js';
import { jobsUntil, periodic } from './cases/periodic.js';
import { pingPong } from './cases/pingpong.js';
import { cpuSeconds } from './measure.js';

const WORKLOADS: Record<string, [count: number, job: () => void]> = {
  pingpong: [500_000, () => pingPong(500_000)],
  periodic: [jobsUntil(100_000), () => periodic(100_000)],
  messages: [50_000, () => exchange(50_000, 1)],
};

const [count, job] = WORKLOADS[process.argv[2]!]!;
console.log(count / Math.min(...Array.from({ length: 4 }, () => cpuSeconds(job))));
