import type { RegionEntry } from '../../../actors/ipc/memory/shared-region.js';
import { ModelError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { sharedSpaceOf } from '../../shared-space.js';
import type { Bindings } from '../binding.js';
import { regionHeapHandle } from './heaps.js';
import { codeOf, readName, textOf } from './values.js';

const DEFAULT_OWNER = 0xffff;

export const SHARED_REGION: Bindings = {
  SharedRegion_getNumRegions: ({ cpu }) => cpu.sharedRegion.getNumRegions(),
  SharedRegion_getId: ({ cpu }, address) => cpu.sharedRegion.getId(address >>> 0),
  SharedRegion_getPtr: ({ cpu }, pointer) => cpu.sharedRegion.getPtr(pointer >>> 0),
  SharedRegion_getSRPtr: ({ cpu }, address, id) => cpu.sharedRegion.getSRPtr(address >>> 0, id),
  SharedRegion_invalidSRPtr: ({ cpu }) => cpu.sharedRegion.invalidSRPtr(),
  SharedRegion_getCacheLineSize: ({ cpu }, id) => cpu.sharedRegion.getCacheLineSize(id),
  SharedRegion_isCacheEnabled: ({ cpu }, id) => cpu.sharedRegion.isCacheEnabled(id),
  SharedRegion_translateEnabled: ({ cpu }) => cpu.sharedRegion.translateEnabled(),
  SharedRegion_clearEntry: ({ cpu }, id) => codeOf(cpu.sharedRegion.clearEntry(id)),

  *SharedRegion_getIdByName(program, name) {
    return program.cpu.sharedRegion.getIdByName(yield* program.readText(name));
  },

  SharedRegion_getHeap(program, id) {
    const heap = program.cpu.sharedRegion.getHeap(id);
    return heap ? regionHeapHandle(program, heap) : 0;
  },

  *procsync_SharedRegion_setEntry(
    program,
    id,
    at,
    size,
    owner,
    isValid,
    isCached,
    line,
    hasHeap,
    text,
  ) {
    const [base, len, name] = [at >>> 0, size >>> 0, yield* readName(program, text)];
    if (isValid && !sharedSpaceOf(program).contains(base, len)) {
      throw new ModelError(
        `Region ${id} is set at ${hex(base)}, where the cores are not known to share ${len} bytes.`,
        'Name the device with --device, or give that memory with --memory.',
      );
    }
    const status = program.cpu.sharedRegion.setEntry({
      id,
      base,
      len,
      ...(name && { name }),
      ...(owner !== DEFAULT_OWNER && { owner }),
      isValid: isValid !== 0,
      cacheEnable: isCached !== 0,
      cacheLineSize: line,
      createHeap: hasHeap !== 0,
    });
    return codeOf(status);
  },

  procsync_SharedRegion_field(program, id, field) {
    const entry = program.cpu.sharedRegion.getEntry(id);
    const value = entry?.[program.memory.text(field) as keyof RegionEntry] ?? 0;
    return typeof value === 'string' ? textOf(program, value) : value;
  },
};
