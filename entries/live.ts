/// <reference lib="esnext.disposable" preserve="true" />
export { createEvent, type LiveEvent } from '../platforms/live/event.js';
export {
  createGate,
  type EnterOptions,
  type GateOptions,
  type LiveGate,
} from '../platforms/live/gate.js';
export type { GateOwner } from '../platforms/live/gate-entry.js';
export { createKeyedGate, type KeyedGate } from '../platforms/live/keyed-gate.js';
export { hwiFrom, type HwiFromOptions } from '../platforms/live/hwi-from.js';
export type { LiveOptions, LiveRun } from '../platforms/live/live-run.js';
export type { PrimitiveOptions } from '../platforms/live/live-scope.js';
export {
  createMailbox,
  MailboxClosedError,
  type LiveMailbox,
  type LiveMailboxOptions,
} from '../platforms/live/mailbox.js';
export { holdMap, whileHolding } from '../platforms/live/operators.js';
export { runLive } from '../platforms/live/run-live.js';
export {
  createSemaphore,
  type AcquireOptions,
  type LiveSemaphore,
  type LiveSemaphoreOptions,
  type Permit,
} from '../platforms/live/semaphore.js';
export { waitFor, type WaitForOptions } from '../platforms/live/wait-for.js';
export type { WaitOptions } from '../platforms/live/wait-options.js';
export { fromGate, type GateEnteredEvent } from '../platforms/live/xstate/from-gate.js';
export {
  eventLogic,
  gateLogic,
  mailboxLogic,
  semaphoreLogic,
  type EventAnswer,
  type GateAnswer,
  type MailboxAnswer,
  type MailboxLogic,
  type SemaphoreAnswer,
} from '../platforms/live/xstate/logics.js';
export { MisuseError, ModelError } from '../base/errors.js';
