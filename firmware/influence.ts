import type { InterruptTypes } from '../actors/kernel/core.js';
import { bodyOf } from '../actors/kernel/activation.js';
import { Handle } from '../actors/runtime/handle.js';
import type { Ref } from '../actors/runtime/ref.js';
import { pointerOfBody, type CoreProgram } from './core-program.js';
import { ANY_OBJECT, OTHER_CORES } from './image.js';

interface ThreadCode {
  readonly id: string;
  readonly functions: readonly number[];
}

/**
 * All that might follow if some functions ran: what they post and write, what the threads that this
 * wakes or that read it would post and write, and so on. It errs on the side of more.
 */
export class Influence {
  private readonly signals = new Set<number>();
  private readonly writes = new Set<number>();

  constructor(
    private readonly program: CoreProgram,
    roots: readonly number[],
  ) {
    const { functions } = program.linked.image;
    const { threads } = program.core.runtime.analyses;
    const isMoved = ({ id, functions: code }: ThreadCode): boolean =>
      this.reaches(id) ||
      this.reaches(threads.find(id)?.wait?.on) ||
      code.some((index) => functions[index]!.reads.some((variable) => this.writes.has(variable)));
    const left = new Set(Influence.threadsOf(program));
    for (let code: readonly number[] | undefined = closureOf(program, roots); code;) {
      for (const index of code) {
        for (const variable of functions[index]!.signals) this.signals.add(variable);
        for (const variable of functions[index]!.writes) this.writes.add(variable);
      }
      const next = [...left].find(isMoved);
      code = next && left.delete(next) ? next.functions : undefined;
    }
  }

  /** The threads of a program, each with all the functions that it may run. */
  static threadsOf(program: CoreProgram): ThreadCode[] {
    return [...program.core.power.record.objects.keys()].flatMap((object) => {
      const { id, threadInfo, isDeleted } = object;
      const pointer =
        threadInfo && !isDeleted && pointerOfBody.get(bodyOf(object as Ref<InterruptTypes>));
      const entry = pointer ? program.linked.functions.get(pointer) : undefined;
      return entry === undefined ? [] : { id, functions: closureOf(program, [entry]) };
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
