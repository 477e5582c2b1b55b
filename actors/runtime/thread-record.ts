import type { CallFrame, Site } from '../../base/site.js';
import type { Time } from '../../base/time.js';
import type { Body, Context, ThreadEvent } from './call.js';
import type { Handlers } from './definition.js';
import type { History } from './history.js';
import type { Ref, Types } from './ref.js';
import type { Cpu } from './runtime.js';
import { spin, type SpinRecord } from './spins.js';
import type { Continuation, Impact } from './waiter.js';

export interface ThreadSettings {
  readonly core: Cpu;
  readonly context: Context;
  readonly priority: number;
  readonly body: Body;
  /** None for a task, which is its own. */
  readonly owner?: Ref;
}

/** Where a thread stands in code that is on no stack of JavaScript's, such as C. */
export interface CodePosition {
  readonly site: Site | undefined;
  /** The innermost first. */
  readonly path: readonly CallFrame[];
  /** A number for all of that path. */
  readonly place: number;
}

export interface ThreadRecord extends SpinRecord {
  priority: number;
  /** The outcome of its open call so far, and the impact of its latest step. */
  result: unknown;
  error: unknown;
  impact: Impact;
  /** The further steps of its open call. */
  continuations: Continuation[];
  /** How many library calls of several steps it is inside. */
  routines: number;
  /** Work that it must consume before it goes on. */
  workLeft: Time;
  hasStarted: boolean;
  /** Its code has run up to a step that it has yet to take. */
  isPrepared: boolean;
  isFinished: boolean;
  /** Where its generator stands. Only a run with a store keeps that. */
  history: History | undefined;
  position: CodePosition | undefined;
}

export interface ThreadTypes extends Types {
  readonly settings: ThreadSettings;
  readonly record: ThreadRecord;
  readonly event: ThreadEvent;
}

export function newThreadRecord({ priority }: ThreadSettings): ThreadRecord {
  return {
    priority,
    result: undefined,
    error: undefined,
    impact: 'changes',
    continuations: [],
    routines: 0,
    workLeft: 0,
    hasStarted: false,
    isPrepared: false,
    isFinished: false,
    history: undefined,
    position: undefined,
    spin: undefined,
    spinning: undefined,
    watch: undefined,
    sleepingPoll: undefined,
  };
}

/** What any thread does with an object's answers. Only a task can also block. */
export const threadHandlers = {
  reply({ record }, { value, impact }) {
    record.result = value;
    if (impact !== undefined) record.impact = impact;
  },
  impact: ({ record }, { impact }) => void (record.impact = impact),
  continue: ({ record }, { event }, from) => void record.continuations.push({ to: from!, event }),
  spin: (self, { until }, from) => spin(self, from!, until),
  lookAgain: ({ record }) => void (record.spin &&= { object: undefined, until: NaN }),
  work(self, event) {
    if (event.duration === 0) return;
    self.record.workLeft = event.duration;
    self.send(self.settings.core.scheduler, event);
  },
  workLeft: ({ record }, { left }) => void (record.workLeft = left),
} satisfies Handlers<ThreadTypes>;
