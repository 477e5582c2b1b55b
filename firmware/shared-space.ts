import { MultiCore } from '../actors/ipc/multi-core.js';
import { call, type Call } from '../actors/runtime/call.js';
import type { Program } from './program.js';

/** The memory that cores share, as one of them sees it. */
export interface SharedSpace {
  contains(address: number, size: number): boolean;
  /** Each is one step. */
  read(address: number, size: number): Call<Uint8Array>;
  write(address: number, bytes: Uint8Array): Call;
}

export function sharedSpaceOf({ cpu, plan }: Program): SharedSpace {
  const regions = plan.options.ipc?.regions ?? [];
  const placeOf = (address: number) => {
    const node = MultiCore.nodeOf(cpu).for('access');
    const { memory, base } = node.regionAround(address);
    return { node, memory, offset: address - base };
  };
  return {
    contains: (address, size) =>
      regions.some(({ base = 0, len = 0 }) => address >= base && address + size <= base + len),
    read(address, size) {
      const { node, memory, offset } = placeOf(address);
      return call(node.ipc, 'read', [address], 'reads', (thread) => {
        node.memory.cover();
        const byteAt = (at: number): number => memory.read(thread, at & ~3) >> (8 * (at & 3));
        thread.reply(Uint8Array.from({ length: size }, (_, i) => byteAt(offset + i)));
      });
    },
    write(address, bytes) {
      const { node, memory, offset } = placeOf(address);
      return call(node.ipc, 'write', [address], 'changes', (thread) => {
        node.memory.cover();
        bytes.forEach((byte, i) => {
          const [at, shift] = [(offset + i) & ~3, 8 * ((offset + i) & 3)];
          memory.write(thread, at, (memory.peek(at) & ~(0xff << shift)) | (byte << shift));
        });
      });
    },
  };
}
