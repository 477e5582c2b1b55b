import type { Binding, Bindings } from '../binding.js';

const onRange =
  (call: 'wb' | 'inv' | 'wbInv'): Binding =>
  ({ cpu }, block, size) =>
    cpu.cache[call](block >>> 0, size >>> 0);

export const CACHE_CALLS: Bindings = {
  Cache_wb: onRange('wb'),
  Cache_inv: onRange('inv'),
  Cache_wbInv: onRange('wbInv'),
  Cache_wbAll: ({ cpu }) => cpu.cache.wbAll(),
  Cache_wbInvAll: ({ cpu }) => cpu.cache.wbInvAll(),
  Cache_wait: ({ cpu }) => cpu.cache.wait(),
};
