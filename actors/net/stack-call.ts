import { MisuseError, UNCHECKED } from '../../base/errors.js';
import { call, type Call, type Thread } from '../runtime/call.js';
import type { Ref } from '../runtime/ref.js';
import { wrongContext } from '../runtime/refusals.js';
import type { StackRef } from './refs.js';

/** A call of the model's that enters a stack, through `target`. */
export function stackCall<Result = void>(
  stack: StackRef,
  target: Ref,
  name: string,
  args: readonly unknown[],
  perform: (thread: Thread) => void,
): Call<Result> {
  return call(target, name, args, 'changes', (thread) => {
    if (thread.owner === stack.settings.control) {
      throw new MisuseError(
        UNCHECKED,
        `A hook of ${stack.id} called ${name}, but the stack cannot be entered from inside itself.`,
        'Post a semaphore or a mailbox, and let a task make the call.',
        'wrong-context',
      );
    }
    if (thread.context === 'hwi' || thread.context === 'swi')
      throw wrongContext(UNCHECKED, thread, `call the NDK's ${name}`, 'Hand the job to a task.');
    perform(thread);
  });
}
