import { runInstalled } from '../installed.js';
import { median, printTable, target, whole } from '../measure.js';
import { printProfile } from '../profile.js';

/** `count` messages of `size` bytes, of which `window` are on their way at a time. */
interface Load {
  readonly size: number;
  readonly count: number;
  readonly window: number;
}

const ROUNDS = 3;
/** Copying is slow, and has little JavaScript to warm up, so it is cut to so many bytes. */
const MOST_COPIED = 2 ** 31;
const FRAMES: Load = { size: 2 ** 20, count: 20_000, window: 4 };
const SMALL: Load = { size: 64, count: 300_000, window: 64 };
const WAYS = {
  procsync: 'procsync MessageQ',
  copy: 'postMessage, copying',
  transfer: 'postMessage, transferring',
};

type Way = keyof typeof WAYS;
type Timing = Record<'wall' | 'cpu', number>;

function ratesOf(way: Way, { size, count: all, window }: Load): Timing {
  const count = way === 'copy' ? Math.min(all, MOST_COPIED / size) : all;
  const { wall, cpu } = runInstalled<Timing>('frames/main.js', way, size, count, window);
  return { wall: count / wall, cpu: count / cpu };
}

/** Prints the rates, and gives how many times as fast as a peer ours is, by the clock. */
function compare(title: string, load: Load): (peer: Way) => number {
  const ways = Object.keys(WAYS) as Way[];
  const rounds = Array.from({ length: ROUNDS }, () => ways.map((way) => ratesOf(way, load)));
  const rate = (way: Way, by: keyof Timing): number =>
    median(rounds.map((round) => round[ways.indexOf(way)]![by]));
  printTable([
    [title, 'per second', 'per CPU second'],
    ...ways.map((way) => [WAYS[way], whole(rate(way, 'wall')), whole(rate(way, 'cpu'))]),
  ]);
  return (peer) => rate('procsync', 'wall') / rate(peer, 'wall');
}

function lead(wanted: number, ratio: number, peer: string): boolean {
  return target(ratio >= wanted, `${wanted}× ${peer}: ${ratio.toFixed(2)}×`);
}

/** From the main thread to a worker, with an answer for each. Every frame is written with `set`. */
export default function run(): boolean {
  const small = compare('64-byte messages', SMALL);
  printProfile('frames/main.js', 'procsync', SMALL.size, SMALL.count, SMALL.window);
  const met = [lead(0.5, Math.min(small('copy'), small('transfer')), 'the faster postMessage')];
  console.log();
  const frames = compare('1 MiB frames', FRAMES);
  met.push(lead(5, frames('copy'), 'a copying postMessage'));
  met.push(lead(1, frames('transfer'), 'a transferring postMessage'));
  return met.every(Boolean);
}
