import type { Caller } from '../../machines/caller.js';
import { MisuseError, ModelError, UNCHECKED } from '../../base/errors.js';
import type { ThreadRef } from './call.js';
import type { Ref } from './ref.js';
import type { Waiter } from './waiter.js';

const CONTEXTS: Record<Caller, string> = {
  task: 'a task',
  lockedTask: 'a task',
  idle: 'an idle function',
  swi: 'a Swi',
  hwi: 'a Hwi',
  main: 'main',
};

/** `action` completes "… may not": "enter dsp.bus". */
export function wrongContext(
  id: string,
  caller: Waiter,
  action: string,
  cure: string,
): MisuseError {
  const problem = `${caller.id} runs as ${CONTEXTS[caller.caller]}, which may not ${action}.`;
  return new MisuseError(id, problem, cure, 'wrong-context');
}

export function requireTaskOrMain(
  thread: ThreadRef,
  action: string,
  id: string = 'A_badThreadType',
): void {
  if (thread.context !== 'hwi' && thread.context !== 'swi') return;
  throw wrongContext(id, thread, action, 'Do it in a task, or in main.');
}

export function requireStarted(thread: ThreadRef, action: string): void {
  if (thread.context !== 'main') return;
  throw wrongContext(
    UNCHECKED,
    thread,
    action,
    'The scheduler starts after main. Do it in a task.',
  );
}

export function mayNotWait(caller: Waiter, object: string): MisuseError {
  const cure = 'Only a task can wait. Use a timeout of 0, or hand the job to a task.';
  return wrongContext('A_badContext', caller, `wait on ${object}`, cure);
}

/** `action` completes "… tried to": "wait on dsp.ready". */
export function underLock(id: string, caller: Waiter, action: string): MisuseError {
  return new MisuseError(
    id,
    `${caller.id} tried to ${action} while it had tasks, Swis or interrupts disabled.`,
    'No other task could run. Restore the lock, or leave the gate that holds it, first.',
    'wrong-context',
  );
}

/** The effects with which a chart refuses a caller that would have to wait. */
export const waitRefusals = {
  refuseWithWaiters({ id }: Ref): never {
    throw stillAwaited(id);
  },
  A_badContext({ id }: Ref, _: object, caller: Waiter): never {
    throw mayNotWait(caller, id);
  },
  A_pendTaskDisabled({ id }: Ref, _: object, caller: Waiter): never {
    throw underLock('A_pendTaskDisabled', caller, `wait on ${id}`);
  },
};

export function stillAwaited(object: string): MisuseError {
  return new MisuseError(
    UNCHECKED,
    `${object} cannot be reset or deleted while a task waits on it.`,
    'That task would never wake. Post to it, or delete it, first.',
  );
}

export function usedAfterDelete(id: string): MisuseError {
  return new MisuseError(UNCHECKED, `${id} is used after it was deleted.`, 'Delete it last.');
}

export function ofAnotherRun(id: string): ModelError {
  return new ModelError(
    `${id} belongs to another run.`,
    'The builder runs afresh each time. Create every object inside it, and keep none in an outer variable.',
  );
}

/** Refuses a declaration that comes too late. `method` is "lan.peer". */
export function requireBuilder({ isBuilt }: { readonly isBuilt: boolean }, method: string): void {
  if (!isBuilt) return;
  throw new ModelError(
    `${method}() was called after the builder had returned.`,
    'Call it in the builder itself, outside any thread.',
  );
}
