// Prints the CPU seconds of one workload's first run in this process, on whichever procsync is installed beside it.
import { cpuSeconds } from '../measure.js';
import { cores } from './cores.js';
import { exchange } from './messages.js';
import { periodic } from './periodic.js';
import { pingPong } from './pingpong.js';

const WORKLOADS: Record<string, (...args: number[]) => void> = {
  pingpong: (trips) => pingPong(trips),
  periodic,
  messages: exchange,
  cores,
};

const [name, ...args] = process.argv.slice(2);
console.log(cpuSeconds(() => WORKLOADS[name!]!(...args.map(Number))));
