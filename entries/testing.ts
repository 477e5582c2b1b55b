import type { SystemDefinition } from '../actors/system.js';
import type { CheckResult } from '../checker/verdict.js';
import { search as searchWithHooks, type CheckOptions } from '../host/check.js';

export type { ChartCoverage } from '../checker/coverage.js';
export type { HandshakeAdapter } from '../checker/models/handshake-driver.js';
export { checkHandshake, type HandshakeCheckOptions } from '../checker/models/handshake.js';
export type { HeapBufMPAdapter, HeapMemMPAdapter } from '../checker/models/heap-driver.js';
export {
  checkHeapBufMP,
  checkHeapMemMP,
  type HeapBufMPCheckOptions,
  type HeapMemMPCheckOptions,
} from '../checker/models/heaps.js';
export type { GateAdapter, LockRequest, SemaphoreAdapter } from '../checker/models/lock-driver.js';
export {
  checkGate,
  checkSemaphore,
  type GateCheckOptions,
  type SemaphoreCheckOptions,
} from '../checker/models/locks.js';
export {
  ConformanceError,
  type ConformanceFailure,
  type ConformanceResult,
} from '../checker/models/result.js';
export type { RouteAdapter, RouteSetup } from '../checker/models/route-driver.js';
export { checkRoute, type RouteCheckOptions } from '../checker/models/route.js';
export type { ReplayResult } from '../checker/replay.js';
export { ReplayError } from '../checker/token.js';
export type { CheckResult, Verdict } from '../checker/verdict.js';
export { check, CheckError } from '../host/assert-check.js';
export type { CheckOptions } from '../host/check.js';
export { loadModel } from '../host/load-model.js';
export { replay, type ReplayOptions } from '../host/replay.js';

/** Searches a system's schedules, and gives the result whatever its verdict. */
export const search: (system: SystemDefinition, options?: CheckOptions) => Promise<CheckResult> =
  searchWithHooks;
