import type { SystemDefinition } from '../actors/system.js';
import type { Scenario } from '../checker/async/scenario.js';
import type { ReplayResult } from '../checker/explain/replay.js';
import type { CheckResult } from '../checker/explain/verdict.js';
import { search as searchWithHooks, type CheckOptions } from '../host/check.js';
import { explore, type ExploreResult } from '../host/async/explore.js';
import { replay as replaySystem, type ReplayOptions } from '../host/replay.js';

export type { ChartCoverage } from '../checker/search/coverage.js';
export type { HandshakeAdapter } from '../checker/conformance/handshake-driver.js';
export { checkHandshake, type HandshakeCheckOptions } from '../checker/conformance/handshake.js';
export type { HeapBufMPAdapter, HeapMemMPAdapter } from '../checker/conformance/heap-driver.js';
export {
  checkHeapBufMP,
  checkHeapMemMP,
  type HeapBufMPCheckOptions,
  type HeapMemMPCheckOptions,
} from '../checker/conformance/heaps.js';
export type {
  GateAdapter,
  LockRequest,
  SemaphoreAdapter,
} from '../checker/conformance/lock-driver.js';
export {
  checkGate,
  checkSemaphore,
  type GateCheckOptions,
  type SemaphoreCheckOptions,
} from '../checker/conformance/locks.js';
export {
  ConformanceError,
  type ConformanceFailure,
  type ConformanceResult,
} from '../checker/conformance/result.js';
export type { RouteAdapter, RouteSetup } from '../checker/conformance/route-driver.js';
export { checkRoute, type RouteCheckOptions } from '../checker/conformance/route.js';
export type { ReplayResult } from '../checker/explain/replay.js';
export { ReplayError } from '../checker/search/token.js';
export type { CheckResult, Verdict } from '../checker/explain/verdict.js';
export { check, CheckError } from '../host/assert-check.js';
export type { CheckOptions } from '../host/check.js';
export type { FirmwareOptions } from '../host/firmware/options.js';
export { loadModel } from '../host/load-model.js';
export type { ReplayOptions } from '../host/replay.js';
export type { Scenario, ScenarioTools } from '../checker/async/scenario.js';
export { explore, type ExploreOptions, type ExploreResult } from '../host/async/explore.js';

/** Runs the one schedule that a token from `check` names. */
export function replay(
  system: SystemDefinition,
  token: string,
  options?: ReplayOptions,
): ReplayResult;
/** Runs the one schedule that a token from `explore` names. */
export function replay(scenario: Scenario, token: string): Promise<ExploreResult>;
export function replay(
  subject: SystemDefinition | Scenario,
  token: string,
  options?: ReplayOptions,
): ReplayResult | Promise<ExploreResult> {
  if (typeof subject === 'function') return explore(subject, { replay: String(token) });
  return replaySystem(subject, token, options);
}

/** Searches a system's schedules, and gives the result whatever its verdict. */
export const search: (system: SystemDefinition, options?: CheckOptions) => Promise<CheckResult> =
  searchWithHooks;
