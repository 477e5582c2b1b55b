// Drives async-mutex and async-sema along the paths of our semaphore and gate, and prints what it
// finds. Run it with: npx tsx examples/lock-libraries.ts
import { E_ALREADY_LOCKED, Mutex, Semaphore, tryAcquire } from 'async-mutex';
import { Sema } from 'async-sema';
import {
  checkGate,
  checkSemaphore,
  ConformanceError,
  type ConformanceResult,
  type GateAdapter,
  type SemaphoreAdapter,
} from 'procsync/testing';

function mutex(): GateAdapter {
  const lock = new Mutex();
  return { acquire: ({ priority }) => lock.acquire(priority) };
}

function mutexWithTry(): GateAdapter {
  const lock = new Mutex();
  return {
    acquire: () => lock.acquire(),
    tryAcquire: () =>
      tryAcquire(lock)
        .acquire()
        .catch((error) => (error === E_ALREADY_LOCKED ? undefined : Promise.reject(error))),
  };
}

/** `cancel` is the library's only way to end a wait at a moment of the caller's choosing. */
function mutexWithCancel(): GateAdapter {
  const lock = new Mutex();
  return {
    acquire({ signal }) {
      signal.addEventListener('abort', () => lock.cancel());
      return lock.acquire();
    },
  };
}

function semaphore({ count }: { count: number }): SemaphoreAdapter {
  const lock = new Semaphore(count);
  return {
    acquire: async ({ priority }) => (await lock.acquire(1, priority))[1],
    post: () => lock.release(),
  };
}

function sema({ count }: { count: number }): SemaphoreAdapter {
  const lock = new Sema(count);
  const release = () => lock.release();
  return {
    acquire: () => lock.acquire().then(() => release),
    tryAcquire: () => (lock.tryAcquire() === undefined ? undefined : release),
    post: release,
  };
}

const questions: Record<string, () => Promise<ConformanceResult>> = {
  "Is async-mutex's Mutex fair, with priorities?": () => checkGate(mutex, { priorities: true }),
  'Does its tryAcquire keep the order?': () => checkGate(mutexWithTry, { walks: 5 }),
  'Is it re-entrant?': () => checkGate(mutex, { reentrant: true }),
  'Can cancel() end one wait?': () => checkGate(mutexWithCancel, { abortable: true }),
  "Is async-mutex's Semaphore fair, with priorities and posts?": () =>
    checkSemaphore(semaphore, { mode: 'countingPriority' }),
  'Is async-sema fair, with tries and posts?': () => checkSemaphore(sema),
  'And with a long queue?': () => checkSemaphore(sema, { count: 1, clients: 12 }),
  'Does new Sema(1) stay a mutex after a spare release?': () =>
    checkSemaphore(sema, { mode: 'binary' }),
};

for (const [question, ask] of Object.entries(questions)) {
  try {
    const { report, coverage } = await ask();
    const { reached, missed } = coverage[0]!.transitions;
    console.log(`# ${question} Yes.\n\n${report.split('\n')[0]}`);
    console.log(
      `They took ${reached.length} of the chart's ${reached.length + missed.length} transitions.\n`,
    );
  } catch (error) {
    if (!(error instanceof ConformanceError)) throw error;
    console.log(`# ${question} No.\n\n${error.message}\n`);
  }
}
