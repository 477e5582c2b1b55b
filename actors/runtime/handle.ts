import type { Observable } from 'rxjs';
import { DIGEST } from '../../base/digest.js';
import { ModelError } from '../../base/errors.js';
import { actorOf } from './actor.js';
import { ambient } from './call.js';
import type { Ref, Snapshot, Types } from './ref.js';

/** Any object that shows `Data`. */
export type RefShowing<Data extends object> = Ref<Omit<Types, 'view'> & { readonly view: Data }>;

/** A model's reference to one of its objects. */
export abstract class Handle<Data extends object> {
  /** @internal Only for the type checker: each kind of handle declares the type of its `ref`. */
  declare readonly refType: RefShowing<Data>;
  readonly #ref: RefShowing<Data>;

  /** @internal */
  constructor(ref: RefShowing<Data>) {
    this.#ref = ref;
  }

  /** @internal */
  get ref(): this['refType'] {
    return this.#ref;
  }

  /** The name that it was declared with. */
  get name(): string {
    return this.#ref.name;
  }

  /** Its name in events and findings: `processor.name`, or the bare name of what is shared. */
  get id(): string {
    return this.#ref.id;
  }

  /** Its state now, and after each step that touches it. It completes with the run. */
  get state$(): Observable<Snapshot<Data>> {
    return this.#ref.state$;
  }

  /** Its state now, for an invariant, a goal or a test. A thread must make a call instead. */
  getSnapshot(): Snapshot<Data> {
    const ref = this.#ref;
    if (ambient.thread) {
      throw new ModelError(
        `${ambient.thread.id} looked at ${ref.id} directly, which the checker cannot see.`,
        'In a thread, make a call with yield*. Snapshots are for invariants, goals and tests.',
      );
    }
    actorOf(ref).scope.onLook?.(ref);
    return ref.snapshot();
  }

  toJSON(): string {
    return this.id;
  }

  /** @internal */
  [DIGEST](): unknown {
    return actorOf(this.#ref).isDeclared ? this.id : this.#ref;
  }
}
