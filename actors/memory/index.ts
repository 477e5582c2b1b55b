export type { HeapBufOptions, HeapMemOptions, HeapMultiBufOptions } from './declare.js';
export type { HeapBuf, HeapMem, HeapMultiBuf } from './heaps.js';
