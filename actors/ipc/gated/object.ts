// What heaps and lists share: each lies in shared memory, and each call on it runs inside a GateMP.

import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import type { Thread, ThreadRef } from '../../runtime/call.js';
import type { Ref, Self, Types } from '../../runtime/ref.js';
import { Listing } from '../directory.js';
import type { GateMPRef } from '../gate-mp/gate-mp.js';
import { defaultGateOf } from '../gate-mp/sections.js';
import { pointerTo, type Place } from '../memory/placement.js';
import {
  newStamp,
  readAt,
  STAMP_WORD,
  unshare,
  writeAt,
  type SharedSettings,
} from '../memory/shared-object.js';
import type { Node } from '../node.js';

export type GatedModule = 'HeapBufMP' | 'HeapMemMP' | 'HeapMultiBufMP' | 'ListMP';

export interface GatedTypes extends Omit<Types, 'event'> {
  readonly settings: SharedSettings & {
    /** As it was when this processor opened it. */
    readonly stamp: number;
    /** None for a heap of the processor's own memory. */
    readonly gate: GateMPRef | undefined;
  };
  /** `opens` counts those on this processor that are not yet closed. */
  readonly record: { opens: number; stamp: number };
  readonly event: { readonly type: 'open' | 'close' | 'erase' };
}

/** Any heap or list. */
export type GatedRef = Ref<Omit<GatedTypes, 'event'> & Pick<Types, 'event'>>;
type GatedSelf = Self<Omit<GatedTypes, 'event'> & Pick<Types, 'event'>>;

/** The word after its stamp: a pointer to its gate, or 0 for the default gate. */
export const GATE_WORD = 4;

/** By their pointers. */
export const gatedObjects = /* @__PURE__ */ new Listing<GatedRef>('gatedObjects');
/** By the id of the region. */
export const regionHeaps = /* @__PURE__ */ new Listing<GatedRef>('regionHeaps');

export const gatedHandlers = {
  open: ({ record }: GatedSelf): void => void record.opens++,
  close(self: GatedSelf, _: unknown, thread: ThreadRef): void {
    const { record, settings } = self;
    if (record.opens === 0) {
      const problem = `${self.id} is closed more often than it was opened.`;
      throw new MisuseError(UNCHECKED, problem, 'Close it once for each open.');
    }
    if (--record.opens === 0 && !settings.params) unshare(self, gatedObjects, self, thread, false);
  },
};

export function gateOf({ id, settings: { gate } }: GatedRef): GateMPRef {
  if (!gate!.isDeleted) return gate!;
  throw new MisuseError(
    UNCHECKED,
    `${id} is used after its gate, ${gate!.id}, has gone. TI does not check, and would enter a gate that it has freed.`,
    'Delete it before its gate. The default gate goes with ipc.stop(), or with the detach from the owner of region 0.',
  );
}

export function checkAlive(self: GatedSelf, thread: ThreadRef): void {
  const { record, settings } = self;
  const stamp = readAt(settings, thread, STAMP_WORD);
  if (stamp === record.stamp) return;
  // A region's heap is the same object to its openers when the owner stops and starts again.
  if (stamp !== 0 && self === regionHeaps.get(settings.node, settings.region.id)) {
    record.stamp = stamp;
    return;
  }
  throw new MisuseError(
    UNCHECKED,
    `${self.id} is used after its creator deleted it, or stopped.`,
    'Let every other processor close it, or detach, first.',
  );
}

/** Writes the words of a new one, with the stamp last, since others may be looking for it. */
export function layOut(
  thread: Thread,
  module: GatedModule,
  place: GatedPlace,
  rest: readonly number[],
): void {
  const { node, gate } = place;
  const stamp = newStamp(node, thread, module);
  const words = [gate === defaultGateOf(node) ? 0 : pointerTo(gate.settings), ...rest];
  words.forEach((word, i) => writeAt(place, thread, GATE_WORD + 4 * i, word));
  writeAt(place, thread, STAMP_WORD, stamp);
}

export interface GatedPlace extends Place {
  readonly node: Node;
  readonly gate: GateMPRef;
}
