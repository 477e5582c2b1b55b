export { heapBufMachine, type HeapBufEvent } from './heap-buf.js';
export { heapMemMachine, type HeapMemEvent } from './heap-mem.js';
export { heapMultiBufMachine, type HeapMultiBufEvent } from './heap-multi-buf.js';
