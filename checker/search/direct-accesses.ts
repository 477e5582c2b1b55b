import { shallowSnapshotOf } from '../../base/data.js';
import type { MemoryWatcher, View } from '../../actors/runtime/shared-memory.js';
import type { Core, KernelRuntime, KernelThread } from '../../actors/kernel/core.js';
import { valueOf, type SharedRef } from '../../actors/shared.js';
import { DirectRaces, type Write } from './direct-races.js';
import type { NameTable } from './name-table.js';
import type { StepRecord } from './step.js';
import { WatchedBytes } from './watched-bytes.js';
import { isData, WatchedObjects } from './watched-objects.js';
import { overlap, type Change, type Watched } from './watched.js';

/** Bytes to a line. A view meets accesses to words at their lines, which are far fewer. */
const LINE = 128;

interface Word extends Change {
  readonly isWrite: boolean;
}

/**
 * Records what a model's code does between two calls: to a view, to an object from a shared variable
 * and to a message's header. JavaScript cannot trap a typed array, so a write is found by comparing
 * with a copy after each step, and every step of a core counts as a read of all that it was handed.
 */
export class DirectAccesses implements MemoryWatcher {
  private readonly bytes = new Map<number, WatchedBytes>();
  private readonly objects = new Map<string, WatchedObjects>();
  private readonly watched: Watched[] = [];
  private races: DirectRaces;
  /** The rest is of the present step. */
  private core: Core | undefined = undefined;
  private reads: number[] = [];
  private writes: number[] = [];
  private words: Word[] = [];
  private variable: SharedRef | undefined = undefined;
  /** The core's views as they stood while the thread's code ran, which is before its call. */
  private views: (readonly [View, ReturnType<View['givenUpBy']>])[] = [];

  constructor(
    private readonly runtime: KernelRuntime,
    private readonly names: NameTable,
  ) {
    this.races = new DirectRaces(runtime);
    runtime.store?.keep({ save: () => this.save(), describe: () => this.describe() });
  }

  /** An undo has changed what is watched, and that is nobody's write. */
  refresh(): void {
    for (const data of this.watched) data.changes();
  }

  /** Whether a thread has been handed a view or an object. */
  get isInUse(): boolean {
    return this.watched.length > 0;
  }

  /** A poll that goes round by itself is a step of no core, so any may have been handed something. */
  private get takers(): readonly Core[] {
    return this.core ? [this.core] : this.runtime.cores;
  }

  begin(core: Core | undefined): void {
    this.core = core;
    if (!this.isInUse) return;
    this.races.begin();
    this.views = [];
    for (const { views } of this.bytes.values()) {
      const view = core && views.get(core);
      if (view) this.views.push([view, view.givenUpBy()]);
    }
  }

  viewTaken(view: View): void {
    const { segment, offset, bytes } = view;
    const place = this.names.placeOf(`(${bytes.length} bytes of ${segment})`, offset);
    let data = this.bytes.get(place);
    if (!data) {
      this.bytes.set(place, (data = new WatchedBytes(view, place)));
      this.watched.push(data);
    }
    for (const core of this.takers) {
      data.holders.add(core);
      data.views.set(core, view);
    }
    // Only writes from here on show in the copy, so an earlier one must conflict with this step.
    this.writeLines({ within: segment, from: offset, to: offset + bytes.length });
  }

  headerUsed(processor: string, offset: number, mode: 'read' | 'write'): void {
    const place = this.names.placeOf(`(headers of ${processor})`, offset);
    (mode === 'read' ? this.reads : this.writes).push(place);
  }

  wordUsed(segment: string, offset: number, isWrite: boolean): void {
    const line = this.lineAt(segment, offset);
    if (!this.reads.includes(line)) this.reads.push(line);
    if (this.bytes.size > 0)
      this.words.push({ within: segment, from: offset, to: offset + 4, isWrite });
  }

  variableUsed(variable: SharedRef): void {
    this.variable = variable;
  }

