export { closableMailboxMachine, type ClosableMailboxEvent } from './closable-mailbox.js';
export { sharedGateMachine, type SharedGateEvent } from './shared-gate.js';
export { weightedSemaphoreMachine, type WeightedSemaphoreEvent } from './weighted-semaphore.js';
