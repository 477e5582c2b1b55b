/// <reference lib="esnext.disposable" preserve="true" />
export { DelegateError } from '../platforms/process/delegate-error.js';
export type { ProcessDelegate } from '../platforms/process/link.js';
export {
  createGateProcess,
  type GateProcessOwner,
  type LiveGateProcess,
  type LiveGateProcessOptions,
} from '../platforms/process/live-gate-process.js';
export {
  createSemProcess,
  type LiveSemProcess,
  type LiveSemProcessOptions,
  type SemProcessPermit,
} from '../platforms/process/live-sem-process.js';
export { redis, type RedisOptions } from '../host/process/redis.js';
export { systemV, type SystemVOptions } from '../host/process/system-v.js';
