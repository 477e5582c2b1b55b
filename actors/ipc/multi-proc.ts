import { wholeNumber } from '../runtime/options.js';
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

  /** All the processors are one cluster. */
  getBaseIdOfCluster(): number {
    return 0;
  }

  getNumProcsInCluster(): number {
    return this.#node.size;
  }

  getClusterProcList(): number[] {
    return [...Array(this.#node.size).keys()];
  }

  /** As in TI's code once a processor has an id, which here it always has, it fails. */
  setLocalId(id: number): 'E_FAIL' {
    this.#node.idOf(id);
    return 'E_FAIL';
  }

  /** It fails in the same way. */
  setBaseIdOfCluster(id: number): 'E_FAIL' {
    wholeNumber(id, 0, 0xffff, 'a base id');
    return 'E_FAIL';
  }

  /** `INVALIDID` for an unknown name. */
  getId(name: string): number {
    return this.#node.core.runtime.cores.find(({ id }) => id === name)?.index ?? this.INVALIDID;
  }

  getName(id: number): string {
    return this.#node.nameOf(this.#node.idOf(id));
  }
}
