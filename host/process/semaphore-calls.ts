import { createRequire } from 'node:module';
import { getSystemErrorName } from 'node:util';
import { isMainThread, Worker } from 'node:worker_threads';
import { DelegateError } from '../../platforms/process/delegate-error.js';
import { loadOptional } from './optional.js';

/** C's `struct sembuf`: which semaphore of the set, what to add (0 waits for zero), and flags. */
export type Operation = readonly [index: number, change: number, flags: number];

/** The C library's calls. Each gives its result, or minus the `errno` if it failed. */
export interface SemaphoreCalls {
  semget(key: number, size: number, flags: number): number;
  semctl(id: number, index: number, command: number, value?: number): number;
  /** Does all of the operations or none, and never blocks. */
  semop(id: number, ...operations: Operation[]): number;
}

export const IPC_CREAT = 0o1000;
const IPC_NOWAIT = 0o4000;
export const SEM_UNDO = 0x1000;
export const IPC_RMID = 0;
export const GETVAL = 12;
export const SETVAL = 16;
const CLONE_SYSVSEM = 0x40000;

/** Marks the thread, so that a second copy of procsync in it does not undo what the first holds. */
const HAS_OWN_UNDO = Symbol.for('procsync.hasOwnSemaphoreUndo');

/** A thread in a system call cannot be told to stop, so it comes out this often, in ms, to look. */
const SLICE = 50;

const WAITER = `
const { parentPort, workerData } = require('node:worker_threads');
const koffi = require(workerData);
const { EAGAIN, EINTR } = require('node:os').constants.errno;
const semtimedop = koffi.load(null).func('int semtimedop(int, void *, size_t, long *)');
parentPort.on('message', ({ id, operation, deadline, isCancelled }) => {
  let errno = EAGAIN;
  while ((errno === EAGAIN || errno === EINTR) && Atomics.load(isCancelled, 0) === 0) {
    const left = Math.max(0, Math.min(${SLICE}, deadline - Number(process.hrtime.bigint()) / 1e6));
    errno = semtimedop(id, operation, 1, [0, Math.ceil(left * 1e6)]) < 0 ? koffi.errno() : 0;
    if (left === 0) break;
  }
  parentPort.postMessage(-(errno === EINTR ? EAGAIN : errno));
});`;

let calls: SemaphoreCalls | undefined;

export async function loadSemaphoreCalls(): Promise<SemaphoreCalls> {
  if (process.platform !== 'linux') {
    const problem = `systemV() runs on Linux, and this is ${process.platform}.`;
    throw new DelegateError('unavailable', problem, 'Use redis({ url }).');
  }
  const { default: koffi } = await loadOptional('koffi', 'systemV()', () => import('koffi'));
  if (calls) return calls;
  const libc = koffi.load(null);
  const checked = (signature: string): ((...args: unknown[]) => number) => {
    const call = libc.func(signature);
    return (...args) => {
      const result = call(...args) as number;
      return result < 0 ? -koffi.errno() : result;
    };
  };
  if (!isMainThread) undoWithThread(checked('int unshare(int)'));
  const semctl = checked('int semctl(int, int, int, long)');
  const semop = checked('int semop(int, void *, size_t)');
  return (calls = {
    semget: checked('int semget(int, int, int)'),
    semctl: (id, index, command, value = 0) => semctl(id, index, command, value),
    semop(id, ...operations) {
      const fields = operations.flatMap(([i, change, flags]) => [i, change, flags | IPC_NOWAIT]);
      return semop(id, Int16Array.from(fields), operations.length);
    },
  });
}

/**
 * The threads of a process share one list of what `SEM_UNDO` is to undo, and the kernel applies it
 * when the last of them ends. A worker with a list of its own, which the threads that it starts
 * share, is released when it ends, even by `terminate()`.
 */
function undoWithThread(unshare: (flags: number) => number): void {
  if (HAS_OWN_UNDO in globalThis) return;
  Object.defineProperty(globalThis, HAS_OWN_UNDO, { value: true });
  const result = unshare(CLONE_SYSVSEM);
  if (result === 0) return;
  process.emitWarning(
    `This system refuses unshare(CLONE_SYSVSEM) (${getSystemErrorName(result)}), so if this worker thread is terminated, a System V gate or permit that it holds stays held until the process ends. Have the worker leave first, use a child process, or allow that call in the seccomp profile.`,
    { code: 'PROCSYNC_WORKER_UNDO' },
  );
}

/**
 * Blocks in `semtimedop` on a thread of its own, one wait after another. Node's pool would not do:
 * four waits would stop every file operation of the process.
 */
export class BlockingThread {
  private readonly worker: Worker;
  private readonly waits: { resolve(result: number): void; reject(error: unknown): void }[] = [];

  constructor() {
    const workerData = createRequire(import.meta.url).resolve('koffi');
    this.worker = new Worker(WAITER, { eval: true, workerData, execArgv: [] });
    this.worker.on('message', (result: number) => {
      this.waits.shift()!.resolve(result);
      if (this.waits.length === 0) this.worker.unref();
    });
    this.worker.on('error', (error) => this.waits.splice(0).forEach(({ reject }) => reject(error)));
  }

  /** Gives 0, or minus the `errno`: `EAGAIN` if the timeout (in ms) or the signal came first. */
  semop(id: number, operation: Operation, timeout: number, signal: AbortSignal): Promise<number> {
    const isCancelled = new Int32Array(new SharedArrayBuffer(4));
    const deadline = Number(process.hrtime.bigint()) / 1e6 + timeout;
    signal.addEventListener('abort', () => Atomics.store(isCancelled, 0, 1));
    this.worker.ref();
    this.worker.postMessage({ id, operation: Int16Array.from(operation), deadline, isCancelled });
    return new Promise((resolve, reject) => this.waits.push({ resolve, reject }));
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}
