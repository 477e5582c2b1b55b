import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { handleOf } from '../../kernel/handle.js';
import { argsOf, call, NO_ARGS, type Call } from '../../runtime/call.js';
import { checkOptions } from '../../runtime/options.js';
import type { Impact } from '../../runtime/waiter.js';
import { GateMP } from '../gate-mp/handle.js';
import { pass } from '../gate-mp/sections.js';
import { GatedHandle } from '../gated/handle.js';
import { GatedObjects, type GatedParams, type Kind } from '../gated/module.js';
import { gateOf } from '../gated/object.js';
import { roundUp } from '../layout.js';
import { Block, isUsable, targetOf } from '../memory/block.js';
import { placeAt, pointerTo, SHARED_PARAMS } from '../memory/placement.js';
import {
  ELEMENT_SIZE,
  layOutList,
  LIST_SIZE,
  shareList,
  type Direction,
  type ListMPData,
  type ListRef,
  type ListTypes,
} from './list.js';

export type ListMPParams = GatedParams;

/** A block, or an address in a shared region. Its first 8 bytes are the list's while it is in one. */
export type ListElement = Block | number;

/**
 * A list between processors. It gives an element as its address on this processor, for
 * `sharedRegion.blockAt`, and `undefined` where there is none. Nothing blocks.
 */
export class ListMP extends GatedHandle<ListMPData> {
  /** @internal */
  declare readonly refType: ListRef;

  putTail(element: ListElement): Call<'S_SUCCESS'> {
    return this.#inGate('putTail', [element], { type: 'add', element: this.#pointerTo(element) });
  }

  putHead(element: ListElement): Call<'S_SUCCESS'> {
    const event = { type: 'add', element: this.#pointerTo(element), direction: 'next' } as const;
    return this.#inGate('putHead', [element], event);
  }

  /** Links `element` just before `at`. */
  insert(element: ListElement, at: ListElement): Call<'S_SUCCESS'> {
    const event = {
      type: 'add',
      element: this.#pointerTo(element),
      at: this.#pointerTo(at),
    } as const;
    return this.#inGate('insert', [element, at], event);
  }

  /** Takes the first. */
  getHead(): Call<number | undefined> {
    return this.#inGate('getHead', NO_ARGS, { type: 'take', direction: 'next' });
  }

  /** Takes the last. */
  getTail(): Call<number | undefined> {
    return this.#inGate('getTail', NO_ARGS, { type: 'take', direction: 'prev' });
  }

  remove(element: ListElement): Call<'S_SUCCESS'> {
    return this.#inGate('remove', [element], { type: 'remove', at: this.#pointerTo(element) });
  }

  empty(): Call<boolean> {
    return this.#inGate('empty', NO_ARGS, { type: 'empty' }, 'reads');
  }

  /** With no element, the first. It does not enter the gate, so hold that around a walk. */
  next(element?: ListElement): Call<number | undefined> {
    return this.#look('next', element);
  }

  /** With no element, the last. */
  prev(element?: ListElement): Call<number | undefined> {
    return this.#look('prev', element);
  }

  getGate(): GateMP {
    return handleOf(this.ref.settings.gate!, GateMP);
  }

  #look(direction: Direction, element: ListElement | undefined): Call<number | undefined> {
    const [list, at] = [this.ref, element === undefined ? undefined : this.#pointerTo(element)];
    return call(list, direction, argsOf(element), 'reads', (thread) => {
      list.settings.node.memory.cover();
      thread.send(list, { type: 'look', at, direction });
    });
  }

  #inGate<Result>(
    name: string,
    args: readonly unknown[],
    event: ListTypes['event'],
    impact: Impact = 'changes',
  ): Call<Result> {
    const list = this.ref;
    return call(list, name, args, impact, (thread) => {
      const blocks = args.filter((each) => each instanceof Block);
      if (blocks.every((block) => isUsable(Block.pointerOf(block), thread, `gave ${list.id}`)))
        thread.send(gateOf(list), pass(list, event, impact));
    });
  }

  #pointerTo(element: ListElement): number {
    const { node } = this.ref.settings;
    if (element instanceof Block) node.core.checkAccess(targetOf(Block.pointerOf(element)));
    const place = placeAt(node, element instanceof Block ? element.address : element);
    const room = element instanceof Block ? element.size : place.region.len - place.offset;
    if (room >= ELEMENT_SIZE && place.offset >= place.region.reserved) return pointerTo(place);
    throw new MisuseError(
      UNCHECKED,
      `${hex(place.region.base + place.offset)} has no room for the links of ${this.id}.`,
      `Begin each element with ${ELEMENT_SIZE} bytes for them.`,
    );
  }
}

export const LIST: Kind<ListMPParams, ListMP> = {
  module: 'ListMP',
  sharedMemReq(params, line) {
    checkOptions(params, [...SHARED_PARAMS, 'gate'], 'a ListMP');
    return roundUp(LIST_SIZE, line);
  },
  layOut: layOutList,
  share: shareList,
  handleOf: (list, tenure) => new ListMP(list, tenure),
};

/** `dsp.listMP`. */
export class ListMPModule extends GatedObjects<ListMPParams, ListMP> {
  override sharedMemReq(params: ListMPParams = {}): number {
    return super.sharedMemReq(params);
  }

  override create(params: ListMPParams = {}): Call<ListMP | 'E_memory' | 'E_nameFailed'> {
    return super.create(params);
  }
}
