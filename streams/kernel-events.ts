import type { StateValue } from 'xstate';
import type { Site } from '../base/site.js';
import type { Time } from '../base/time.js';
import type { MachineDefinition } from '../machines/definition.js';
import type { Lock } from '../machines/kernel/scheduler.js';
import type { Finding, FindingRules, Problem } from './finding.js';

export type ThreadKind = 'task' | 'swi' | 'hwi' | 'clock' | 'main' | 'idle';

/** What a declaration says about a thread. */
export interface ThreadInfo {
  readonly kind: ThreadKind;
  readonly priority: number;
  readonly deadline?: Time | undefined;
  readonly daemon?: boolean | undefined;
  /** It belongs to the kernel or to a library, not to the model. */
  readonly internal?: boolean | undefined;
}

/**
 * Why a thread waits: for something that another thread holds, for a signal that starts its next
 * activation, or for time to pass.
 */
export type WaitPurpose = 'resource' | 'signal' | 'sleep';

export type SwitchReason =
  | 'boot'
  | 'interrupt'
  | 'swi'
  | 'clock'
  | 'return'
  | 'preempt'
  | 'block'
  | 'yield'
  | 'exit'
  | 'halt';

export const OVERHEADS = ['hwiDispatch', 'swiDispatch', 'taskSwitch', 'tick'] as const;

/** What the kernel spends time of its own on. */
export type Overhead = (typeof OVERHEADS)[number];

/** `finished`: nothing more could happen. `failed`: an exception escaped, or a limit was hit. */
export type EndReason = 'finished' | 'until' | 'default-cut' | 'failed';

/** The events of the runtime and the kernel, by type. Objects and threads go by their `id`. */
export interface KernelEvents {
  /** A statechart, before the first object that uses it. */
  chart: { definition: MachineDefinition };
  create: {
    object: string;
    kind: string;
    processor: string | undefined;
    machine: string | undefined;
    thread: ThreadInfo | undefined;
    findings: FindingRules | undefined;
    site: Site | undefined;
  };
  delete: { object: string };
  /** A machine took a transition. `event` has the facts that its guards read. */
  transition: {
    object: string;
    event: { readonly type: string };
    state: StateValue;
    actions: readonly string[];
  };
  /** An actor of an application is sent an event, whose type is `name` and whose other fields are `value`. */
  send: { from: string; to: string; name: string; value: object | undefined };
  /** An object's state and data after a step that touched it. Long lists are cut. */
  state: { object: string; state: StateValue; data: object };

  call: {
    thread: string;
    object: string | undefined;
    name: string;
    args: readonly unknown[];
    site: Site | undefined;
  };
  /** A later step of the thread's open call. */
  step: { thread: string };
  /** The thread runs again after its call. `error` is the message of what the call threw. */
  return: { thread: string; value: unknown; error: string | undefined };
  /** A step read or wrote something that threads share. `address` is within `object`. */
  access: { thread: string; object: string; address: number; mode: 'read' | 'write' };
  /** A program in C has printed something, which need not be a whole line. */
  print: { thread: string; text: string; site: Site | undefined };

  /** The clock moved on from `from`. */
  advance: { from: Time };
  /** An alarm of `source` rang. */
  due: { source: string };
  boot: { processor: string };
  halt: { processor: string; reason: 'crash' | 'reset' | 'exit' };
  switch: {
    processor: string;
    from: string | undefined;
    to: string | undefined;
    reason: SwitchReason;
  };
  lock: { processor: string; lock: Lock; held: boolean; thread: string | undefined };
  /** The kernel's own code has the CPU, ahead of the running thread. With no `kind`, that is over. */
  overhead: { processor: string; kind: Overhead | undefined };

  /** A task started, a Swi was posted, a Hwi was raised or a Clock fell due, at `due`. */
  ready: { thread: string; by: string | undefined; due?: Time };
  /** A Hwi's pending raise was cleared, so it will not run for that one. */
  cancel: { thread: string; isRunning: boolean };
  /** The thread's function returned. */
  done: { thread: string };
  /** `timeout` is in ticks. */
  block: {
    thread: string;
    on: string | undefined;
    purpose: WaitPurpose;
    timeout: number | undefined;
  };
  /** `due` is when its timeout fell due, which is earlier if the Clock Swi was held back. */
  wake: { thread: string; by: string | undefined; timedOut: boolean; due?: Time | undefined };
  priority: { thread: string; priority: number };
  work: { thread: string; duration: Time };
  /** The last of that work was consumed. */
  worked: { thread: string };
  /** The thread keeps its core but gets nowhere: in the library, or in a poll of the model's. */
  spin: {
    thread: string;
    on: string | undefined;
    isPoll: boolean;
    /** Set on a poll of the time, which is no object. */
    isOfTime?: true;
  };
  spinEnd: { thread: string };
  /** The task sleeps again, having had the same answers each time since it first slept at `since`. */
  pollAgain: { thread: string; on: string | undefined; since: Time };

  /** A gate, or a permit of a semaphore that guards a resource, was taken or given back. */
  acquire: { object: string; thread: string; isGate: boolean; site: Site | undefined };
  release: { object: string; thread: string | undefined };
  /** A signal was stored, or a stored one was taken. `count` is how many are stored now. */
  signal: { object: string; count: number };
  consume: { object: string; thread: string; count: number };

  /** A primitive or an analysis saw something wrong. It becomes a `finding` unless allowed. */
  problem: { problem: Problem };
  /** The first occurrence of a finding. */
  finding: { finding: Finding };
  /** In the replay of something stuck: the steps from here to the end repeat for ever. */
  round: { steps: number };
  /** Nothing more will run. Analyses report what is still open. */
  stop: { reason: EndReason };
  /** The last event. It has every finding, with its final count. */
  end: { reason: EndReason; findings: readonly Finding[] };
}
