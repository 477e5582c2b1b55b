/// <reference lib="esnext.disposable" preserve="true" />
export { createEvent, type LiveEvent } from '../actors/live/event.js';
export { fromGate, type GateEnteredEvent } from '../actors/live/from-gate.js';
export {
  createGate,
  type EnterOptions,
  type GateOwner,
  type LiveGate,
} from '../actors/live/gate.js';
export { hwiFrom, type HwiFromOptions } from '../actors/live/hwi-from.js';
export type { LiveOptions, LiveRun } from '../actors/live/live-run.js';
export type { PrimitiveOptions } from '../actors/live/live-scope.js';
export {
  createMailbox,
  type LiveMailbox,
  type LiveMailboxOptions,
} from '../actors/live/mailbox.js';
export { holdMap, whileHolding } from '../actors/live/operators.js';
export { runLive } from '../actors/live/run-live.js';
export {
  createSemaphore,
  type LiveSemaphore,
  type LiveSemaphoreOptions,
  type Permit,
} from '../actors/live/semaphore.js';
export { waitFor, type WaitForOptions } from '../actors/live/wait-for.js';
export type { WaitOptions } from '../actors/live/wait-options.js';
export { MisuseError, ModelError } from '../streams/errors.js';
