import type { IpcWait } from '../../streams/ipc/events.js';
import { step, type Call, type Thread, type ThreadRef } from '../runtime/call.js';
import { recorded } from '../runtime/history.js';
import type { Address, AnyEvent } from '../runtime/ref.js';
import type { Segment } from '../runtime/shared-memory.js';
import type { Node } from './node.js';

/** Sends an event that is answered at once, and gives the answer. It takes no step of its own. */
export function ask<Answer, Event = AnyEvent>(
  thread: Thread,
  to: Address<Event>,
  event: NoInfer<Event>,
): Answer {
  return recorded(() => {
    const { result: earlier } = thread.record;
    thread.reply(undefined);
    thread.send(to, event);
    const { result } = thread.record;
    thread.reply(earlier);
    return result as Answer;
  });
}

export function readWord(segment: Segment, offset: number): Call<number> {
  return step('reads', (thread) => thread.reply(segment.read(thread, offset)));
}

/** A write of what is there already is no progress, so a loop that repeats it is a poll. */
export function writeWord(segment: Segment, offset: number, value: number): Call {
  return step('changes', (thread) => {
    if (segment.write(thread, offset, value) === value) thread.impact = 'reads';
  });
}

/** One step over memory that only this processor can reach for now, or that no longer changes. */
export function privately<Result>(node: Node, job: (thread: Thread) => Result): Call<Result> {
  return step('changes', (thread) => {
    node.memory.cover();
    thread.reply(job(thread));
  });
}

/** A step that only answers, so that a loop of such calls still lets others run. */
export function answer<const Value>(value: Value): Call<Value> {
  return step('reads', (thread) => thread.reply(value));
}

/** Tells the analyses what a thread is about to spin, block or try again for. */
export function announceWait(
  waiter: ThreadRef,
  need: IpcWait,
  object: string,
  remote: string | undefined,
): void {
  const { bus, id: thread, callSite: site } = waiter;
  bus.publish({ type: 'ipcWait', time: bus.now, thread, need, object, remote, site });
}
