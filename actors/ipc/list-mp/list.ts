import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { listMPMachine } from '../../../machines/ipc/list-mp.js';
import { hex } from '../../../streams/report/text.js';
import type { Thread, ThreadRef } from '../../runtime/call.js';
import { defineObject } from '../../runtime/definition.js';
import type { AnyEvent, Ref, Self } from '../../runtime/ref.js';
import { regions } from '../directory.js';
import {
  checkAlive,
  gatedHandlers,
  gatedObjects,
  layOut,
  type GatedPlace,
  type GatedRef,
  type GatedTypes,
} from '../gated/object.js';
import { placeOf, pointerTo, type Place, type SharedParams } from '../memory/placement.js';
import { peekAt, readAt, share, STAMP_WORD, writeAt } from '../memory/shared-object.js';
import { noteCacheUse } from '../memory/space.js';
import { replyWith } from '../protocol.js';

export interface ListMPData {
  /** Their addresses on this processor, the head first. */
  elements: string[];
}

/** The words of an element, and of the list's own node. Each is a portable pointer. */
const LINK = { next: 0, prev: 4 } as const;
export const ELEMENT_SIZE = 8;
/** Where the list's own node lies, after its stamp and its gate. */
const HEAD = 8;
export const LIST_SIZE = HEAD + ELEMENT_SIZE;

export type Direction = keyof typeof LINK;

/** An element, or with none the list's own node; and from there, one step in a `direction`. */
interface Position {
  readonly at?: number | undefined;
  readonly direction?: Direction | undefined;
}

/** It links `element` just before the position. */
type Add = Position & { readonly type: 'add'; readonly element: number };
/** `node` is the position's, and a link that leads nowhere is `undefined`. */
type Links = Omit<Add, 'type'> & {
  readonly type: 'links';
  readonly node: number | undefined;
  readonly next: number | undefined;
  readonly prev: number | undefined;
  readonly isLook: boolean;
};

export interface ListTypes {
  readonly settings: GatedTypes['settings'];
  readonly record: GatedTypes['record'];
  readonly view: ListMPData;
  readonly event:
    | GatedTypes['event']
    | Add
    | (Position & { readonly type: 'take' | 'remove' | 'look' })
    | { readonly type: 'empty' };
}

export type ListRef = Ref<ListTypes>;
type List = Self<ListTypes>;

const listMP = /* @__PURE__ */ defineObject<ListTypes, typeof listMPMachine>({
  kind: 'listMP',
  machine: listMPMachine,
  initial: ({ stamp }) => ({ opens: 0, stamp }),
  view: (self, limit) => ({
    elements: walk(self, limit).map((pointer) => hex(addressOf(self, pointer))),
  }),

  facts: {
    add: (self, { element }) => ({ isListed: isListed(self, element) }),
    links(self, { at, direction, node, next, prev, isLook }: Links) {
      const isWhole = node !== undefined && isLinked(self, node, next, prev);
      const isNamed = at !== undefined && direction === undefined;
      return {
        isHead: node === headOf(self),
        isStranger: isNamed && !walk(self, Infinity).includes(at),
        isBroken: isLook ? node === undefined : !isWhole,
      };
    },
  },

  effects: {
    readLinks(self, event: Position & { type: string }, thread: ThreadRef) {
      const { at = headOf(self), direction } = event;
      const isLook = event.type === 'look';
      const node = direction ? follow(self, thread, at, direction) : at;
      const [next, prev] = (['next', 'prev'] as const).map((link) =>
        node === undefined || isLook ? undefined : follow(self, thread, node, link),
      );
      self.raise({ ...event, type: 'links', node, next, prev, isLook }, thread);
    },
    link(self, { element, node, prev }: Links, thread: ThreadRef) {
      setLink(self, thread, element, 'next', node!);
      setLink(self, thread, element, 'prev', prev!);
      setLink(self, thread, prev!, 'next', element);
      setLink(self, thread, node!, 'prev', element);
    },
    unlink(self, { next, prev }: Links, thread: ThreadRef) {
      setLink(self, thread, prev!, 'next', next!);
      setLink(self, thread, next!, 'prev', prev!);
    },
    giveElement: (self, { node }: Links, thread: ThreadRef) =>
      self.send(thread, { type: 'reply', value: addressOf(self, node!) }),
    giveNothing: replyWith(undefined, 'reads'),
    S_SUCCESS: replyWith('S_SUCCESS'),
    refuseListed(self, { element }: Add) {
      throw new MisuseError(
        UNCHECKED,
        `${hex(addressOf(self, element))} is added to ${self.id}, which has it already. TI does not check, and would tie the list in a knot.`,
        'An element has one pair of links. Take it out of its list first.',
      );
    },
    refuseStranger(self, { at }: Links) {
      throw new MisuseError(
        UNCHECKED,
        `${hex(addressOf(self, at!))} is not in ${self.id}. TI does not check, and would write through its stale links.`,
        "Name an element that the list has. To walk and remove, stay inside the list's gate: see getGate.",
      );
    },
    refuseBroken({ id }) {
      throw new MisuseError(
        UNCHECKED,
        `The links of an element of ${id} have been overwritten. TI does not check, and would follow them.`,
        `Leave the first ${ELEMENT_SIZE} bytes of an element to its list, and keep an element in one list at a time.`,
      );
    },
  },

  on: {
    ...gatedHandlers,
    add: decideIfAlive,
    take: decideIfAlive,
    remove: decideIfAlive,
    look: decideIfAlive,
    empty(self, _, thread: ThreadRef) {
      checkAlive(self, thread);
      const value = readAt(self.settings, thread, HEAD + LINK.next) === headOf(self);
      self.send(thread, { type: 'reply', value });
    },
    erase: (self, _, thread: ThreadRef) => writeAt(self.settings, thread, STAMP_WORD, 0),
  },
});

