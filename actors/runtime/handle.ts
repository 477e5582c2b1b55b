import type { Observable } from 'rxjs';
import { ModelError } from '../../streams/errors.js';
import { ambient, call, NO_ARGS, type Call } from './call.js';
import type { Entity, Snapshot } from './entity.js';

/** A model's reference to one of its objects. */
export abstract class Handle<Data extends object> {
  readonly #entity: Entity<Data>;

  /** @internal */
  constructor(entity: Entity<Data>) {
    this.#entity = entity;
  }

  /** The name that it was declared with. */
  get name(): string {
    return this.#entity.name;
  }

  /** Its name in events and findings: `processor.name`, or the bare name of what is shared. */
  get id(): string {
    return this.#entity.id;
  }

  /** Its state now, and after each step that touches it. It completes with the run. */
  get state$(): Observable<Snapshot<Data>> {
    return this.#entity.state$;
  }

  /** Its state now, for an invariant, a goal or a test. A thread must make a call instead. */
  getSnapshot(): Snapshot<Data> {
    const entity = this.#entity;
    if (ambient.thread) {
      throw new ModelError(
        `${ambient.thread.id} looked at ${entity.id} directly, which the checker cannot see.`,
        'In a thread, make a call with yield*. Snapshots are for invariants, goals and tests.',
      );
    }
    entity.scope.onLook?.(entity);
    return entity.snapshot();
  }

  toJSON(): string {
    return this.id;
  }
}

/** An object that its own machine may refuse to delete. */
export interface Deletable<Data extends object> extends Entity<Data> {
  delete(): void;
}

/** A reference to an object of one processor's kernel. */
export abstract class KernelHandle<Data extends object> extends Handle<Data> {
  readonly #entity: Deletable<Data>;

  /** @internal */
  constructor(entity: Deletable<Data>) {
    super(entity);
    this.#entity = entity;
  }

  /** Deletes the object and frees its name. From a task or `main` only. */
  delete(): Call {
    const entity = this.#entity;
    return call(entity, 'delete', NO_ARGS, 'changes', (thread) => {
      thread.core.requireTaskOrMain(thread, `delete ${entity.id}`);
      entity.delete();
      thread.core.runtime.remove(entity);
    });
  }
}
