export { gateDualCoreMachine, type GateDualCoreEvent } from './gate-dual-core.js';
export { gateMPMachine, type GateMPEvent } from './gate-mp.js';
export { gateMPCallMachine, type GateMPCallEvent } from './gate-mp-call.js';
export { handshakeMachine, type HandshakeEvent } from './handshake.js';
export { heapBufMPMachine, type HeapBufMPEvent } from './heap-buf-mp.js';
export { heapMemMPMachine, type HeapMemMPEvent } from './heap-mem-mp.js';
export { heapMultiBufMPMachine, type HeapMultiBufMPEvent } from './heap-multi-buf-mp.js';
export { listMPMachine, type ListMPEvent } from './list-mp.js';
export {
  messageQMachine,
  messageQSyncMachine,
  type MessageQEvent,
  type MessageQSyncEvent,
} from './message-q.js';
export { nameQueryMachine, type NameQueryEvent } from './name-query.js';
export { notifyMachine, type NotifyEvent } from './notify.js';
export {
  procSyncAllMachine,
  procSyncNoneMachine,
  procSyncPairMachine,
  type ProcSyncEvent,
} from './proc-sync.js';
export { transportMachine, type TransportEvent } from './transport.js';
