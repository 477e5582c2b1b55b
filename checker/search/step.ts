import type { Core, KernelThread } from '../../actors/kernel/core.js';
import type { ChoiceKind } from '../../actors/runtime/chooser.js';
import type { VirtualAlarm } from '../../base/clock.js';
import type { Time } from '../../base/time.js';

/**
 * Something that can happen next. An agent has one move at a time and makes its moves in order: a
 * core, a task of a general-purpose host, an alarm, or the clock. A core's own threads disable
 * each other, so they are one agent.
 */
export type Move =
  | {
      readonly kind: 'step';
      readonly agent: number;
      readonly core: Core;
      readonly task?: KernelThread;
    }
  | { readonly kind: 'ring'; readonly agent: number; readonly alarm: VirtualAlarm }
  /**
   * A poll goes round until it ends or is taken for endless. That waits until nothing else can
   * move, unless it may be a long retry, which gives up within `steps`.
   */
  | {
      readonly kind: 'persist';
      readonly agent: number;
      readonly thread: KernelThread;
      readonly steps?: number;
    }
  /** The clock moves on. It is `slow` if some code has yet to run. */
  | { readonly kind: 'pass' | 'slow'; readonly agent: number };

/** A move that was made, and what it touched. Places are numbers from `NameTable`. */
export interface StepRecord {
  agent: number;
  readonly kind: Move['kind'];
  readonly time: Time;
  thread: string | undefined;
  reads: readonly number[];
  writes: readonly number[];
  /** It conflicts with every other step. */
  isGlobal: boolean;
  /** The shared variable that it accessed. */
  variable: string | undefined;
  address: number;
  /** That access was a write. */
  isStore: boolean;
  /** A hash of the call that it made, without its arguments. */
  operation: number;
  /** A hash of everything up to here. */
  fingerprint: number;
  /** It asked the chooser, so another answer might touch other places. */
  hasChosen: boolean;
  /** It touched only plain objects of its own processor, and did not depend on the time. */
  isLocal: boolean;
  /** It gave its own core's scheduler something to decide. */
  reschedules: boolean;
  /** Its thread's function returned. */
  hasReturned: boolean;
  /** For a ring: the Hwi that it raised, and the places of that core's CPU and interrupt mask. */
  handler: { readonly thread: string; readonly cpu: number; readonly mask: number } | undefined;
  /** For a move of the clock: with the steps before it in another order, it might not have waited for all. */
  couldBeEarly: boolean;
}

/** A value that the model leaves open. */
export interface ChoicePoint {
  readonly kind: ChoiceKind | 'phase';
  readonly source: string;
  /** The values that a search tries. The first is the default. */
  readonly options: readonly number[];
  /** Any whole number from `least` to `most` is a valid answer. */
  readonly least: number;
  readonly most: number;
}

/** Steers one execution. */
export interface Policy {
  /** The index of the move to make, where 0 is the default; or -1 to abandon the execution. */
  move(moves: readonly Move[]): number;
  answer(choice: ChoicePoint): number;
  stepped?(step: StepRecord): void;
}

const NOWHERE: readonly number[] = [];

export function newStepRecord({ agent, kind }: Move, time: Time, fingerprint: number): StepRecord {
  return {
    agent,
    kind,
    time,
    thread: undefined,
    reads: NOWHERE,
    writes: NOWHERE,
    isGlobal: kind === 'pass' || kind === 'persist',
    variable: undefined,
    address: 0,
    isStore: false,
    operation: 0,
    fingerprint,
    hasChosen: false,
    isLocal: true,
    reschedules: false,
    hasReturned: false,
    handler: undefined,
    couldBeEarly: false,
  };
}

/** The thread itself if it is a task of a general-purpose host, and otherwise its core. */
export function agentName({ core, context, id }: KernelThread): string {
  return context === 'task' && core.settings.isTimeShared ? id : core.id;
}

export function conflict(a: StepRecord, b: StepRecord): boolean {
  return (
    a.isGlobal ||
    b.isGlobal ||
    a.writes.some((place) => b.writes.includes(place) || b.reads.includes(place)) ||
    b.writes.some((place) => a.reads.includes(place))
  );
}
