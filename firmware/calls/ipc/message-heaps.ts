// The heaps that are registered with MessageQ, by the script or by C.
import { heapRefOf } from '../../../actors/ipc/heap/calls.js';
import { messagesOf } from '../../../actors/ipc/message-q/messages.js';
import { MultiCore } from '../../../actors/ipc/multi-core.js';
import { ask } from '../../../actors/ipc/steps.js';
import { currentThread, type Call } from '../../../actors/runtime/call.js';
import type { Program } from '../../program.js';
import { heapAt } from '../xdc/heap.js';
import { codeOf } from './values.js';

type Registration = readonly [heapId: number, handle: number];

const PENDING = "the script's heaps for MessageQ";

/** In the builder. Only a thread can register them, so the first call that needs one does. */
export function setScriptHeaps(program: Program, heaps: readonly Registration[]): void {
  if (heaps.length > 0) program.set(PENDING, heaps);
}

/** It takes no step, since on the device this is done before `main`. */
export function registerScriptHeaps(program: Program): void {
  const pending = program.get<readonly Registration[]>(PENDING);
  if (!pending) return;
  const node = MultiCore.nodeOf(program.cpu).for('registerHeap');
  for (const [heapId, handle] of pending) {
    const heap = heapRefOf(node, heapAt(program, handle).object);
    ask(currentThread('registerHeap'), messagesOf(node), { type: 'registerHeap', heap, heapId });
    program.set(keyOf(heapId), handle);
  }
  program.set(PENDING, undefined);
}

export function* registerHeap(program: Program, handle: number, heapId: number): Call<number> {
  registerScriptHeaps(program);
  const { object } = heapAt(program, handle);
  // Another thread may allocate as soon as the step is over.
  if (program.get(keyOf(heapId)) === undefined) program.set(keyOf(heapId), handle);
  return codeOf(yield* program.cpu.messageQ.registerHeap(object, heapId));
}

export function* unregisterHeap(program: Program, heapId: number): Call {
  registerScriptHeaps(program);
  yield* program.cpu.messageQ.unregisterHeap(heapId);
  program.set(keyOf(heapId), undefined);
}

export function heapHandleOf(program: Program, heapId: number): number {
  return program.get<number>(keyOf(heapId)) ?? 0;
}

function keyOf(heapId: number): string {
  return `MessageQ's heap ${heapId}`;
}
