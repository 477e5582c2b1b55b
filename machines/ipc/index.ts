export { gateDualCoreMachine, type GateDualCoreEvent } from './gate-dual-core.js';
export { gateMPMachine, type GateMPEvent } from './gate-mp.js';
export { handshakeMachine, type HandshakeEvent } from './handshake.js';
export { heapBufMPMachine, type HeapBufMPEvent } from './heap-buf-mp.js';
export { heapMemMPMachine, type HeapMemMPEvent } from './heap-mem-mp.js';
export { messageQMachine, type MessageQEvent } from './message-q.js';
export { notifyMachine, type NotifyEvent } from './notify.js';
export {
  procSyncAllMachine,
  procSyncNoneMachine,
  procSyncPairMachine,
  type ProcSyncEvent,
} from './proc-sync.js';
