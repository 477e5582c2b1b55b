import type { SemaphoreAdapter } from 'procsync/testing';

export type Flaw =
  | 'barges'
  | 'wakesLast'
  | 'wakesOnlyAtZero'
  | 'wakesTheAborted'
  | 'leaksOnRefusal'
  | 'leaksOnFifthHandOver'
  | 'awaitsBeforeTaking'
  | 'awaitsBeforeQueueing'
  | 'ignoresPriority'
  | 'ignoresAbort';

/** A small semaphore that owes nothing to ours, with at most one flaw. */
export function semaphoreWith(flaw?: Flaw) {
  return ({ count }): SemaphoreAdapter => {
    let free = count;
    let handOvers = 0;
    const queue: { priority: number; wake: () => void }[] = [];
    const wakesLater = flaw === 'barges' || flaw === 'wakesOnlyAtZero';

    const wait = (priority: number, signal: AbortSignal) =>
      new Promise<void>((wake, reject) => {
        const waiter = { priority, wake };
        queue.push(waiter);
        if (flaw !== 'ignoresPriority') queue.sort((a, b) => b.priority - a.priority);
        if (flaw === 'ignoresAbort') return;
        signal.onabort = () => {
          if (!queue.includes(waiter)) return;
          if (flaw !== 'wakesTheAborted') queue.splice(queue.indexOf(waiter), 1);
          reject(signal.reason);
        };
      });

    const release = () => {
      if (wakesLater) {
        if (free++ === 0 || flaw === 'barges') queue.shift()?.wake();
        return;
      }
      const next = flaw === 'wakesLast' ? queue.pop() : queue.shift();
      if (!next) free++;
      else if (flaw === 'leaksOnFifthHandOver' && ++handOvers === 5) free--;
      next?.wake();
    };

    return {
      async acquire({ priority, signal }) {
        while (free <= 0) {
          if (flaw === 'awaitsBeforeQueueing') await null;
          await wait(priority, signal);
          if (!wakesLater) return release;
        }
        if (flaw === 'awaitsBeforeTaking') await null;
        free--;
        return release;
      },
      tryAcquire() {
        if (free > 0 || flaw === 'leaksOnRefusal') return free-- > 0 ? release : undefined;
        return undefined;
      },
    };
  };
}

export function mutexWith(flaw?: Flaw) {
  return () => semaphoreWith(flaw)({ count: 1 });
}

/** Nests by the client's name. One that `forgetsDepth` keeps a flag in place of a count. */
export function reentrantMutex({ forgetsDepth = false } = {}) {
  return () => {
    const inner = mutexWith()();
    let owner;
    let depth = 0;
    let unlock;
    const release = () => {
      if (--depth > 0) return;
      owner = undefined;
      unlock();
    };
    return {
      async acquire(request) {
        if (owner !== request.client) unlock = await inner.acquire(request);
        owner = request.client;
        depth = forgetsDepth ? Math.min(depth + 1, 2) : depth + 1;
        return release;
      },
    };
  };
}
