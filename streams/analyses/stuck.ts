import type { Probes } from './findings.js';
import { briefly, listOf } from '../../base/errors.js';
import { storedMap, type StoredMap, type StoredSet } from '../../base/stored-map.js';
import { formatTime, type Time } from '../../base/time.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { Problem } from '../finding.js';
import type { Holdings } from './holdings.js';
import { restingWait, undrivenWait, type Intentions } from './intentions.js';
import { Rounds } from './rounds.js';
import type { ThreadRecord, ThreadTable } from './threads.js';

/** Something that is waited for, and when that began: a thread's next step, a lock's release, a goal. */
export interface OpenWait {
  readonly name: string;
  readonly since: Time;
}

/** How sure it is that the waits are endless: nothing is left, a search has shown it, or they are long. */
export type Certainty = 'finished' | 'searched' | 'suspected';

const DISABLED = { hwi: 'interrupts', swi: 'Swis', task: 'tasks' } as const;

/** Says which of the tasks that never move again are errors, and why. */
export class Stuck {
  readonly rounds: Rounds;
  /** What a search has shown never to end. It is set before the run is closed. */
  proved: ReadonlySet<string> | undefined = undefined;
  /** Told when a wait that is not a thread's ends. */
  onEnd: ((name: string) => void) | undefined = undefined;
  /** The model's goals that are open and have no limit. */
  openGoals: () => OpenWait[] = () => [];
  /** Only a program in C has them. */
  intentions: Intentions | undefined = undefined;
  private readonly locks: StoredMap<string, EventOf<'lock'>>;
  /** The object on which each thread last waited with a timeout. */
  private readonly lastTimedWaits: StoredMap<string, string>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly holdings: Holdings,
    private readonly explained: StoredSet<string>,
    private readonly probes: Probes,
  ) {
    this.rounds = new Rounds(
      bus,
      threads,
      probes.hasLines ? (id) => JSON.stringify(probes.callPathOf(id)) : undefined,
    );
    this.locks = storedMap(bus.store);
    this.lastTimedWaits = storedMap(bus.store);
    threads.on('timed', ({ id }, { on }) => on !== undefined && this.lastTimedWaits.set(id, on));
    bus.on('lock', (event) => this.noteLock(event));
    bus.on('halt', ({ processor }) => {
      for (const lock of Object.keys(DISABLED)) this.locks.delete(`${lock} lock of ${processor}`);
    });
  }

  /** In an order that depends only on the run so far. */
  open(): OpenWait[] {
    const threads = this.threads.all
      .filter(({ info, isRunnable, wait }) => !info.internal && (isRunnable || wait))
      .filter(({ info }) => info.kind !== 'idle')
      .map(({ id, wait, spin, switchedAt }) => ({
        name: id,
        since: (wait ?? spin)?.time ?? switchedAt,
      }));
    const locks = [...this.locks].map(([name, { time }]) => ({ name, since: time }));
    return [...threads, ...locks.sort((a, b) => (a.name < b.name ? -1 : 1)), ...this.openGoals()];
  }

  /** What has lasted for most of the run. */
  longWaits(): Set<string> {
    const { now } = this.bus;
    const long = this.open().filter(({ since }) => now > 0 && since <= now / 2);
    return new Set(long.map(({ name }) => name));
  }

  /** What is taken never to end, when a run stops. */
  still(isFinished: boolean): ReadonlySet<string> {
    if (isFinished) return new Set(this.open().map(({ name }) => name));
    return this.proved ?? this.longWaits();
  }

  /** What follows if `still` names what never ends. */
  problemsOf(still: ReadonlySet<string>, certainty: Certainty): Problem[] {
    const threads = this.threads.all.filter(({ id }) => still.has(id) && !this.explained.has(id));
    const locked = certainty === 'finished' ? [] : this.lockProblems(still, threads, certainty);
    const blocked = threads.filter(
      ({ id, wait }) =>
        wait &&
        (certainty === 'finished' || (wait.timeout === undefined && wait.purpose !== 'sleep')) &&
        !locked.some((problem) => problem.threads.includes(id)),
    );
    const followers = new Map(blocked.map((thread) => [thread, [] as ThreadRecord[]]));
    for (const thread of blocked) {
      const root = this.rootOf(thread, blocked);
      if (root === thread) continue;
      followers.get(root)!.push(thread);
      followers.delete(thread);
    }
    const waits = [...followers].flatMap(
      ([thread, behind]) => this.waitProblem(thread, behind, still, certainty) ?? [],
    );
    const problems = [...locked, ...waits];
    if (certainty !== 'suspected') return problems;
    return problems.flatMap((each) => {
      if (each.kind === 'undriven') return each;
      return each.kind === 'at-rest' ? [] : { ...each, kind: 'possibly-stuck' };
    });
  }

  /** The stuck task at the end of the chain of holders that a task waits behind. */
  private rootOf(thread: ThreadRecord, blocked: readonly ThreadRecord[]): ThreadRecord {
    const chain = [thread];
    for (;;) {
      const holders = this.holdersBefore(chain.at(-1)!);
      const next = blocked.find(({ id }) => holders.includes(id));
      if (!next) return chain.at(-1)!;
      if (chain.includes(next))
        return chain.slice(chain.indexOf(next)).reduce((a, b) => (a.index < b.index ? a : b));
      chain.push(next);
    }
  }

  private holdersBefore({ wait }: ThreadRecord): string[] {
    return this.holdings.holdersOf(wait!.on);
  }

  private waitProblem(
    thread: ThreadRecord,
    behind: readonly ThreadRecord[],
    still: ReadonlySet<string>,
    certainty: Certainty,
  ): Problem | undefined {
    const { id, info } = thread;
    const { on, time, purpose, timeout } = thread.wait!;
    const holders = this.holdersBefore(thread);
    const isGone = (holder: ThreadRecord): boolean =>
      still.has(holder.id) || (holder.info.kind === 'task' && !holder.isRunnable && !holder.wait);
    const isLockedOut =
      holders.length > 0 &&
      (this.holdings.get(on)!.isGate || holders.every((each) => isGone(this.threads.get(each))));
    const unread = this.rounds.unreadBy(thread, certainty !== 'suspected');
    const isBlamed = isLockedOut || behind.length > 0 || unread.length > 0;
    if (!isBlamed && info.daemon) return undefined;
    const about = { time, threads: [id, ...behind.map((each) => each.id)] };
    const objects = [...new Set([on, ...behind.map(({ wait }) => wait!.on), ...unread])].filter(
      (object) => object !== undefined,
    );
    const { intentions } = this;
    const mayRest = !isBlamed && (intentions ? intentions.isEndless(id) : certainty !== 'finished');
    const standing = mayRest && this.rounds.judge(thread, certainty === 'searched');
    const source =
      on !== undefined &&
      timeout === undefined &&
      intentions?.undrivenSourceOf(on, still, standing === 'never woken');
    if (source) return undrivenWait({ ...about, objects }, source);
    if (standing === 'at rest' && !intentions?.awaitsAnswer(id, on!, still)) {
      const note = restingWait({ ...about, objects });
      if (intentions) return note;
      return { ...note, cure: 'If that is as meant, declare the task { daemon: true }.' };
    }
    let why =
      certainty === 'finished'
        ? 'and nothing is left to post it'
        : 'and whatever else runs, nothing posts it';
    let cure = `See that it is woken, or give it a timeout.${intentions ? '' : ' If it is meant to wait for ever, declare the task { daemon: true }.'}`;
    if (timeout !== undefined) {
      why = 'and its timeout cannot fall due, because the Clock Swi cannot run';
      cure = 'Find what keeps the Clock Swi from running on its processor.';
    } else if (holders.length > 0) {
      why = `held by ${listOf(holders)}`;
      cure = `See that ${listOf(holders, 'or')} gives it back on every path, and waits for nothing that never comes while it has it.`;
    } else if (behind.length > 0) {
      cure = `Have it give back ${behind[0]!.wait!.on} before it waits, or see that it is woken by a thread that does not need that.`;
    } else if (unread.length > 0) {
      cure = `See that it is woken on every path, or give it a timeout. If what would wake it lies in ${listOf(unread, 'or')}, have another task read that.`;
    } else if (this.lastTimedWaits.get(id) === on) {
      cure = `See that it is woken. It has waited on ${on} with a timeout before: if that is computed, it may have come to -1, which means for ever.`;
    }
    const held = holders.length > 0 ? `, ${why}` : '';
    const sentences = [
      purpose === 'sleep'
        ? `${id} sleeps for ever, because the Clock Swi cannot run.`
        : certainty === 'suspected'
          ? `${id} has waited on ${on}${held} since ${formatTime(time)}, and still did when the run was cut.`
          : `${id} waits for ever on ${on}, ${why}.`,
      ...behind.map(
        (each) =>
          `${each.id} waits for ${each.wait!.on}, which ${listOf(this.holdersBefore(each))} holds.`,
      ),
      ...unread.map((object) => `Something lies unread in ${object}, which only it has ever read.`),
    ];
    return { ...about, kind: 'left-blocked', objects, message: sentences.join(' '), cure };
  }

  /** The tasks that a lock on the scheduler keeps from running. */
  private lockProblems(
    still: ReadonlySet<string>,
    threads: readonly ThreadRecord[],
    certainty: Certainty,
  ): Problem[] {
    const told = new Set<string>();
    // DSP/BIOS keeps the waiters of a semaphore waiting until tasks are enabled again.
    const isPosted = ({ wait }: ThreadRecord): boolean =>
      !!wait?.on && this.probes.countOf(wait.on) > 0;
    return [...this.locks].flatMap(([name, { processor, lock, thread: holder, time }]) => {
      const victims = threads
        .filter(
          (each) => each.processor.id === processor && each.id !== holder && each.priority >= 0,
        )
        .filter((each) => each.isRunnable || each.wait?.timeout !== undefined || isPosted(each))
        .filter(({ info }) => info.kind === 'task')
        .map(({ id }) => id);
      if (!still.has(name) || victims.length === 0 || told.has(processor)) return [];
      told.add(processor);
      const never =
        certainty === 'suspected' ? 'had not restored them at the cut' : 'never restores them';
      const about = { time, threads: [holder!, ...victims], objects: [processor] };
      if (this.intentions?.waitsForStub(holder!)) {
        return {
          ...about,
          kind: 'undriven',
          message: `${holder} waits for a stub with ${DISABLED[lock]} disabled, so ${briefly(victims)} cannot run.`,
          cure: 'To check what follows, describe the stub in a board file.',
        };
      }
      return {
        ...about,
        kind: 'hang',
        message: `${holder} disabled ${DISABLED[lock]} at ${formatTime(time)} and ${never}, so ${briefly(victims)} cannot run.`,
        cure: `Have ${holder} restore them on every path.`,
      };
    });
  }

  private noteLock(event: EventOf<'lock'>): void {
    const name = `${event.lock} lock of ${event.processor}`;
    const holder = this.threads.find(event.thread);
    if (event.held && holder && holder.info.kind !== 'main') this.locks.set(name, event);
    else if (this.locks.delete(name)) this.onEnd?.(name);
  }
}
