import {
  defineSystem,
  type Body,
  type Call,
  type Gate,
  type Shared,
  type SystemDefinition,
} from 'procsync';

/** What a port is written with: pthreads' few words, on a general-purpose host. */
export interface Pthreads {
  /** A global. Each read and write of it is a scheduling point. */
  variable<Value>(name: string, initial: Value): Shared<Value>;
  array(name: string, length: number): Shared<number>[];
  mutex(name: string): Gate;
  /** Threads are ready from the start, in the order given, as when main has created them all. */
  thread(name: string, body: Body): void;
}

export function program(name: string, build: (pthreads: Pthreads) => void): SystemDefinition {
  return defineSystem({ name }, (system) => {
    const host = system.processor('host', { kernel: 'Linux' });
    build({
      variable: (id, initial) => system.shared(id, initial),
      array: (id, length) => Array.from({ length }, (_, i) => system.shared(`${id}[${i}]`, 0)),
      mutex: (id) => host.gateMutex(id),
      thread: (id, body) => void host.task(id, body),
    });
  });
}

/** C's `assert`. */
export function expect(holds: boolean, claim: string): void {
  if (!holds) throw new Error(claim);
}

/** `variable += amount`, which is a read and then a write. */
export function* add(variable: Shared<number>, amount: number): Call {
  yield* variable.write((yield* variable.read()) + amount);
}
