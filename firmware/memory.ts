import { recorded } from '../actors/runtime/history.js';
import type { Accesses } from './accesses.js';
import type { Memory } from './program.js';
import { bytesOf, valueOf } from './shapes.js';
import type { Space } from './space.js';

/** A core's memory as a binding has it: checked, and the same when the binding is run again. */
export function memoryOf(space: Space, accesses: Accesses): Memory {
  const bytes = (address: number, size: number): Uint8Array =>
    recorded(() => {
      if (size > 0) space.require(address >>> 0, size, 'read');
      return space.bytes(address >>> 0, size);
    });
  const setBytes = (address: number, given: Uint8Array): void =>
    recorded(() => {
      if (given.length === 0) return;
      space.require(address >>> 0, given.length, 'wrote');
      space.setBytes(address >>> 0, given);
    });
  return {
    bytes,
    setBytes,
    word: (address) => Number(valueOf(bytes(address, 4))),
    setWord: (address, value) => setBytes(address, bytesOf(value, 4)),
    text: (address) =>
      recorded(() => new TextDecoder().decode(bytes(address, space.textSize(address >>> 0) - 1))),
    reserve: (size, align) => recorded(() => space.reserve(size, align)),
    release: (address) => recorded(() => space.release(address)),
    open: (address, size, name) => recorded(() => space.open(address, size, 'block', name)),
    close: (address) =>
      recorded(() => {
        accesses.willFree(address);
        space.close(address);
      }),
  };
}
