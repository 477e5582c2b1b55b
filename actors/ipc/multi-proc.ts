import type { Node } from './node.js';

/** `dsp.multiProc`. A processor's id is its place in the order of declaration. */
export class MultiProc {
  readonly INVALIDID = 0xffff;
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  self(): number {
    return this.#node.self;
  }

  getNumProcessors(): number {
    return this.#node.size;
  }

  /** `INVALIDID` for an unknown name. */
  getId(name: string): number {
    return this.#node.core.runtime.cores.find(({ id }) => id === name)?.index ?? this.INVALIDID;
  }

  getName(id: number): string {
    return this.#node.nameOf(this.#node.idOf(id));
  }
}
