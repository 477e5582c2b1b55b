import { DIGEST, ModelValue } from '../../base/digest.js';
import type { Store, Stored } from '../../base/store.js';
import type { Scope } from '../runtime/scope.js';

/** While every ring is whole, the order of its elements says all. After that each link is state. */
const LINKS = 'links of queues';

/**
 * A place in a ring. As in C its links are the element's own memory, not the queue's, so an element
 * is in one queue at a time, and its links go stale when it leaves.
 */
export class RingNode implements Stored {
  share: Stored['share'] = undefined;
  next: RingNode = this;
  previous: RingNode = this;
  /** The ring that it was last put in and not yet taken out of. */
  ring: RingNode | undefined = undefined;

  constructor(
    public element: object,
    private readonly address: number,
    private readonly store: Store | undefined,
  ) {}

  set(link: 'next' | 'previous', node: RingNode): void;
  set(link: 'ring', node: RingNode | undefined): void;
  set(link: 'next' | 'previous' | 'ring', node: RingNode): void {
    this.store?.willChange(this);
    this[link] = node;
  }

  save(): () => void {
    const { next, previous, ring } = this;
    return () => Object.assign(this, { next, previous, ring });
  }

  describe({ dependencies }: Store): unknown {
    if (!dependencies.has(LINKS) || (this.next === this && this.ring === undefined))
      return undefined;
    return [
      this.address,
      new ModelValue(this.element),
      this.next.address,
      this.previous.address,
      this.ring?.address,
    ];
  }

  /** A call has found it in the wrong ring, in none, or in one that is half way through a change. */
  misused(): void {
    this.store?.dependencies.add(LINKS);
  }

  [DIGEST](): unknown {
    return new ModelValue(this.element);
  }
}

/** With a `node`, it is linked before the place `at`. With none, what is at that place is unlinked. */
export interface Edit {
  readonly at: 'first' | 'last' | 'end' | RingNode;
  readonly node?: RingNode;
}

/** What the first half of a change has read, as compiled code would, and the second half writes. */
export interface Links {
  readonly isLink: boolean;
  readonly node: RingNode;
  readonly previous: RingNode;
  readonly next: RingNode;
}

const nodesOfRun = new WeakMap<
  Scope,
  { readonly nodes: WeakMap<object, RingNode>; made: number }
>();

export function nodeOf(scope: Scope, element: object): RingNode {
  const run = nodesOfRun.get(scope) ?? { nodes: new WeakMap(), made: 0 };
  nodesOfRun.set(scope, run);
  if (!run.nodes.has(element))
    run.nodes.set(element, new RingNode(element, run.made++, scope.store));
  return run.nodes.get(element)!;
}

export function readLinks(ring: RingNode, { at, node }: Edit): Links {
  const place =
    at instanceof RingNode ? at : { first: ring.next, last: ring.previous, end: ring }[at];
  const { previous } = place;
  if (node?.ring || (place !== ring && place.ring !== ring)) place.misused();
  if (!node) return { isLink: false, node: place, previous, next: place.next };
  node.set('next', place);
  node.set('previous', previous);
  node.set('ring', ring);
  return { isLink: true, node, previous, next: place };
}

/** Unlinking the ring's own node from an empty ring changes nothing. */
export function writeLinks(links: Links): Links {
  const { isLink, node, previous, next } = links;
  previous.set('next', isLink ? node : next);
  next.set('previous', isLink ? node : previous);
  if (!isLink) node.set('ring', undefined);
  return links;
}

export function empty(ring: RingNode): void {
  for (const node of walk(ring, Infinity)) node.set('ring', undefined);
  ring.set('next', ring);
  ring.set('previous', ring);
}

/** The nodes that a walk from the head reaches. A torn ring may never lead back, so it stops. */
export function walk(ring: RingNode, limit: number): RingNode[] {
  const nodes = new Set<RingNode>();
  for (let at = ring.next; at !== ring && nodes.size < limit && !nodes.has(at); at = at.next) {
    nodes.add(at);
  }
  return [...nodes];
}
