// The kernel's gates that TI's modules enter, from which it follows where each call may be made.

import { hiddenGate, libraryGate } from '../gates/declare.js';
import type { GateRef, GateTypes, Pass } from '../gates/entries.js';
import type { Core } from '../kernel/core.js';
import { sendStep, type Call, type Thread } from '../runtime/call.js';
import type { Waiter } from '../runtime/waiter.js';
import type { Node } from './node.js';
import { ask } from './steps.js';

const MODULE_GATES = {
  NameServer: 'gateSwi',
  Notify: 'gateSwi',
  MessageQ: 'gateMutexPri',
} as const;

/** `call` is TI's name for what the thread is doing. Nobody holds these gates from one step to the next. */
export function passModuleGate(
  thread: Thread,
  { core }: Node,
  module: keyof typeof MODULE_GATES,
  call: string,
): void {
  const gate = hiddenGate(core, MODULE_GATES[module], `${module}.gate`);
  const cure =
    MODULE_GATES[module] === 'gateSwi'
      ? 'Post a Swi or wake a task, and make the call there. A listener for a remote event runs in a Hwi.'
      : 'Make the call in a task, or in main.';
  ask<boolean, Pass>(thread, gate, { type: 'pass', call, cure });
}

/** The one gate of all of a processor's HeapMems. */
export function heapMemGateOf(core: Core, by: Waiter | undefined): GateRef {
  return libraryGate(core, core.settings.heapGate, 'HeapMem.gate', by);
}

export const HEAP_GATE_CURE =
  "Make the call in a task, or in main. Or give the processor another heapGate: 'gateSwi' lets a Swi in, and 'gateHwi' a Hwi too.";

/** The call takes or frees local memory. It takes steps only if another task is inside the heap's gate. */
export function* useLocalMemory(thread: Thread, node: Node, call: string): Call {
  if (passHeapGate(thread, node, call)) return;
  const gate = heapMemGateOf(node.core, thread);
  const key = yield* sendStep<GateTypes['event'], number>(gate, { type: 'enter' }, 'neutral');
  yield* sendStep(gate, { type: 'leave', key }, 'neutral');
}

/** The same for a call that cannot stop to wait. False if it would have had to. */
export function passHeapGate(thread: Thread, node: Node, call: string): boolean {
  if (node.defaultHeap?.isGated === false) return true;
  const pass = {
    type: 'pass',
    call: `${call}, which uses the default heap`,
    cure: HEAP_GATE_CURE,
  } as const;
  return ask<boolean, Pass>(thread, heapMemGateOf(node.core, thread), pass);
}
