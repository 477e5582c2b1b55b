import { MisuseError } from '../../../base/errors.js';
import { sendStep, type Call } from '../../runtime/call.js';
import type { Address } from '../../runtime/ref.js';
import type { Impact } from '../../runtime/waiter.js';
import { Listing, ONLY } from '../directory.js';
import type { Node } from '../node.js';
import type { GateMPRef, Pass } from './gate-mp.js';

// How the library's other modules work inside a gate.

export const defaultGates = /* @__PURE__ */ new Listing<GateMPRef>('defaultGate');

export function defaultGateOf(node: Node): GateMPRef | undefined {
  return defaultGates.get(node, ONLY);
}

export function needDefaultGate(node: Node): GateMPRef {
  const gate = defaultGateOf(node);
  if (gate) return gate;
  throw new MisuseError(
    'A_nullPointer',
    `${node.core.id} has no default gate, which this call needs.`,
    `The owner of region 0, ${node.nameOf(node.owner)}, has it from ipc.start() to ipc.stop(), and the others while they are attached to it.`,
  );
}

/** Asks a gate to pass `event` on from inside it, in the present step if it can. */
export function pass<Event extends { readonly type: string }>(
  to: Address<Event>,
  event: NoInfer<Event>,
  impact: Impact = 'changes',
): Pass {
  return { type: 'pass', to: to as Address, event, impact };
}

/** The same as a step of a longer call, which gives the answer to `event`. */
export function inGate<Event extends { readonly type: string }, Result = void>(
  gate: GateMPRef,
  to: Address<Event>,
  event: NoInfer<Event>,
): Call<Result> {
  return sendStep(gate, pass(to, event));
}
