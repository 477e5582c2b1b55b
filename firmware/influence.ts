import type { InterruptTypes, KernelThread } from '../actors/kernel/core.js';
import { bodyOf } from '../actors/kernel/activation.js';
import { Handle } from '../actors/runtime/handle.js';
import type { Ref } from '../actors/runtime/ref.js';
import { pointerOfBody, type CoreProgram } from './core-program.js';
import { ANY_OBJECT, OTHER_CORES } from './image.js';

interface ThreadCode {
  readonly id: string;
  readonly functions: readonly number[];
  readonly waitsOn: string | undefined;
  /** That wait has no timeout. */
  readonly isBlocked: boolean;
}

/**
 * All that might follow if some functions ran: what they post and write, what the threads that this
 * wakes or that read it would post and write, and so on. It errs on the side of more.
 */
export class Influence {
  private readonly signals = new Set<number>();
  private readonly writes = new Set<number>();

  private constructor(private readonly program: CoreProgram) {}

  static of(program: CoreProgram, roots: readonly number[]): Influence {
    return new Influence(program)
      .add(closureOf(program, roots))
      .spread(Influence.threadsOf(program));
  }

  /** Of the other threads that a thread posts or starts. */
  static ofAnswers(program: CoreProgram, own: ThreadCode): Influence {
    const direct = new Influence(program).add(own.functions);
    const others = Influence.threadsOf(program).filter(({ id }) => id !== own.id);
    // What is sent to another core may be a request or a reply.
    direct.signals.delete(OTHER_CORES);
    const asked = others.filter((thread) => direct.wakes(thread));
    return new Influence(program).add(asked.flatMap(({ functions }) => functions)).spread(others);
  }

  /** The threads of a program that have not ended, each with all the functions that it may run. */
  static threadsOf(program: CoreProgram): ThreadCode[] {
    const { power, runtime } = program.core;
    return [...power.record.objects.keys()].flatMap((object) => {
      const { id, threadInfo, isDeleted } = object;
      const isLive = threadInfo && !isDeleted && !(object as KernelThread).record.isFinished;
      const pointer = isLive && pointerOfBody.get(bodyOf(object as Ref<InterruptTypes>));
      const entry = pointer ? program.linked.functions.get(pointer) : undefined;
      if (entry === undefined) return [];
      const { wait } = runtime.analyses.threads.get(id);
      const isBlocked = wait?.on !== undefined && wait.timeout === undefined;
      return { id, functions: closureOf(program, [entry]), waitsOn: wait?.on, isBlocked };
    });
  }

  reaches(id: string | undefined): boolean {
    const { program, signals, writes } = this;
    const object = id === undefined ? undefined : program.core.runtime.find(id);
    if (!object || signals.has(OTHER_CORES)) return object !== undefined;
    if (object.processor !== program.core.id) return false;
    const { variables } = program.linked;
    if (object.kind === 'variable')
      return [...writes].some(
        (variable) => variables[variable]!.name === object.name.replace(/^&/, ''),
      );
    // A semaphore or a mailbox may be bound to an Event.
    if (signals.has(ANY_OBJECT) || (object.kind === 'event' && signals.size > 0)) return true;
    return [...program.objects.rows.entries()].some(
      ([handle, { kept }]) =>
        [kept, ...Object.values(kept ?? {})].some(
          (each) => each instanceof Handle && isPartOf(object, each.id),
        ) && [...signals].some((variable) => program.holds(variable, handle)),
    );
  }

  private add(code: readonly number[]): this {
    for (const index of code) {
      const { signals, writes } = this.program.linked.image.functions[index]!;
      for (const variable of signals) this.signals.add(variable);
      for (const variable of writes) this.writes.add(variable);
    }
    return this;
  }

  /** Adds what each of the threads would do that this would set going. */
  spread(threads: readonly ThreadCode[]): this {
    const { functions } = this.program.linked.image;
    const next = threads.find(
      (thread) =>
        this.wakes(thread) ||
        (!thread.isBlocked &&
          thread.functions.some((index) =>
            functions[index]!.reads.some((variable) => this.writes.has(variable)),
          )),
    );
    return next ? this.add(next.functions).spread(threads.filter((each) => each !== next)) : this;
  }

  private wakes({ id, waitsOn }: ThreadCode): boolean {
    return this.reaches(id) || this.reaches(waitsOn);
  }
}

function isPartOf({ id }: Ref, whole: string): boolean {
  return id === whole || id.startsWith(`${whole}.`);
}

function closureOf({ linked }: CoreProgram, roots: readonly number[]): number[] {
  const found = new Set(roots);
  for (const index of found)
    for (const next of linked.image.functions[index]!.reaches) found.add(next);
  return [...found];
}
