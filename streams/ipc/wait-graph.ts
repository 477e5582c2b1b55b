import { restingWait, undrivenWait } from '../analyses/intentions.js';
import type { Column, ThreadRecord } from '../analyses/threads.js';
import type { EventOf } from '../events.js';
import type { FindingKind } from '../../base/finding-kinds.js';
import { SECOND } from '../../base/time.js';
import { explainProcessor, explainThread } from './explanations.js';
import type { IpcTables } from './tables.js';
import { spinnerOver, liveThreads } from './liveness.js';
import { needFor, needsOf, type Need } from './needs.js';
import { MANY_RETRIES } from './waits.js';

type Needs = ReadonlyMap<ThreadRecord, readonly Need[]>;

/** How many threads' waits one finding spells out. */
const MOST_TOLD = 8;

/**
 * One wait graph over all processors, through gates, handshakes, heaps, names and messages. It
 * reports a cycle of gates as it closes, and at the end explains each thread that can never go on.
 */
export class WaitGraph {
  private readonly activations: Column<number>;

  constructor(private readonly run: IpcTables) {
    const { bus, kernel, waits } = run;
    const activations = (this.activations = kernel.threads.column());
    const count = (thread: ThreadRecord): void => {
      activations.set(thread, (activations.get(thread) ?? 0) + 1);
    };
    kernel.threads.on('ready', count);
    kernel.threads.on('wake', count);
    const follow = ({ thread }: EventOf<'spin'>): void => this.follow(kernel.threads.get(thread));
    bus.on('spin', follow);
    kernel.threads.on('block', (thread, { purpose }) => {
      if (purpose === 'resource' && !waits.isEmpty) this.follow(thread);
    });
  }

  close(isFinished: boolean): void {
    const { run } = this;
    const { threads, hangs } = run.kernel;
    const needs = new Map<ThreadRecord, Need[]>();
    for (const thread of threads.all) {
      const own = needsOf(run, thread, isFinished);
      if (own.length > 0) needs.set(thread, own);
    }
    if (needs.size === 0) return;
    const live = isFinished ? new Set<ThreadRecord>() : liveThreads(run, needs, this.activations);
    const stuck: Needs = new Map([...needs].filter(([thread]) => !live.has(thread)));
    const roots = [...stuck.keys()].filter(
      (thread) => !hangs.explained.has(thread.id) && this.isWrong(thread, stuck, isFinished),
    );
    for (const group of this.groups(roots, stuck)) {
      const isOrdinary = group.every((thread) => stuck.get(thread)![0]!.isOrdinary);
      const hasCycle = group.some((thread) => this.isInCycle(thread, stuck));
      this.report(hasCycle ? 'deadlock' : isOrdinary ? 'left-blocked' : 'hang', group, stuck);
    }
    const doubtful = [...live].filter((thread) => needs.has(thread) && this.isOverdue(thread));
    for (const group of this.groups(doubtful, needs)) this.report('open-poll', group, needs);
  }

  /** Follows the holders of gates from a thread that has just begun to wait for one. */
  private follow(start: ThreadRecord): void {
    const { run } = this;
    const { threads, holdings, hangs } = run.kernel;
    const cycle = new Map<ThreadRecord, Need[]>();
    let hasSpin = false;
    let thread = start;
    while (!cycle.has(thread)) {
      const inside = run.waits.inside(thread);
      const isAtGate = inside?.cause.type === 'ipcWait' && inside.cause.need === 'gate';
      if (!isAtGate && !holdings.get(thread.wait?.on)?.isGate) return;
      const [need] = isAtGate ? [needFor(run, thread, inside)] : needsOf(run, thread, false);
      if (need?.threads.length !== 1) return;
      hasSpin ||= isAtGate;
      cycle.set(thread, [need]);
      thread = threads.get(need.threads[0]!);
    }
    if (thread !== start || !hasSpin || hangs.explained.has(start.id)) return;
    this.report('deadlock', inOrder(cycle.keys()), cycle);
  }

  /** A wait in the kernel is for the kernel's analysis to judge, unless it leads into IPC. */
  private isWrong(thread: ThreadRecord, stuck: Needs, isFinished: boolean): boolean {
    const { isOrdinary, object } = stuck.get(thread)![0]!;
    if (!isOrdinary) return true;
    if (thread.info.daemon || thread.info.internal) return false;
    if (this.run.blocks.queue(object)) {
      const isInCycle = this.isInCycle(thread, stuck);
      return (isFinished || isInCycle) && !this.excuse(thread, object, isFinished, isInCycle);
    }
    return [...this.reach([thread], stuck)].some((each) => !stuck.get(each)![0]!.isOrdinary);
  }

