import type { Core } from '../kernel/core.js';
import { idIn } from './node.js';

/** `dsp.multiProc`. A processor's id is its place in the order of declaration. */
export class MultiProc {
  readonly INVALIDID = 0xffff;
  readonly #core: Core;

  /** @internal */
  constructor(core: Core) {
    this.#core = core;
  }

  self(): number {
    return this.#core.index;
  }

  getNumProcessors(): number {
    return this.#core.runtime.cores.length;
  }

  /** `INVALIDID` for an unknown name. */
  getId(name: string): number {
    return this.#core.runtime.cores.find(({ id }) => id === name)?.index ?? this.INVALIDID;
  }

  getName(id: number): string {
    return this.#core.runtime.cores[idIn(this.#core, id)]!.id;
  }
}
