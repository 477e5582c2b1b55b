import type { InterruptTypes, KernelThread } from '../actors/kernel/core.js';
import { bodyOf } from '../actors/kernel/activation.js';
import type { EventBinding } from '../actors/kernel/event.js';
import { Handle } from '../actors/runtime/handle.js';
import type { Ref } from '../actors/runtime/ref.js';
import type { CoreProgram } from './core-program.js';
import { ANY_OBJECT, OTHER_CORES, type Shape } from './image.js';
import { entryOfBody } from './program.js';

/** All the functions that something may run. */
export interface Code {
  readonly id?: string;
  readonly functions: readonly number[];
  /** An interrupt's. With none, a pointer of its may lead to any object. */
  readonly args?: readonly number[] | undefined;
}

export interface ThreadCode extends Code {
  readonly id: string;
  readonly waitsOn: string | undefined;
  /** That wait has no timeout, and nothing that runs ends it. */
  readonly isBlocked: boolean;
}

/**
 * All that might follow if some code ran: what it posts and writes, what the threads that this
 * wakes or that read it would post and write, and so on. It errs on the side of more.
 */
export class Influence {
  /** The ids of what is posted, and of what is taken from. */
  private readonly signals = new Set<string>();
  private readonly takes = new Set<string>();
  private readonly writes = new Set<number>();
  private reachesOtherCores = false;

  private constructor(private readonly program: CoreProgram) {}

  static of(program: CoreProgram, code: Code, threads: readonly ThreadCode[]): Influence {
    return new Influence(program).add(code).spread(threads);
  }

  /** Of the other threads that a thread posts or starts. */
  static ofAnswers(
    program: CoreProgram,
    own: ThreadCode,
    threads: readonly ThreadCode[],
  ): Influence {
    const direct = new Influence(program).add(own);
    const others = threads.filter(({ waitsOn }) => waitsOn !== own.waitsOn);
    // What is sent to another core may be a request or a reply.
    direct.reachesOtherCores = false;
    const answers = new Influence(program);
    for (const thread of others) if (direct.wakes(thread)) answers.add(thread);
    return answers.spread(others);
  }

  reaches(id: string | undefined): boolean {
    const { runtime } = this.program.core;
    const object = id === undefined ? undefined : runtime.find(id);
    if (!object || this.reachesOtherCores) return object !== undefined;
    if (object.processor !== this.program.core.id) return false;
    if (object.kind === 'variable') return this.mayWrite(object.name.replace(/^&/, ''));
    // To take from a mailbox posts the semaphore of its room.
    const posted = [
      ...[...this.signals].flatMap((each) => [each, `${each}.data`]),
      ...[...this.takes].map((each) => `${each}.free`),
    ];
    const eventOf = (each: string): string | undefined =>
      (runtime.find(each)?.record as { binding?: EventBinding } | undefined)?.binding?.event.id;
    return posted.some(
      (each) =>
        each === id ||
        eventOf(each) === id ||
        (id!.startsWith(`${each}.`) && id !== `${each}.free`),
    );
  }

  /** A pointer may lead to a block, a stack, an array or a structure. */
  private mayWrite(name: string): boolean {
    const { variables, shapes } = this.program.linked.image;
    if ([...this.writes].some((variable) => variables[variable]?.name === name)) return true;
    const { shape = -1 } = variables.find((each) => each.name === name) ?? {};
    return this.writes.has(ANY_OBJECT) && /array|struct/.test(shapes[shape]?.kind ?? 'array');
  }

  private add(code: Code): this {
    const { holdings } = this.program.core.runtime.analyses;
    const taken = this.objectsOf(code, 'takes');
    for (const id of taken) this.takes.add(id);
    for (const id of this.objectsOf(code, 'signals')) {
      // To give a lock back, it would first have to get it.
      const holders = taken.includes(id) ? holdings.holdersOf(id) : [];
      if (holders.length === 0 || holders.includes(code.id!)) this.signals.add(id);
    }
    for (const id of this.program.callbacks.raisedBy(code.functions)) this.signals.add(id);
    for (const variable of variablesOf(this.program, code, 'writes')) this.writes.add(variable);
    this.reachesOtherCores ||= variablesOf(this.program, code, 'signals').includes(OTHER_CORES);
    return this;
  }