  /** Adds to the footprint of a step that is over, and gives the data that it changed. */
  end(step: StepRecord, thread: KernelThread | undefined): Watched[] {
    const changed = this.isInUse ? this.compare(step, thread) : [];
    if (this.variable) this.hold(this.variable);
    const { reads, writes } = this;
    if (reads.length > 0) [step.reads, this.reads] = [step.reads.concat(reads), []];
    if (writes.length > 0)
      [step.writes, this.writes] = [[...new Set([...step.writes, ...writes])], []];
    this.variable = undefined;
    return changed;
  }

  private save(): () => void {
    const { bytes, objects, watched } = this;
    if (!this.isInUse) return () => this.isInUse && this.forget();
    const restores = [
      shallowSnapshotOf([bytes, objects, watched]),
      this.races.save(),
      ...watched.map((data) => data.save()),
    ];
    return () => restores.forEach((restore) => restore());
  }

  private forget(): void {
    this.bytes.clear();
    this.objects.clear();
    this.watched.length = 0;
    this.races = new DirectRaces(this.runtime);
  }

  /** What it depends on whether a write is late, or in a race. */
  private describe(): unknown {
    if (!this.isInUse) return undefined;
    const views = [...this.bytes.values()].flatMap(({ label, views: taken }) =>
      [...taken].filter(([, view]) => !view.givenUpBy()).map(([{ id }]) => `${id} ${label}`),
    );
    const all = [...views, ...this.races.describe()];
    return all.length > 0 ? all.sort() : undefined;
  }

  private compare(step: StepRecord, thread: KernelThread | undefined): Watched[] {
    const found: Write[] = [];
    const changed: Watched[] = [];
    for (const data of this.watched) {
      const changes = data.changes();
      if (changes.length > 0) {
        changed.push(data);
        this.writes.push(data.place);
        if (thread) found.push(this.noteWrite(thread, data, changes));
      } else if (thread && data.holders.has(thread.core)) this.reads.push(data.place);
      else continue;
      step.isLocal = false;
    }
    if (thread) this.races.end(thread, found);
    this.words = [];
    return changed;
  }

  private noteWrite(thread: KernelThread, data: Watched, changes: readonly Change[]): Write {
    const written = this.words.filter(({ isWrite }) => isWrite);
    for (const change of outside(changes, written)) this.writeLines(change);
    // A read settles a word of dirty memory, so it too may be why one has changed.
    const direct = outside(changes, this.words);
    if (direct.length > 0) data.holders.add(thread.core);
    for (const change of direct) if (this.isLate(thread, change)) break;
    return { thread, data, changes, direct };
  }

  /** Reports a write that only a view of a block that was given up can have made. */
  private isLate(thread: KernelThread, change: Change): boolean {
    const over = this.views.filter(([{ segment, offset, bytes }]) =>
      overlap(change, { within: segment, from: offset, to: offset + bytes.length }),
    );
    if (over.length === 0 || over.some(([, fate]) => fate === undefined)) return false;
    const [view, fate] = over.at(-1)!;
    this.runtime.bus.report(view.lateWriteBy(thread.id, fate!));
    return true;
  }

  private hold(variable: SharedRef): void {
    const [{ id }, value] = [variable, valueOf(variable)];
    if (!isData(value)) return;
    let data = this.objects.get(id);
    if (!data) {
      data = new WatchedObjects(id, this.names.numberOf(`(objects in ${id})`));
      this.objects.set(id, data);
      this.watched.push(data);
    }
    data.hold(value);
    for (const core of this.takers) data.holders.add(core);
  }

  private writeLines({ within, from, to }: Change): void {
    if (typeof within !== 'string') return;
    for (let at = from - (from % LINE); at < to; at += LINE)
      this.writes.push(this.lineAt(within, at));
  }

  /** A word has its offset for an address, so a line takes one that no word has. */
  private lineAt(segment: string, offset: number): number {
    return this.names.placeOf(segment, -1 - Math.floor(offset / LINE));
  }
}

/** The changes that do not lie wholly in `words`. */
function outside(changes: readonly Change[], words: readonly Word[]): readonly Change[] {
  if (words.length === 0) return changes;
  return changes.filter(({ within, from, to }) => {
    for (let at = from - (from % 4); at < to; at += 4)
      if (!words.some((word) => word.within === within && word.from === at)) return true;
    return false;
  });
}