  /** In C, reports as a note a wait for a message that is undriven, or that of a server at rest. */
  private excuse(
    { id, wait }: ThreadRecord,
    queue: string,
    isFinished: boolean,
    isInCycle: boolean,
  ): boolean {
    const { bus, blocks, kernel } = this.run;
    const { stuck, explained } = kernel.hangs;
    const { intentions } = stuck;
    if (!intentions) return false;
    const about = { time: wait!.time, threads: [id], objects: [queue] };
    const isUnwritten = blocks.queue(queue)!.writer === undefined;
    const source = intentions.undrivenSourceOf(queue, stuck.still(isFinished), isUnwritten);
    if (source) bus.report(undrivenWait(about, source));
    else if (!isInCycle && blocks.isServer(id) && intentions.isEndless(id))
      bus.report(restingWait(about));
    else return false;
    explained.add(id);
    return true;
  }

  /** It may yet be answered, but has waited for so long that the engineer should know. */
  private isOverdue(thread: ThreadRecord): boolean {
    const { bus, waits } = this.run;
    return waits.of(thread, false).some(({ rounds, since, cause }) => {
      if (thread.info.daemon) return false;
      const isPoll = thread.spin?.isPoll === true && cause.type !== 'heapRefuse';
      return isPoll || rounds >= MANY_RETRIES || (rounds > 0 && bus.now - since >= SECOND);
    });
  }

  /** The waiting threads that stand between `thread` and what it needs. */
  private blockersOf(thread: ThreadRecord, needs: Needs): ThreadRecord[] {
    const { threads } = this.run.kernel;
    return needs.get(thread)!.flatMap((need) => {
      if (need.isImpossible) return [];
      const named = need.threads.map((id) => threads.get(id));
      const spinners = named.flatMap((each) => spinnerOver(each) ?? []);
      const local = [...needs.keys()].filter(({ processor }) =>
        need.processors.includes(processor.id),
      );
      return [...named, ...spinners, ...local].filter((each) => needs.has(each));
    });
  }

  private reach(from: readonly ThreadRecord[], needs: Needs): Set<ThreadRecord> {
    const reached = new Set(from);
    for (const thread of reached)
      for (const next of this.blockersOf(thread, needs)) reached.add(next);
    return reached;
  }

  private isInCycle(thread: ThreadRecord, needs: Needs): boolean {
    const others = this.blockersOf(thread, needs).filter((each) => each !== thread);
    return this.reach(others, needs).has(thread);
  }

  /** Threads that wait for each other, or for one processor, make one finding. */
  private groups(roots: readonly ThreadRecord[], needs: Needs): ThreadRecord[][] {
    let groups: Set<ThreadRecord | string>[] = [];
    for (const root of roots) {
      if (groups.some((group) => group.has(root))) continue;
      const threads = [...this.reach([root], needs)];
      const awaited = threads.flatMap((each) => needs.get(each)!.flatMap((n) => n.processors));
      const members = [...threads, ...awaited];
      const met = groups.filter((group) => members.some((member) => group.has(member)));
      const merged = new Set([...met.flatMap((group) => [...group]), ...members]);
      groups = [...groups.filter((group) => !met.includes(group)), merged];
    }
    return groups.map((group) => inOrder([...group].filter((each) => typeof each !== 'string')));
  }

  private report(kind: FindingKind, group: readonly ThreadRecord[], needs: Needs): void {
    const { run } = this;
    const { hangs, findings, threads } = run.kernel;
    const isWaiting = (thread: ThreadRecord): boolean => needs.has(thread);
    const all = group.flatMap((thread) => needs.get(thread)!.map((need) => ({ thread, need })));
    const causes = new Set<string | undefined>();
    for (const { thread, need } of all) {
      const asker = thread.processor.id;
      for (const id of need.processors)
        causes.add(explainProcessor(run, id, asker, need, isWaiting));
      for (const each of need.threads.map((id) => threads.get(id))) {
        if (!isWaiting(each)) causes.add(explainThread(run, each));
      }
    }
    causes.delete(undefined);
    const lines = all.slice(0, MOST_TOLD).map(({ thread, need }) => `${thread.id} ${need.words}.`);
    if (all.length > MOST_TOLD) lines.push(`${all.length - MOST_TOLD} more wait likewise.`);
    lines.push(...([...causes].slice(0, MOST_TOLD) as string[]));
    if (kind === 'deadlock') lines.push('Each waits for another, so none can go on.');
    if (kind === 'open-poll') lines.push('That still held when the run was cut.');
    const ids = group.map(({ id }) => id);
    for (const id of ids) hangs.explained.add(id);
    const cures = all
      .map(({ need }) => need)
      .sort((a, b) => Number(!!a.isOrdinary) - Number(!!b.isOrdinary));
    run.bus.report({
      kind,
      time: Math.max(...all.map(({ need }) => need.since)),
      threads: ids,
      objects: [...new Set(all.map(({ need }) => need.object))],
      sites: findings.sitesOf(ids.slice(0, MOST_TOLD)),
      waits: all.map(({ thread, need }) => ({
        thread: thread.id,
        object: need.object,
        holders: need.threads,
      })),
      message: lines.join('\n'),
      cure: cures[0]!.cure,
    });
  }
}

function inOrder(threads: Iterable<ThreadRecord>): ThreadRecord[] {
  return [...threads].sort((a, b) => a.index - b.index);
}