  private objectsOf(code: Code, use: 'signals' | 'takes'): string[] {
    const { program } = this;
    const variables = variablesOf(program, code, use);
    const startOf = (variable: number): number => program.linked.variables[variable]!.start;
    const isPointedTo = !variables.includes(ANY_OBJECT)
      ? () => false
      : code.args
        ? program.reachedFrom([...code.args, ...variablesOf(program, code, 'reads').map(startOf)])
        : () => true;
    return [...program.objects.rows.entries()]
      .filter(
        ([handle]) =>
          isPointedTo(handle) || variables.some((each) => each >= 0 && program.holds(each, handle)),
      )
      .flatMap(([, { kept }]) => [kept, ...Object.values(kept ?? {})])
      .flatMap((each) => (each instanceof Handle ? each.id : []));
  }

  /** Adds what each of the threads would do that this would set going. */
  private spread(threads: readonly ThreadCode[]): this {
    const next = threads.find((thread) => this.wakes(thread) || this.isSeenBy(thread));
    return next ? this.add(next).spread(threads.filter((each) => each !== next)) : this;
  }

  private wakes({ id, waitsOn }: ThreadCode): boolean {
    return this.reaches(id) || this.reaches(waitsOn);
  }

  /** A thread that still runs reads what is written, or takes what is posted and is no lock. */
  private isSeenBy(thread: ThreadCode): boolean {
    if (thread.isBlocked) return false;
    if (variablesOf(this.program, thread, 'reads').some((each) => this.writes.has(each)))
      return true;
    const taken = this.objectsOf(thread, 'takes').filter((id) => this.signals.has(id));
    const isLock = (id: string): boolean =>
      this.program.core.runtime.analyses.holdings.get(id)?.isPostedByOthers === false &&
      this.objectsOf(thread, 'signals').includes(id);
    return !taken.every(isLock);
  }
}

/** The threads of a program that have not ended. Those that are `still` never move again. */
export function threadsOf(
  program: CoreProgram,
  still: Pick<ReadonlySet<string>, 'has'>,
): ThreadCode[] {
  const { power, runtime } = program.core;
  return [...power.record.objects.keys()].flatMap((object) => {
    const { id, threadInfo, isDeleted } = object;
    // A thread that a fault has stopped would have gone on without it.
    const hasEnded = threadInfo && (object as KernelThread).record.isFinished && !runtime.hasFailed;
    const isLive = threadInfo && !isDeleted && !hasEnded;
    const entry = isLive ? entryOfBody.get(bodyOf(object as Ref<InterruptTypes>)) : undefined;
    const root = entry && program.linked.functions.get(entry.pointer);
    if (root === undefined) return [];
    const { wait } = runtime.analyses.threads.get(id);
    return {
      id,
      functions: closureOf(program, [root]),
      args: threadInfo!.kind === 'task' ? undefined : entry!.args,
      waitsOn: wait?.on,
      isBlocked: wait?.on !== undefined && wait.timeout === undefined && still.has(id),
    };
  });
}

/** With the functions whose pointers lie in what a caller of pointers reads. */
export function closureOf(program: CoreProgram, roots: readonly number[]): number[] {
  const { image, functions: byPointer } = program.linked;
  const found = new Set(roots);
  for (let size = 0; size !== found.size;) {
    for (const index of found) for (const next of image.functions[index]!.reaches) found.add(next);
    ({ size } = found);
    const functions = [...found];
    if (!functions.some((index) => image.functions[index]!.callsPointers)) break;
    const read = variablesOf(program, { functions }, 'reads').filter((variable) =>
      hasPointer(image.shapes, image.variables[variable]!.shape),
    );
    for (const [pointer, index] of byPointer)
      if (read.some((variable) => program.holds(variable, pointer))) found.add(index);
  }
  return [...found];
}

function hasPointer(shapes: readonly Shape[], index: number | undefined): boolean {
  const shape = shapes[index ?? -1];
  if (shape?.kind === 'array') return hasPointer(shapes, shape.element);
  if (shape?.kind === 'struct') return shape.fields.some(([, , each]) => hasPointer(shapes, each));
  return shape?.kind === 'pointer';
}

function variablesOf(
  { linked }: CoreProgram,
  { functions }: Code,
  use: 'reads' | 'writes' | 'signals' | 'takes',
): number[] {
  return [...new Set(functions.flatMap((index) => linked.image.functions[index]![use]))];
}
