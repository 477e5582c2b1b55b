import type { Lock } from '../../machines/kernel/scheduler.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { FindingSite, Problem } from '../finding.js';
import type { EndReason, ThreadKind } from '../kernel-events.js';
import type { Site } from '../../base/site.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import { formatTime, type Time } from '../../base/time.js';
import { isStuck, sitesAt, type Cause } from './causes.js';
import type { Locate } from './findings.js';
import type { Column, ProcessorRecord, ThreadRecord, ThreadTable } from './threads.js';

/** A stretch for which a thread had interrupts, Swis or tasks disabled. */
interface Section {
  readonly lock: Lock;
  readonly holder: ThreadRecord;
  readonly from: Time;
  readonly site: Site | undefined;
  until: Time | undefined;
  /** The holder is an idle function, and has returned. */
  isLeftOpen: boolean;
}

/** The sections of one lock of one processor. The last two are over, and took time. */
interface History {
  open?: Section | undefined;
  latest?: Section;
  longest?: Section;
}

/** How often a thread has taken one lock, and at which lines it was seen to. */
interface LockUse {
  sections: number;
  readonly sites: Set<Site>;
}

const DISABLED = { hwi: 'interrupts', swi: 'Swis', task: 'tasks' } as const;
const HELD_BACK: Record<Lock, readonly ThreadKind[]> = {
  hwi: ['hwi', 'swi', 'clock', 'task'],
  swi: ['swi', 'clock', 'task'],
  task: ['task'],
};
/** Finding a line costs more than many steps: after so many sections, only one in so many has it. */
const LOCATED = 200;
const MOST_SITES = 4;

/** Who has disabled interrupts, Swis or tasks, and where. It explains what they hold back. */
export class Locks {
  private readonly histories: StoredMap<ProcessorRecord, Record<Lock, History>>;
  private readonly uses: Column<Partial<Record<Lock, LockUse>>>;