export function layOutList(thread: Thread, place: GatedPlace): void {
  const head = pointerTo(place) + HEAD;
  layOut(thread, 'ListMP', place, [head, head]);
}

export function shareList(
  thread: Thread,
  place: GatedPlace,
  label: string,
  made: SharedParams | false,
): GatedRef {
  const [{ node }, params] = [place, made || undefined];
  const settings = { ...place, params, stamp: readAt(place, thread, STAMP_WORD) };
  const list = node.create(listMP, node.originOf('ListMP', label, params), settings, thread);
  return share(thread, gatedObjects, list, made !== false);
}

function decideIfAlive(self: List, event: Pick<AnyEvent, 'type'>, thread: ThreadRef): void {
  checkAlive(self, thread);
  self.raise(event, thread);
}

function headOf({ settings }: ListRef): number {
  return pointerTo(settings) + HEAD;
}

function addressOf({ settings }: ListRef, pointer: number): number {
  const { region, offset } = placeOf(settings.node, pointer);
  return region.base + offset;
}

/** Nothing, for a word that is no pointer to where an element could be. */
function nodeAt({ settings: { node } }: ListRef, pointer: number): Place | undefined {
  const region = regions.get(node, pointer >>> node.offsetBits);
  const offset = pointer ^ (region?.pointerBase ?? 0);
  const fits =
    region && offset % 4 === 0 && offset >= region.reserved && offset + ELEMENT_SIZE <= region.len;
  return fits ? { region, offset } : undefined;
}

function follow(
  self: ListRef,
  thread: ThreadRef,
  from: number,
  link: Direction,
): number | undefined {
  const place = nodeAt(self, from)!;
  const pointer = readAt(place, thread, LINK[link]);
  noteCacheUse(thread, place, ELEMENT_SIZE, 'link');
  return nodeAt(self, pointer) && pointer;
}

function setLink(
  self: ListRef,
  thread: ThreadRef,
  from: number,
  link: Direction,
  to: number,
): void {
  const place = nodeAt(self, from)!;
  writeAt(place, thread, LINK[link], to);
  noteCacheUse(thread, place, ELEMENT_SIZE, 'link');
}

function peekLink(self: ListRef, from: number | undefined, link: Direction): number | undefined {
  const place = from === undefined ? undefined : nodeAt(self, from);
  return place && peekAt(place, LINK[link]);
}

function isLinked(
  self: ListRef,
  node: number,
  next: number | undefined,
  prev: number | undefined,
): boolean {
  return peekLink(self, next, 'prev') === node && peekLink(self, prev, 'next') === node;
}

/** Only an element whose neighbours point back to it is worth a walk. */
function isListed(self: ListRef, element: number): boolean {
  const [next, prev] = [peekLink(self, element, 'next'), peekLink(self, element, 'prev')];
  return isLinked(self, element, next, prev) && walk(self, Infinity).includes(element);
}

/** The elements that a walk from the head reaches. A broken list may never lead back, so it stops. */
function walk(self: ListRef, limit: number): number[] {
  const [head, seen] = [headOf(self), new Set<number>()];
  if (peekAt(self.settings, STAMP_WORD) !== self.record.stamp) return [];
  let at = peekLink(self, head, 'next')!;
  for (
    ;
    at !== head && nodeAt(self, at) && !seen.has(at) && seen.size < limit;
    at = peekLink(self, at, 'next')!
  )
    seen.add(at);
  return [...seen];
}
