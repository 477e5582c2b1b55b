import { Mutex, Semaphore } from 'async-mutex';
import { Sema } from 'async-sema';
import { createGate, createSemaphore } from 'procsync/live';
import { Fifo } from '../../base/fifo.js';
import { median, printTable, target, whole } from '../measure.js';
import { bundleOf, semaphoreBundle } from '../semaphore-bundle.js';

/** Makes a lock, and gives a contender that passes through it `turns` times. */
type Contender = (inside: () => Promise<void>) => (turns: number) => Promise<void>;

const ROUNDS = 5;
const BUNDLE_BUDGET = 15_000;
const CROWDS = [
  { contenders: 8, turns: 25_000 },
  { contenders: 10_000, turns: 10 },
];

const LOCKS = {
  'procsync semaphore, pend and post': (inside) => {
    const semaphore = createSemaphore({ count: 1 });
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) {
        await semaphore.pend();
        await inside();
        semaphore.post();
      }
    };
  },
  'procsync semaphore, hold': (inside) => {
    const semaphore = createSemaphore({ count: 1 });
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) await semaphore.hold(inside);
    };
  },
  'procsync gate, enter and leave': (inside) => {
    const gate = createGate();
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) {
        const owner = await gate.enter();
        await inside();
        owner.leave();
      }
    };
  },
  'procsync gate, hold': (inside) => {
    const gate = createGate();
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) await gate.hold(inside);
    };
  },
  'async-mutex Semaphore, acquire': (inside) => {
    const semaphore = new Semaphore(1);
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) {
        await semaphore.acquire();
        await inside();
        semaphore.release();
      }
    };
  },
  'async-mutex Semaphore, runExclusive': (inside) => {
    const semaphore = new Semaphore(1);
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) await semaphore.runExclusive(inside);
    };
  },
  'async-mutex Mutex, acquire': (inside) => {
    const mutex = new Mutex();
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) {
        const release = await mutex.acquire();
        await inside();
        release();
      }
    };
  },
  'async-mutex Mutex, runExclusive': (inside) => {
    const mutex = new Mutex();
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) await mutex.runExclusive(inside);
    };
  },
  // No lock that gives promises can do less.
  'a bare queue of promises': (inside) => {
    const queue = new Fifo<() => void>();
    let isFree = true;
    const join = (resolve: () => void): void => (isFree ? resolve() : queue.push(resolve));
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) {
        const entered = new Promise<void>(join);
        isFree = false;
        await entered;
        await inside();
        if (queue.size > 0) queue.shift()!();
        else isFree = true;
      }
    };
  },
  'async-sema': (inside) => {
    const sema = new Sema(1);
    return async (turns) => {
      for (let turn = 0; turn < turns; turn++) {
        await sema.acquire();
        await inside();
        sema.release();
      }
    };
  },
} satisfies Record<string, Contender>;

type Name = keyof typeof LOCKS;

/** Each of ours, each peer that does the same job in the same form, and the lead that is wanted. */
const PEERS: readonly (readonly [Name, Name, number])[] = [
  ['procsync semaphore, pend and post', 'async-mutex Semaphore, acquire', 1.5],
  ['procsync semaphore, pend and post', 'async-sema', 1],
  ['procsync semaphore, hold', 'async-mutex Semaphore, runExclusive', 1],
  ['procsync gate, enter and leave', 'async-mutex Mutex, acquire', 1],
  ['procsync gate, hold', 'async-mutex Mutex, runExclusive', 1],
];

/** Turns per CPU second. An increment that spans an `await` shows that the lock excludes. */
async function rateOf(lock: Contender, contenders: number, turns: number): Promise<number> {
  let total = 0;
  const contend = lock(async () => {
    const seen = total;
    await undefined;
    total = seen + 1;
  });
  const before = process.cpuUsage();
  await Promise.all(Array.from({ length: contenders }, () => contend(turns)));
  const { user, system } = process.cpuUsage(before);
  if (total !== contenders * turns) throw new Error('The lock let two in at once.');
  return total / ((user + system) / 1e6);
}

async function contention({ contenders, turns }: (typeof CROWDS)[number]): Promise<boolean> {
  const names = Object.keys(LOCKS) as Name[];
  const samples = new Map(names.map((name) => [name, [] as number[]]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of names) samples.get(name)!.push(await rateOf(LOCKS[name], contenders, turns));
  }
  const rate = (name: Name): number => median(samples.get(name)!);
  printTable([
    [`${whole(contenders)} contenders`, 'turns per CPU second'],
    ...names.map((name) => [name, whole(rate(name))]),
  ]);
  const met = PEERS.map(([ours, theirs, wanted]) => {
    const ratio = rate(ours) / rate(theirs);
    return target(ratio >= wanted, `${wanted}× ${theirs}: ${ours} is ${ratio.toFixed(2)}×`);
  });
  console.log();
  return met.every(Boolean);
}

async function bundleSize(): Promise<boolean> {
  const { size } = await semaphoreBundle();
  const others = {
    'procsync, with XState and RxJS': await semaphoreBundle([]),
    'async-mutex': await bundleOf("export { Semaphore } from 'async-mutex';"),
  };
  printTable([
    ['one semaphore, minified and gzipped', 'bytes'],
    ['procsync alone', whole(size)],
    ...Object.entries(others).map(([name, bundle]) => [name, whole(bundle.size)]),
  ]);
  return target(size <= BUNDLE_BUDGET, `at most ${whole(BUNDLE_BUDGET)} bytes of procsync alone`);
}

export default async function run(): Promise<boolean> {
  const met: boolean[] = [];
  for (const crowd of CROWDS) met.push(await contention(crowd));
  met.push(await bundleSize());
  return met.every(Boolean);
}