  /** `hasEverySite`: the run captures the line of each call anyway. */
  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly locate: Locate,
    private readonly hasEverySite: boolean,
  ) {
    this.histories = storedMap(bus.store, 'locks', (histories) => {
      const leftOpen = Object.values(histories).flatMap(({ open }) =>
        open?.isLeftOpen ? [[open.lock, open.holder]] : [],
      );
      return leftOpen.length > 0 ? leftOpen : undefined;
    });
    this.uses = threads.column();
    bus.on('lock', (event) => this.move(event));
    bus.on('halt', ({ processor }) => this.histories.delete(this.processorOf(processor)));
    threads.on('block', (thread) => {
      if (thread.info.kind !== 'idle') return;
      for (const section of this.openOn(thread.processor))
        section.isLeftOpen ||= section.holder === thread;
    });
  }

  /** An idle function never ends, so a lock that it leaves behind is known only by lasting. */
  close(reason: EndReason): void {
    if (reason === 'failed') return;
    for (const processor of this.histories.keys()) {
      const section = this.openOn(processor).find(({ isLeftOpen }) => isLeftOpen);
      if (!section) continue;
      const { words: message, cure, sites } = this.blame(section);
      const about = { threads: [section.holder.id], objects: [processor.id], time: section.from };
      // On a chip the next idle function would run, and might restore it.
      const kind = this.isFollowed(section) ? 'interrupts-left-off' : 'gate-held-at-exit';
      this.bus.report({ ...about, kind, sites, message, cure });
    }
  }

  explain(problem: Problem): Cause[] {
    const { kind, length = 0, time = this.bus.now, objects } = problem;
    const victims = problem.threads.flatMap((id) => this.threads.find(id) ?? []);
    const [victim] = victims;
    if (!victim) return [];
    if (isStuck(kind)) return victims.flatMap(({ processor }) => this.stuckOn(processor.id, time));
    if (kind === 'starvation' || kind === 'missed-deadline') return this.delayOf(victim, length);
    const open = this.openOn(victim.processor).filter(({ holder }) => holder.info.kind !== 'main');
    if (kind === 'lost-interrupt')
      return open.filter(({ lock }) => lock === 'hwi').map((section) => this.blame(section));
    const isAboutLock =
      kind === 'gate-held-at-exit'
        ? objects[0] === victim.processor.id
        : kind === 'wrong-context' && victim.info.kind === 'task';
    const own = open.filter(({ holder, isLeftOpen }) => holder === victim && !isLeftOpen);
    return isAboutLock
      ? own.map((section) => ({ ...this.blame(section), cure: problem.cure }))
      : [];
  }

  /** The lock that has held something back on the processor for most of the time from `since`. */
  stuckOn(id: string, since: Time): Cause[] {
    const { now } = this.bus;
    const processor = this.processorOf(id);
    const pending = this.threads.all.filter(
      (each) => each.processor === processor && each.isRunnable && each !== processor.running,
    );
    const { running } = processor;
    if (running?.info.kind === 'main') {
      const raised = pending.find(({ info }) => info.kind === 'hwi' && !info.internal);
      if (!raised) return [];
      const words = `${raised.id} is raised, but interrupts stay disabled until ${running.id} returns.`;
      return [{ words, cure: 'To wait for an interrupt, wait in a task.', isCertain: false }];
    }
    const section = this.openOn(processor).find(
      ({ lock, from, isLeftOpen, holder }) =>
        isLeftOpen ||
        (now - from >= (now - since) / 2 &&
          pending.some((each) => each !== holder && holdsBack(lock, each, holder))),
    );
    return section ? [this.blame(section)] : [];
  }

  /** The section that accounts for most of the last `length` of time. */
  private delayOf(victim: ThreadRecord, length: Time): Cause[] {
    const { now } = this.bus;
    const section = Object.values(this.histories.get(victim.processor) ?? {})
      .flatMap(({ open, latest, longest }) => [open, latest, longest].filter((each) => !!each))
      .find(
        ({ lock, holder, from, until = now }) =>
          holder !== victim &&
          holder.info.kind !== 'main' &&
          holdsBack(lock, victim, holder) &&
          until - Math.max(from, now - length) > length / 2,
      );
    return section ? [this.blame(section)] : [];
  }

  private blame(section: Section): Cause & { readonly sites: readonly FindingSite[] } {
    const { lock, holder, from, until, site, isLeftOpen } = section;
    const earlier = site ? [] : [...this.habitOf(holder, lock).sites];
    const since = isLeftOpen ? 'returned without restoring them' : 'had not restored them';
    const how = until === undefined ? since : `kept them so for ${formatTime(until - from)}`;
    const doubt = earlier.length > 0 ? ' Shown is where it did so earlier; --trace is exact.' : '';
    return {
      words: `${holder.id} disabled ${DISABLED[lock]} at ${formatTime(from)}, and ${how}.${doubt}`,
      cure: isLeftOpen
        ? `Have ${holder.id} restore them on every path out.${this.isFollowed(section) ? ' Here no other idle function runs under the lock, so none can restore it.' : ''}`
        : `Have ${holder.id} restore them ${until === undefined ? 'on every path, and before it polls or does long work' : 'sooner'}.`,
      sites: sitesAt(holder.id, site, ...earlier),
      isCertain: true,
    };
  }

  private isFollowed({ holder }: Section): boolean {
    return this.threads.rivalsOf(holder).some(({ isRunnable }) => isRunnable);
  }

  private move({ processor, lock, held, thread, time }: EventOf<'lock'>): void {
    const holder = thread === undefined ? undefined : this.threads.get(thread);
    const history = this.historiesOf(holder?.processor ?? this.processorOf(processor))[lock];
    const { open, longest } = history;
    if (held && holder) {
      const site = this.siteOf(holder, lock);
      history.open = { lock, holder, from: time, site, until: undefined, isLeftOpen: false };
      return;
    }
    history.open = undefined;
    if (!open || open.from === time) return;
    open.until = time;
    history.latest = open;
    if (!longest || time - open.from >= longest.until! - longest.from) history.longest = open;
  }

  private siteOf(holder: ThreadRecord, lock: Lock): Site | undefined {
    const use = this.habitOf(holder, lock);
    const count = use.sections++;
    if (!this.hasEverySite && count >= LOCATED && count % LOCATED !== 0) return undefined;
    const site = this.locate(holder.id);
    if (site && use.sites.size < MOST_SITES) use.sites.add(site);
    return site;
  }

  private habitOf(thread: ThreadRecord, lock: Lock): LockUse {
    const uses = this.uses.get(thread) ?? this.uses.set(thread, {});
    return (uses[lock] ??= { sections: 0, sites: new Set() });
  }

  /** With the strongest lock first. */
  private openOn(processor: ProcessorRecord): Section[] {
    return Object.values(this.histories.get(processor) ?? {}).flatMap(({ open }) => open ?? []);
  }

  private historiesOf(processor: ProcessorRecord): Record<Lock, History> {
    let histories = this.histories.get(processor);
    if (!histories) this.histories.set(processor, (histories = { hwi: {}, swi: {}, task: {} }));
    return histories;
  }

  private processorOf(id: string): ProcessorRecord {
    return this.threads.processors.find((each) => each.id === id)!;
  }
}

/** A thread that the holder outranks would have waited with the lock or without. */
function holdsBack(lock: Lock, thread: ThreadRecord, holder: ThreadRecord): boolean {
  const { kind } = thread.info;
  if (!HELD_BACK[lock].includes(kind)) return false;
  if (kind === holder.info.kind) return kind === 'hwi' || thread.priority > holder.priority;
  return kind === 'hwi' || holder.info.kind === 'idle' || holder.info.kind === 'task';
}
