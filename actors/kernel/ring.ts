/** A place in a ring. Its links go stale when it leaves, as they do in C. */
export class RingNode {
  next: RingNode = this;
  previous: RingNode = this;
  /** The ring that it was last put in and not yet taken out of. */
  ring: RingNode | undefined = undefined;

  constructor(readonly element: object) {}
}

/**
 * A change to a ring in two halves, as compiled code makes it. Calling it reads the links, and
 * calling its result writes them and gives the node that moved.
 */
export type Change = () => () => RingNode;

export function linkBefore(ring: RingNode, place: () => RingNode, node: RingNode): Change {
  return () => {
    const next = place();
    const { previous } = next;
    node.next = next;
    node.previous = previous;
    node.ring = ring;
    return () => (previous.next = next.previous = node);
  };
}

/** Unlinking the ring's own node from an empty ring changes nothing, and gives that node. */
export function unlink(place: () => RingNode): Change {
  return () => {
    const node = place();
    const { previous, next } = node;
    return () => {
      previous.next = next;
      next.previous = previous;
      node.ring = undefined;
      return node;
    };
  };
}

/** The nodes that a walk from the head reaches. A torn ring may never lead back, so it stops. */
export function walk(ring: RingNode, limit: number): RingNode[] {
  const nodes = new Set<RingNode>();
  for (let at = ring.next; at !== ring && nodes.size < limit && !nodes.has(at); at = at.next) {
    nodes.add(at);
  }
  return [...nodes];
}
