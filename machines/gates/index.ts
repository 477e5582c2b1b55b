export type { GateEvent } from './gate.js';
export { gateAllMachine } from './gate-all.js';
export { gateMutexMachine } from './gate-mutex.js';
export { gateMutexPriMachine } from './gate-mutex-pri.js';
export { gateNullMachine } from './gate-null.js';
export { gateHwiMachine, gateSwiMachine, gateTaskMachine } from './lock-gate.js';
