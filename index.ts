export type { Gate, GateProvider, GateQuality } from './actors/gates/gate.js';
export type { GateData } from './actors/gates/entries.js';
export * from './actors/ipc/index.js';
export type { ThreadType } from './actors/kernel/bios.js';
export { choose, now, sleep, work, type Range } from './actors/kernel/calls.js';
export type { Clock, ClockOptions } from './actors/kernel/clock.js';
export type { MachineActor, MachineActorOptions } from './actors/statechart/machine-actor.js';
export type { Driver, DriverOptions, TransferOptions } from './actors/kernel/driver.js';
export type { Event } from './actors/kernel/event.js';
export type { Hwi, HwiOptions } from './actors/kernel/hwi.js';
export type { Mailbox, MailboxOptions } from './actors/kernel/mailbox.js';
export type { FaultOptions } from './actors/kernel/faults.js';
export type { Queue, QueueOptions } from './actors/kernel/queue.js';
export type { Sem, SemOptions } from './actors/kernel/sem.js';
export type { Semaphore, SemaphoreOptions } from './actors/kernel/semaphore.js';
export type { Swi, SwiAttrs, SwiOptions } from './actors/kernel/swi.js';
export type { Task, TaskMode, TaskOptions, TaskStat } from './actors/kernel/task.js';
export type { Timer, TimerOptions } from './actors/kernel/timer.js';
export type { GateProcess, GateProcessOptions } from './actors/process/gate-process.js';
export {
  PendStatus,
  type SemProcess,
  type SemProcessOptions,
} from './actors/process/sem-process.js';
export * from './actors/memory/index.js';
export * from './actors/net/index.js';
export type { Processor } from './actors/processor.js';
export type { GoalOptions } from './actors/properties.js';
export type { Body, Call } from './actors/runtime/call.js';
export type { Snapshot } from './actors/runtime/ref.js';
export type { Shared } from './actors/shared.js';
export { simulate, type SimulateOptions } from './platforms/simulation/simulation.js';
export {
  defineSystem,
  type ProcessorOptions,
  type System,
  type SystemDefinition,
  type SystemOptions,
} from './actors/system.js';
export type { Usage } from './streams/timing/gauge.js';
export type { KernelCosts } from './actors/kernel/costs.js';
export type { Length } from './actors/kernel/lengths.js';
export type { Span, SpanOptions } from './actors/timing/span.js';
export { MisuseError, ModelError } from './base/errors.js';
export {
  defineBoard,
  type Board,
  type CallbackOptions,
  type StubOptions,
} from './firmware/board.js';
export type { EventOf, SystemEvent } from './streams/events.js';
export type { FindingKind, Severity } from './base/finding-kinds.js';
export type { Finding, FindingRules } from './streams/finding.js';
export type { ObjectMessage } from './streams/object-message.js';
export type { RunResult } from './streams/result.js';
export type { Site } from './base/site.js';
export type { Duration, Time } from './base/time.js';
export { readTrace, TraceError, type Trace } from './streams/trace/reader.js';
export type { PrintedLine, SpanStatistics, ThreadStatistics } from './streams/measured.js';
