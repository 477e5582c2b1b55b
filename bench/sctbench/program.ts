import {
  defineSystem,
  type Body,
  type Call,
  type Processor,
  type Semaphore,
  type Shared,
  type SystemDefinition,
} from 'procsync';

/** A default pthread mutex. Unlike a gate it does not nest: a second `lock` waits for ever. */
export interface Mutex {
  lock(): Call<unknown>;
  unlock(): Call;
  hold<Result>(body: () => Call<Result>): Call<Result>;
}

/** A condition variable. It wakes waiters in order of arrival, and never spuriously. */
export interface Condition {
  wait(mutex: Mutex): Call;
  /** Is lost if nobody waits. */
  signal(): Call;
}

/** What a port is written with: pthreads' few words, on a general-purpose host. */
export interface Pthreads {
  /** A global. Each read and write of it is a scheduling point. */
  variable<Value>(name: string, initial: Value): Shared<Value>;
  array(name: string, length: number): Shared<number>[];
  mutex(name: string): Mutex;
  condition(name: string): Condition;
  /** Threads are ready from the start, in the order given, as when main has created them all. */
  thread(name: string, body: Body): void;
  /** A thread, with the call that joins it. */
  joinable(name: string, body: Body): () => Call<unknown>;
}

export function program(name: string, build: (pthreads: Pthreads) => void): SystemDefinition {
  return defineSystem({ name }, (system) => {
    const host = system.processor('host', { kernel: 'Linux' });
    build({
      variable: (id, initial) => system.shared(id, initial),
      array: (id, length) => Array.from({ length }, (_, i) => system.shared(`${id}[${i}]`, 0)),
      mutex: (id) => mutexOn(host, id),
      condition: (id) => conditionOn(host, id),
      thread: (id, body) => void host.task(id, body),
      joinable(id, body) {
        const ended = host.semaphore(`${id}Ended`);
        host.task(id, function* () {
          yield* body();
          yield* ended.post();
        });
        return () => ended.pend();
      },
    });
  });
}

function mutexOn(host: Processor, name: string): Mutex {
  const free = host.semaphore(name, { count: 1 });
  return {
    lock: () => free.pend(),
    unlock: () => free.post(),
    *hold(body) {
      yield* free.pend();
      const result = yield* body();
      yield* free.post();
      return result;
    },
  };
}

/** Each wait has a semaphore of its own, so that a later waiter cannot take an earlier one's signal. */
function conditionOn(host: Processor, name: string): Condition {
  const waiters = host.queue<Semaphore>(name);
  let waits = 0;
  return {
    *wait(mutex) {
      const signalled = yield* host.create(() => host.semaphore(`${name}${waits++}`));
      yield* waiters.put(signalled);
      yield* mutex.unlock();
      yield* signalled.pend();
      yield* mutex.lock();
    },
    *signal() {
      const waiter = yield* waiters.get();
      if ('post' in waiter) yield* waiter.post();
    },
  };
}

/** C's `assert`. */
export function expect(holds: boolean, claim: string): void {
  if (!holds) throw new Error(claim);
}

/** `variable += amount`, which is a read and then a write. */
export function* add(variable: Shared<number>, amount: number): Call {
  yield* variable.write((yield* variable.read()) + amount);
}
