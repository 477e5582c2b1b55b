import { call, NO_ARGS, type Call } from '../runtime/call.js';
import { Handle } from '../runtime/handle.js';
import type { Ref } from '../runtime/ref.js';
import { requireTaskOrMain } from '../runtime/refusals.js';
import { coreOf } from './core.js';

/** A reference to an object of one processor's kernel. */
export abstract class KernelHandle<Data extends object> extends Handle<Data> {
  /** Deletes the object and frees its name. From a task or `main` only. */
  delete(): Call {
    const ref: Ref = this.ref;
    return call(ref, 'delete', NO_ARGS, 'changes', (thread) => {
      requireTaskOrMain(thread, `delete ${ref.id}`);
      thread.send(ref, { type: 'delete' });
      coreOf(thread).runtime.remove(ref);
    });
  }
}

const handles = new WeakMap<object, object>();

/** The one handle of an object, for a call that gives it. */
export function handleOf<Key extends object, Made extends object>(
  ref: Key,
  Kind: new (ref: Key) => Made,
): Made {
  if (!handles.has(ref)) handles.set(ref, new Kind(ref));
  return handles.get(ref) as Made;
}
