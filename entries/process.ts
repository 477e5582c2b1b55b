/// <reference lib="esnext.disposable" preserve="true" />
export { DelegateError } from '../actors/process/delegate-error.js';
export type { ProcessDelegate } from '../actors/process/link.js';
export {
  createGateProcess,
  type GateProcessOwner,
  type LiveGateProcess,
  type LiveGateProcessOptions,
} from '../actors/process/live-gate-process.js';
export {
  createSemProcess,
  type LiveSemProcess,
  type LiveSemProcessOptions,
  type SemProcessPermit,
} from '../actors/process/live-sem-process.js';
export { redis, type RedisOptions } from '../host/process/redis.js';
export { systemV, type SystemVOptions } from '../host/process/system-v.js';
