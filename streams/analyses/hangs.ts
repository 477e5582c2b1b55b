import { Stuck } from './stuck.js';
import type { Bus } from '../bus.js';
import { briefly } from '../../base/errors.js';
import type { Problem } from '../finding.js';
import type { EndReason } from '../kernel-events.js';
import { storedMap, storedSet, type StoredMap, type StoredSet } from '../../base/stored-map.js';
import { formatTime, type Time } from '../../base/time.js';
import type { Findings } from './findings.js';
import { undrivenWait } from './intentions.js';
import type { Holdings } from './holdings.js';
import type { ThreadRecord, ThreadTable } from './threads.js';

/** Finds wait cycles as they close, and at the end explains each thread that is still stuck. */
export class Hangs {
  /** Threads whose hang some finding explains already. */
  readonly explained: StoredSet<string>;
  /** Cycles through a semaphore. Any thread may yet post it, so they count only if they last. */
  private readonly cycles: StoredMap<ThreadRecord, Problem>;
  readonly stuck: Stuck;
  /** When the last interrupt that was posted with a delay comes. */
  private readonly lastRaise: StoredMap<undefined, Time>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly holdings: Holdings,
    private readonly findings: Findings,
  ) {
    this.explained = storedSet(bus.store, 'explained');
    this.cycles = storedMap(bus.store, 'wait cycles', ({ threads, objects }) => ({
      threads,
      objects,
    }));
    this.stuck = new Stuck(bus, threads, holdings, this.explained, findings.probes);
    this.lastRaise = storedMap(bus.store);
    bus.on('raiseLater', ({ time, delay }) => {
      this.lastRaise.set(undefined, Math.max(time + delay, this.lastRaise.get(undefined) ?? 0));
    });
    threads.on('contend', (thread) => this.follow(thread));
    threads.on('obtain', (thread) => this.forgetCycle(thread));
    threads.on('lost', (thread) => this.forgetCycle(thread));
  }

  /** Reports what is stuck when the run stops. */
  close(reason: EndReason): void {
    const { stuck, bus } = this;
    const deadlocks = stuck.intentions?.deadlocks() ?? [];
    // A fault may be only what follows from one.
    if (reason === 'failed')
      return deadlocks.filter((each) => !this.isKnown(each)).forEach((each) => bus.report(each));
    const certainty = reason === 'finished' ? reason : stuck.proved ? 'searched' : 'suspected';
    const still = stuck.still(reason === 'finished');
    // A task that waits for a semaphore which it took itself may expect an interrupt's post.
    const mayBePosted = certainty === 'suspected' && this.lastRaise.get(undefined)! > bus.now;
    for (const problem of new Set(this.cycles.values())) {
      const [first, second] = problem.threads;
      const isAwaited =
        mayBePosted || stuck.intentions?.undrivenSourceOf(problem.objects[0]!, still, false);
      if (second !== undefined || (still.has(first!) && !isAwaited)) this.reportCycle(problem);
    }
    for (const thread of this.threads.all) {
      if (!thread.spin || this.explained.has(thread.id)) continue;
      const hasCpu = thread.processor.running === thread;
      this.reportSpin(
        thread,
        still,
        reason === 'finished' || (hasCpu && !!stuck.proved?.has(thread.id)),
      );
    }
    let problems = stuck.problemsOf(still, certainty);
    for (const deadlock of deadlocks) {
      const parts = problems.filter(
        ({ kind, threads }) =>
          kind === 'left-blocked' && threads.length === 1 && deadlock.threads.includes(threads[0]!),
      );
      if (parts.length === deadlock.threads.length)
        problems = [deadlock, ...problems.filter((each) => !parts.includes(each))];
    }
    for (const problem of problems) bus.report(problem);
  }

  /** Some member is in a cycle of holders, which says more. */
  private isKnown({ threads }: Problem): boolean {
    return threads.some(
      (id) => this.explained.has(id) || this.threads.get(id).wait?.purpose === 'resource',
    );
  }

  private follow(start: ThreadRecord): void {
    const cycle = this.cycleFrom(start);
    if (!cycle) return;
    const first = cycle.indexOf(cycle.reduce((a, b) => (a.index < b.index ? a : b)));
    const members = [...cycle.slice(first), ...cycle.slice(0, first)];
    const problem = this.deadlock(members);
    if (members.every(({ wait }) => this.holdings.get(wait!.on)!.isGate)) this.reportCycle(problem);
    else for (const member of members) this.cycles.set(member, problem);
  }

  /** A path of endless waits from `start` back to it, provided that no holder on the way can move. */
  private cycleFrom(start: ThreadRecord): ThreadRecord[] | undefined {
    const cameFrom = new Map<ThreadRecord, ThreadRecord>();
    const reached = [start];
    for (const thread of reached) {
      const { wait } = thread;
      if (wait?.purpose !== 'resource' || wait.timeout !== undefined) return undefined;
      const holders = this.holdings.holdersOf(wait.on);
      if (holders.length === 0) return undefined;
      for (const id of holders) {
        const holder = this.threads.get(id);
        if (cameFrom.has(holder)) continue;
        cameFrom.set(holder, thread);
        if (holder !== start) reached.push(holder);
      }
    }
    if (!cameFrom.has(start)) return undefined;
    const cycle = [start];
    for (let at = cameFrom.get(start)!; at !== start; at = cameFrom.get(at)!) cycle.unshift(at);
    return cycle;
  }

  private deadlock(members: readonly ThreadRecord[]): Problem {
    const threads = members.map(({ id }) => id);
    const objects = members.map(({ wait }) => wait!.on!);
    const links = threads.map((id, i) => {
      const holder = threads[(i + 1) % threads.length];
      return `${id} waits for ${objects[i]}, which ${holder === id ? 'it holds itself' : `${holder} holds`}`;
    });
    return {
      kind: 'deadlock',
      time: this.bus.now,
      threads,
      objects,
      sites: this.findings.sitesOf(threads),
      message: `${links.join('; ')}.`,
      cure:
        members.length > 1
          ? 'Take them in the same order in every thread.'
          : 'A semaphore does not nest. Post it before you pend again, or use a GateMutex.',
    };
  }

  private reportCycle(problem: Problem): void {
    for (const id of problem.threads) this.explained.add(id);
    this.bus.report(problem);
  }

  private forgetCycle(thread: ThreadRecord): void {
    if (this.cycles.size === 0) return;
    for (const id of this.cycles.get(thread)?.threads ?? []) {
      this.cycles.delete(this.threads.get(id));
    }
  }

  private reportSpin(thread: ThreadRecord, still: ReadonlySet<string>, isHopeless: boolean): void {
    const { id, spin, info, processor } = thread;
    const { on, time, isPoll, isOfTime } = spin!;
    if (!isHopeless && (!isPoll || info.daemon)) return;
    const { intentions } = this.stuck;
    const source = on !== undefined && isPoll && intentions?.undrivenSourceOf(on, still, false);
    if (source)
      return this.bus.report(undrivenWait({ time, threads: [id], objects: [on] }, source));
    const behind = this.threads.all
      .filter((each) => each.processor === processor && each.isRunnable && !each.info.internal)
      .filter((each) => each !== thread && each.info.kind !== 'idle' && each.priority >= 0)
      .map((each) => each.id);
    const isServer = info.kind === 'task' && on !== undefined && intentions?.isInEndlessLoop(id);
    if (isServer && isPoll && behind.length === 0) {
      if (!isHopeless) return;
      return this.bus.report({
        kind: 'at-rest',
        time,
        threads: [id],
        objects: [on],
        message: `${id} goes round its loop with nothing to do, and nothing more can change ${on}.`,
        cure: 'If more should come, see why nothing changes it.',
      });
    }
    const what = `${id} has been ${isPoll ? 'polling' : 'spinning on'} ${on ?? (isOfTime ? 'the time' : 'in a loop')} since ${formatTime(time)}`;
    // C that keeps a tick count has no states that repeat, so no search would prove this.
    if (intentions && on === processor.id && still.has(id) && still.has(`hwi lock of ${on}`)) {
      return this.bus.report({
        kind: 'hang',
        time,
        threads: [id],
        objects: [on],
        message: `${id} has waited for the tick count since ${formatTime(time)}, but interrupts are disabled, so it cannot change.`,
        cure: 'Restore interrupts first, or wait on Timestamp_get32.',
      });
    }
    if (intentions && on === undefined && isPoll && !isOfTime) {
      return this.bus.report({
        kind: isHopeless ? 'hang' : 'open-poll',
        time,
        threads: [id],
        objects: [],
        message: `${id} has been in a loop that nothing can end since ${formatTime(time)}${behind.length > 0 ? `, so ${briefly(behind)} cannot run` : ''}.`,
        cure: 'If the loop traps an error, see what led there. If the thread is only done, let it return.',
      });
    }
    this.bus.report({
      kind: isHopeless ? 'hang' : 'open-poll',
      time,
      threads: [id],
      objects: on === undefined ? [] : [on],
      message: isHopeless
        ? `${what}, and nothing is left that could change the answer.`
        : `${what}, and still was when the run was cut.`,
      cure: cureOfSpin(thread, behind, isHopeless),
    });
  }
}

/** `behind` are the threads that it keeps from running. */
function cureOfSpin(
  { info, spin }: ThreadRecord,
  behind: readonly string[],
  isHopeless: boolean,
): string {
  const instead =
    info.kind === 'task' ? 'Block on a semaphore, or sleep between tries.' : 'Wait in a task.';
  if (behind.length > 0)
    return `It keeps its core, so ${briefly(behind)} cannot run and end the wait. ${instead}`;
  if (spin!.isOfTime) return `If it waits for a later time, run for longer. ${instead}`;
  if (!isHopeless) return 'See that some thread changes the answer, or run for longer.';
  return `See that some thread changes the answer on every path.${spin!.isPoll ? ' If the loop gives up after very many rounds, raise --step-limit.' : ''}`;
}
