// How a processor comes by its object for a gate. Each step must be covered.

import type { Call, Thread } from '../../runtime/call.js';
import { DEFAULT_GATE, GATE_SIZE } from '../layout.js';
import { passHeapGate } from '../local-gates.js';
import { placeOf, pointerTo, type Place, type SharedParams } from '../memory/placement.js';
import { isStampOf, readAt, share, STAMP_WORD } from '../memory/shared-object.js';
import { LocalSpace, type Space } from '../memory/space.js';
import type { Node } from '../node.js';
import { privately } from '../steps.js';
import { gateMP, gates, type GateMPRef } from './gate-mp.js';
import { GATE, readGate, REMOTE_PROTECTS } from './layout.js';
import { defaultGateOf } from './sections.js';

/** TI's name for the default gate, under which the owner of region 0 lists it. */
export const DEFAULT_GATE_NAME = '_GateMP_TI_dGate';

/** No pointer into a region has this bit, so it marks one to a gate in local memory. */
const IS_LOCAL = 2;

/** `made` is what a call here has created it with, or whether `start` has. */
export function shareGate(
  node: Node,
  thread: Thread,
  place: Place<Space>,
  label: string,
  made: SharedParams | boolean,
): GateMPRef {
  const params = typeof made === 'boolean' ? undefined : made;
  const settings = { ...place, ...readGate(node, thread, place), node, params };
  const gate = node.create(gateMP, node.originOf('GateMP', label, params), settings, thread);
  return share(thread, gates, gate, made !== false);
}

/** Where a new gate lies that no other processor can enter. */
export function localPlace(node: Node): Place<Space> {
  let pointer = (node.self << 2) | IS_LOCAL;
  while (gates.get(node, pointer)) pointer += 1 << 10;
  const shape = { base: 0, len: GATE_SIZE, line: 8, pointerBase: pointer };
  return { region: new LocalSpace(node.core, `gate ${pointer}`, shape), offset: 0 };
}

export function openGate(
  node: Node,
  pointer: number,
  label: string,
): Call<GateMPRef | 'E_NOTFOUND' | 'E_FAIL'> {
  const place = pointer & IS_LOCAL ? undefined : placeOf(node, pointer);
  return privately(node, (thread) => {
    const gate = place ? findGate(node, thread, place, label) : gates.get(node, pointer);
    if (typeof gate === 'object') thread.send(gate, { type: 'open' });
    else thread.impact = 'reads';
    return gate ?? 'E_FAIL';
  });
}

/** One more open of the default gate, whether or not this processor is attached to its owner. */
export function openDefaultGate(node: Node, thread: Thread): GateMPRef | undefined {
  const place = { region: node.region(0), offset: DEFAULT_GATE };
  const gate = defaultGateOf(node) ?? findGate(node, thread, place, 'default');
  if (typeof gate === 'string') return undefined;
  thread.send(gate, { type: 'open' });
  return gate;
}

/** All but the opener's word stay as the creator wrote them. */
function findGate(
  node: Node,
  thread: Thread,
  place: Place,
  label: string,
): GateMPRef | 'E_NOTFOUND' | 'E_FAIL' {
  const read = (word: number): number => readAt(place, thread, word);
  const stamp = read(STAMP_WORD);
  if (!isStampOf('GateMP', stamp)) return 'E_NOTFOUND';
  const known = gates.get(node, pointerTo(place));
  if (known?.settings.stamp === stamp) return known;
  const self = node.self + 1;
  const remoteProtect = REMOTE_PROTECTS[read(GATE.PROTECTION) >> 8];
  if (remoteProtect === 'NONE') return 'E_FAIL';
  passHeapGate(thread, node, 'GateMP_open');
  if (remoteProtect === 'CUSTOM1' && read(GATE.CREATOR) !== self) {
    const { region, offset } = place;
    const opener = region.memory.compareExchange(thread, offset + GATE.OPENER, 0, self);
    if (opener !== 0 && opener !== self) return 'E_FAIL';
  }
  return shareGate(node, thread, place, label, false);
}
