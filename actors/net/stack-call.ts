import { MisuseError, UNCHECKED } from '../../base/errors.js';
import { call, type Call, type Thread } from '../runtime/call.js';
import { wrongContext } from '../runtime/refusals.js';
import type { InterfaceRef, RouteRef, SocketRef, StackRef } from './refs.js';

/** A call of the model's that enters a stack, through `target`: the stack, or one of its objects. */
export function stackCall<Result = void>(
  target: StackRef | InterfaceRef | RouteRef | SocketRef,
  name: string,
  args: readonly unknown[],
  perform: (thread: Thread) => void,
): Call<Result> {
  const stack = 'stack' in target.settings ? target.settings.stack : (target as StackRef);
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
