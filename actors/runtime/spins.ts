import type { Store } from '../../base/store.js';
import type { Time } from '../../base/time.js';
import type { EventOf } from '../../streams/events.js';
import { actorOf } from './actor.js';
import type { Invocation, ThreadRef } from './call.js';
import { PollWatch } from './poll-watch.js';
import type { Ref, Self, Types } from './ref.js';
import type { Cpu, Runtime } from './runtime.js';
import type { Impact } from './waiter.js';

/** What a library's spin waits for; or for a poll of the model's, the count of changes that it has seen. */
export type Spin =
  | { readonly object: Ref; readonly until: unknown }
  | { readonly object: undefined; readonly until: number };

/** The part of a thread's record that tells whether it is getting anywhere. */
export interface SpinRecord {
  /** While set, it keeps its core and goes on only once this is over. */
  spin: Spin | undefined;
  spinning: 'library' | 'poll' | undefined;
  watch: PollWatch | undefined;
  /** If all that it last changed was to sleep: the answers before that, and when it first had them. */
  sleepingPoll: { readonly watch: PollWatch; readonly since: Time } | undefined;
}

type Spinner = Self<Types & { record: SpinRecord; settings: { readonly core: Cpu } }>;

export function isSpinOver(
  thread: ThreadRef,
  { object, until }: Spin,
  { polls }: Runtime,
): boolean {
  if (object === undefined) return polls.changesSeenBy(thread) !== until;
  return actorOf(object).definition.spec.isSpinOver!(object, until as never);
}

export function spin(thread: Spinner, object: Ref, until: unknown): void {
  if (actorOf(object).definition.spec.isSpinOver!(object, until as never)) return;
  thread.record.spin = { object, until };
  startSpin(thread, { on: object.id, isPoll: false });
}

export function endSpin({ record, bus, id: thread }: Spinner): void {
  record.spinning = undefined;
  bus.subscribers.spinEnd?.next({ type: 'spinEnd', time: bus.now, thread });
}

/** Makes a poll wait before `call` until something that it can see has changed. */
export function suspendIfPolling(
  thread: Spinner & ThreadRef,
  call: Invocation,
  run: Runtime,
): void {
  const { record, settings }: Spinner = thread;
  const watch = record.watch!;
  const changes = run.polls.changesSeenBy(thread);
  if (!watch.shouldSuspend(call, changes, run.polls.roundsFor(thread))) return;
  record.spin = { object: undefined, until: changes };
  const { readsClock, subject: on } = watch;
  if (readsClock) thread.send(settings.core.ticker, { type: 'watchNextTick' });
  startSpin(thread, { on, isPoll: true, ...(readsClock && !on && { isOfTime: true }) });
}

/** A call of the model's has returned without changing anything. */
export function noteAnswer(
  thread: Spinner,
  call: Invocation,
  impact: Impact,
  value: unknown,
): void {
  const { record } = thread;
  if (impact === 'neutral') return record.watch?.passed(call);
  const isNews = (record.watch ??= new PollWatch()).learn(call, value);
  if (isNews && record.spinning) endSpin(thread);
}

/** The thread has changed something, so whatever it asked before was no spin. */
export function endWatch(spinner: Spinner, call: string | undefined): void {
  const { record, bus, id: thread } = spinner;
  const { watch, sleepingPoll } = record;
  record.watch = record.sleepingPoll = undefined;
  if (record.spinning === 'poll') endSpin(spinner);
  if (!watch || call !== 'sleep') return;
  record.sleepingPoll =
    sleepingPoll && watch.repeats(sleepingPoll.watch) ? sleepingPoll : { watch, since: bus.now };
  if (record.sleepingPoll !== sleepingPoll) return;
  const [{ since }, on] = [sleepingPoll, watch.firstAsked];
  bus.subscribers.pollAgain?.next({ type: 'pollAgain', time: bus.now, thread, on, since });
}

/** The counts of changes that it has seen stand in a hash only as whether they are the latest. */
export function spinStateOf(thread: Spinner & ThreadRef, run: Runtime, store: Store): unknown {
  const { record, settings }: Spinner = thread;
  const { spin: open, spinning, watch } = record;
  if (!open && !watch) return spinning;
  store.describeAlways();
  const [changes, rounds] = [run.polls.changesSeenBy(thread), run.polls.roundsFor(thread)];
  return [
    spinning,
    open && [open.object, open.object && open.until, isSpinOver(thread, open, run)],
    watch?.stateOf(changes, rounds, settings.core),
  ];
}

function startSpin(
  spinner: Spinner,
  what: Omit<EventOf<'spin'>, 'type' | 'time' | 'thread'>,
): void {
  const { record, bus, id: thread } = spinner;
  if (record.spinning) return;
  record.spinning = what.isPoll ? 'poll' : 'library';
  bus.subscribers.spin?.next({ type: 'spin', time: bus.now, thread, ...what });
}
