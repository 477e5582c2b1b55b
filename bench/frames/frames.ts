import { Worker } from 'node:worker_threads';
import { runWorkers } from 'procsync/workers';
import { median, printTable, target, whole } from '../measure.js';
import { frameLink, stamp } from './link.js';

/** `count` messages of `size` bytes, of which `window` are on their way at a time. */
export interface Load {
  readonly size: number;
  readonly count: number;
  readonly window: number;
}

const ROUNDS = 3;
const LEAD = 5;
/** Copying is slow, and has little JavaScript to warm up, so its passes are cut to so many bytes. */
const MOST_COPIED = 2 ** 31;
const FRAMES: Load = { size: 2 ** 20, count: 20_000, window: 4 };
const SMALL: Load = { size: 64, count: 50_000, window: 64 };

/** Each sends its load twice, and calls `lap` after each pass. The first only warms up. */
const WAYS = {
  'procsync MessageQ': byMessageQ,
  'postMessage, copying': (load: Load, lap: () => void) => byPostMessage('copy', load, lap),
  'postMessage, transferring': (load: Load, lap: () => void) =>
    byPostMessage('transfer', load, lap),
};

type Way = keyof typeof WAYS;
type Rates = Record<'wall' | 'cpu', number>;

function startWorker(way: string, load: Load): Worker {
  const workerData = { way, load };
  return new Worker(new URL('worker.js', import.meta.url), { workerData, execArgv: [] });
}

async function byMessageQ(load: Load, lap: () => void): Promise<void> {
  const worker = (): Worker => startWorker('procsync', load);
  const { findings } = await runWorkers(frameLink(load, lap), { worker, main: 'sender' }).result;
  const error = findings.find(({ severity }) => severity === 'error');
  if (error) throw new Error(error.message);
}

/** A copy is written into one buffer again and again. A transferred buffer comes back for reuse. */
async function byPostMessage(way: string, load: Load, lap: () => void): Promise<void> {
  const { size, count, window } = load;
  const worker = startWorker(way, load);
  const source = new Uint8Array(size).fill(1);
  const spare = Array.from({ length: way === 'copy' ? 1 : window }, () => new Uint8Array(size));
  const send = (number: number): void => {
    const frame = way === 'copy' ? spare[0]! : spare.pop()!;
    frame.set(stamp(source, number));
    worker.postMessage(frame, way === 'copy' ? [] : [frame.buffer]);
  };
  for (let pass = 0; pass < 2; pass++) {
    await new Promise<void>((resolve, reject) => {
      let [sent, answered] = [0, 0];
      worker.removeAllListeners('message').on('error', reject);
      worker.on('message', (frame: Uint8Array<ArrayBuffer> | null) => {
        if (frame) spare.push(frame);
        if (sent < count) send(sent++);
        if (++answered === count) resolve();
      });
      while (sent < window) send(sent++);
    });
    lap();
  }
  await worker.terminate();
}

async function ratesOf(way: Way, full: Load): Promise<Rates> {
  const most = way === 'postMessage, copying' ? MOST_COPIED / full.size : Infinity;
  const load = { ...full, count: Math.min(full.count, most) };
  const laps: Rates[] = [];
  await WAYS[way](load, () => {
    const { user, system } = process.cpuUsage();
    laps.push({ wall: performance.now() / 1e3, cpu: (user + system) / 1e6 });
  });
  const [from, to] = laps as [Rates, Rates];
  return { wall: load.count / (to.wall - from.wall), cpu: load.count / (to.cpu - from.cpu) };
}

async function compare(title: string, load: Load): Promise<(way: Way, by: keyof Rates) => number> {
  const ways = Object.keys(WAYS) as Way[];
  const samples = new Map(ways.map((way) => [way, [] as Rates[]]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const way of ways) samples.get(way)!.push(await ratesOf(way, load));
  }
  const rate = (way: Way, by: keyof Rates): number => median(samples.get(way)!.map((r) => r[by]));
  printTable([
    [title, 'per second', 'per CPU second'],
    ...ways.map((way) => [way, whole(rate(way, 'wall')), whole(rate(way, 'cpu'))]),
  ]);
  return rate;
}

/** From the main thread to a worker, with an answer for each. Every frame is written with `set`. */
export async function frames(): Promise<boolean> {
  const rate = await compare('1 MiB frames', FRAMES);
  const against = (way: Way): number => rate('procsync MessageQ', 'wall') / rate(way, 'wall');
  const [copying, moving] = [against('postMessage, copying'), against('postMessage, transferring')];
  const isMet = [
    target(copying >= LEAD, `${LEAD}× a copying postMessage: ${copying.toFixed(2)}×`),
    target(moving >= 1, `1× a transferring postMessage: ${moving.toFixed(2)}×`),
  ].every(Boolean);
  console.log();
  await compare('64-byte messages', SMALL);
  console.log();
  return isMet;
}
