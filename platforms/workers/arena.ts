import { ModelError } from '../../base/errors.js';
import { fnv1a } from '../../base/fnv.js';
import { grouped } from '../../streams/report/text.js';
import { roundUp } from '../../actors/ipc/layout.js';

/** Enough for the most variables, regions and processors that a system may have. */
const ENTRIES = 4096;
/** Areas start on separate cache lines. */
const LINE = 128;
const FIRST_AREA = 8 * ENTRIES;

/**
 * Divides one `SharedArrayBuffer` into named areas. Whichever thread asks first adds a name to the
 * directory, with one compare-and-exchange, so no thread waits for another or can die half-way.
 */
export class Arena {
  /** Each entry is the hash of a name and a size. The areas follow each other in this order. */
  private readonly directory: BigUint64Array;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.directory = new BigUint64Array(buffer, 0, ENTRIES);
  }

  /** The words of an area, which start as 0. */
  area(name: string, size: number): Int32Array {
    const words = this.search(name, roundUp(size, 4))!;
    if (words.byteLength === roundUp(size, 4)) return words;
    throw new ModelError(
      `The workers disagree about the size of ${name}.`,
      'Give a region the same len and cacheLineSize on every processor.',
    );
  }

  /** An area that some thread has asked for, if any has. */
  find(name: string): Int32Array | undefined {
    return this.search(name, undefined);
  }

  private search(name: string, size: number | undefined): Int32Array | undefined {
    const { directory, buffer } = this;
    const hash = hashOf(name);
    for (let index = 0, offset = FIRST_AREA; ; index++) {
      if (Atomics.load(directory, index) === 0n) {
        if (size === undefined) return undefined;
        if (offset + size > buffer.byteLength) throw this.tooSmall(name, size);
        Atomics.compareExchange(directory, index, 0n, (hash << 32n) | BigInt(size));
      }
      const entry = Atomics.load(directory, index);
      const length = Number(entry & 0xffff_ffffn);
      if (entry >> 32n === hash) return new Int32Array(buffer, offset, length / 4);
      offset += roundUp(length, LINE);
    }
  }

  private tooSmall(name: string, size: number): ModelError {
    return new ModelError(
      `${name} needs ${grouped(size)} bytes, and the ${grouped(this.buffer.byteLength)} that the workers share have no room for it.`,
      'Raise the memory option of runWorkers, or shorten a region.',
    );
  }
}

/** Never 0. The names are the library's own few. */
function hashOf(name: string): bigint {
  return BigInt(fnv1a(name) || 1);
}
