import { storedMap, storedSet, type StoredMap } from '../../base/stored-map.js';
import type { ThreadTable } from '../analyses/threads.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import { hex } from '../report/text.js';
import type { CacheUse } from './events.js';

type Use = EventOf<'cacheUse'>;

/** Gives some words of a region as they are now. */
export type PeekWords = (region: string, len: number, from: number, to: number) => number[];

interface User {
  readonly thread: string;
  readonly processor: string;
  readonly isCached: boolean;
}

/** One cache line that some thread has used. Each list is sorted, and names processors. */
interface Line {
  writer: User | undefined;
  /** What became of that write. `dropped`: it was invalidated before it was written back. */
  fate: 'dirty' | 'written' | 'dropped';
  /** Those that have invalidated it since the write reached memory. */
  current: string[];
  /** Those that have used it since they last invalidated it. */
  holders: string[];
  /** Reads that came between the write and its write-back, and are sound if that follows at once. */
  early: Use[];
  /** Those that have taken a view of it, the latest last, and its words as they were last seen. */
  viewers: User[];
  words: number[] | undefined;
}

/** A thread whose latest calls have been writes to one line. */
interface Burst {
  readonly line: string;
  /** Its latest call has not yet turned out to be another such write, or the write-back. */
  isInDoubt: boolean;
}

/** What a thread has just invalidated, having done nothing since but read. */
interface Fresh {
  readonly ranges: (readonly [region: string, from: number, to: number])[];
  hasRead: boolean;
}

const CURE =
  'The writer calls cache.wb before it signals, and the reader calls cache.inv after the signal. Or give the region cacheEnable: false.';

/**
 * Reports a read of what another processor wrote, with no write-back and invalidate between, and two
 * processors that write one line. A poll that invalidates before each read may race with a write
 * that is written back at once: it is one round late, and no worse.
 */
export class Caches {
  private readonly lines: StoredMap<string, Line>;
  private readonly bursts: StoredMap<string, Burst>;
  private readonly fresh: StoredMap<string, Fresh>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly peekWords: PeekWords,
  ) {
    this.lines = storedMap(bus.store, 'cache lines', (line) => ({
      ...line,
      early: line.early.map(({ thread }) => thread),
    }));
    this.bursts = storedMap(bus.store, 'cache writes', (burst) => burst);
    this.fresh = storedMap(bus.store, 'invalidated', (fresh) => fresh);
    const isListening = storedSet<true>(bus.store);
    bus.on('cacheUse', (event) => {
      if (!isListening.has(true)) {
        isListening.add(true);
        bus.on('call', (call) => this.call(call));
        threads.on('done', ({ id }) => this.end(id));
        threads.on('lost', ({ id }) => this.end(id));
      }
      this.use(event);
    });
  }

  private call({ thread, name, object = '' }: EventOf<'call'>): void {
    const isOfMemory = object.endsWith('.Ipc');
    if (!isOfMemory || !/^(read|bytes|Cache\.\w+)$/.test(name)) this.fresh.delete(thread);
    const burst = this.bursts.get(thread);
    if (!burst) return;
    if (burst.isInDoubt || !isOfMemory || !/^(write|Cache\.wb\w*)$/.test(name))
      this.endBurst(thread);
    else burst.isInDoubt = true;
  }

  private end(thread: string): void {
    this.fresh.delete(thread);
    this.endBurst(thread);
  }

  private endBurst(thread: string): void {
    const line = this.lines.get(this.bursts.get(thread)?.line ?? '');
    this.bursts.delete(thread);
    for (const read of line?.early.splice(0) ?? []) this.reportStale(read, line!.writer!, 'dirty');
  }

  private use(event: Use): void {
    const { thread, use, isCached } = event;
    const user = { thread, processor: this.threads.get(thread).processor.id, isCached };
    for (const start of this.linesOf(event)) {
      const key = `${event.region} ${start}`;
      const line = this.lines.get(key) ?? newLine();
      const at = { ...event, offset: Math.max(start, event.offset) };
      this.lines.set(key, line);
      this.noteViewWrites(line, start, event, user);
      if (use === 'read' || use === 'view') this.read(line, key, at, user);
      else if (use === 'write') this.write(line, at, user);
      else this.maintain(line, key, user, use, start <= event.offset);
      if (use === 'write') this.beginBurst(thread, key);
      if (use === 'view') {
        line.viewers = [...line.viewers.filter((each) => each.processor !== user.processor), user];
        line.words = this.wordsOf(start, event);
      }
      if (!line.writer && line.holders.length + line.viewers.length === 0) this.lines.delete(key);
    }
    if (use === 'read' || use === 'view') this.noteRead(thread);
    else if (use === 'inv' || use === 'wbInv') this.noteInvalidated(event);
  }

  /** The offsets of the lines. Maintenance concerns only those that are in use. */
  private linesOf({ use, region, offset, size, line }: Use): number[] {
    const first = offset - (offset % line);
    const count = Math.ceil((offset + size - first) / line);
    const isAccess = use === 'read' || use === 'write' || use === 'view';
    if (isAccess || count <= this.lines.size) {
      const all = Array.from({ length: count }, (_, i) => first + i * line);
      return isAccess ? all : all.filter((start) => this.lines.has(`${region} ${start}`));
    }
    return [...this.lines.keys()]
      .flatMap((key) => (key.startsWith(`${region} `) ? Number(key.slice(region.length)) : []))
      .filter((start) => start >= first && start < offset + size);
  }

  private read(line: Line, key: string, read: Use, { processor, isCached }: User): void {
    const { writer, fate } = line;
    const isPolling = !isCached || (!line.holders.includes(processor) && this.isFresh(read));
    if (isCached) line.holders = including(line.holders, processor);
    if (!writer) return;
    if (fate === 'dropped') return this.reportStale(read, writer, fate);
    if (writer.processor === processor) return;
    if (fate === 'dirty') {
      const burst = this.bursts.get(writer.thread);
      const isRace = burst?.line === key && !burst.isInDoubt;
      if (isRace && line.early.some(({ thread }) => thread === read.thread)) return;
      if (isRace && isPolling) line.early.push(read);
      else this.reportStale(read, writer, fate);
    } else if (isPolling) line.current = including(line.current, processor);
    else if (!line.current.includes(processor)) this.reportStale(read, writer, fate);
  }

  private write(line: Line, at: Use, author: User): void {
    const { writer, fate } = line;
    const { processor, isCached } = author;
    const hasOldCopy = line.holders.includes(processor) && !line.current.includes(processor);
    if (writer && writer.processor !== processor && (fate === 'dirty' || hasOldCopy))
      this.reportConflict(at, author, writer, fate === 'dirty');
    Object.assign(line, { writer: author, fate: isCached ? 'dirty' : 'written', current: [] });
    if (isCached) line.holders = including(line.holders, processor);
  }

  private maintain(line: Line, key: string, user: User, use: CacheUse, isFirst: boolean): void {
    const { thread, processor } = user;
    const isOwn = line.fate === 'dirty' && line.writer?.processor === processor;
    if (use === 'put' || use === 'free') Object.assign(line, { viewers: [], words: undefined });
    // What a new or a freed block holds is nobody's, unless some cache has yet to write it back.
    if ((use === 'alloc' && line.fate !== 'dirty') || (use === 'free' && isOwn))
      Object.assign(line, { writer: undefined, fate: 'written', current: [] });
    else if (isOwn && use === 'inv') line.fate = 'dropped';
    else if (isOwn && use !== 'alloc') {
      const readers = line.early
        .splice(0)
        .map((read) => this.threads.get(read.thread).processor.id);
      Object.assign(line, { fate: 'written', current: [...new Set(readers)].sort() });
      if (this.bursts.get(thread)?.line === key) this.bursts.delete(thread);
    }
    // TI invalidates only the first line of what a processor receives, and relies on it to hold no other.
    const isKept = use === 'wb' || use === 'alloc' || (use === 'get' && !isFirst);
    if (!isKept) line.holders = line.holders.filter((each) => each !== processor);
    if (use !== 'wb' && line.writer && line.fate === 'written' && !line.holders.includes(processor))
      line.current = including(line.current, processor);
  }

  /** Nothing can trap a view, so a write through one is found at the next use of its line. */
  private noteViewWrites(line: Line, start: number, event: Use, user: User): void {
    if (!line.words) return;
    const { use, offset, size } = event;
    const [seen, words] = [line.words, this.wordsOf(start, event)];
    const isOwnWord = (at: number): boolean =>
      (use === 'read' || use === 'write' || use === 'link') && at >= offset && at < offset + size;
    const changed = words.findIndex((word, i) => word !== seen[i] && !isOwnWord(start + 4 * i));
    line.words = words;
    if (changed < 0) return;
    const own = line.viewers.find(({ processor }) => processor === user.processor);
    const author = own && use !== 'view' && use !== 'inv' ? own : line.viewers.at(-1)!;
    this.write(line, { ...event, offset: start + 4 * changed }, author);
  }

  private wordsOf(start: number, { region, len, line }: Use): number[] {
    return this.peekWords(region, len, start, Math.min(len, start + line));
  }

  private beginBurst(thread: string, line: string): void {
    if (this.bursts.get(thread)?.line !== line) this.endBurst(thread);
    this.bursts.set(thread, { line, isInDoubt: false });
  }

  private isFresh({ thread, region, offset }: Use): boolean {
    const ranges = this.fresh.get(thread)?.ranges ?? [];
    return ranges.some(([name, from, to]) => name === region && offset >= from && offset < to);
  }

  private noteRead(thread: string): void {
    const fresh = this.fresh.get(thread);
    if (fresh) fresh.hasRead = true;
  }

  private noteInvalidated({ thread, region, offset, size, line }: Use): void {
    const earlier = this.fresh.get(thread);
    const range = [
      region,
      offset - (offset % line),
      Math.ceil((offset + size) / line) * line,
    ] as const;
    const kept = earlier?.hasRead === false ? earlier.ranges : [];
    const ranges = [...kept.filter((each) => each.join() !== range.join()), range];
    this.fresh.set(thread, { ranges, hasRead: false });
  }

  private reportStale(read: Use, writer: User, fate: Line['fate']): void {
    const { thread, site, time } = read;
    const { id: processor } = this.threads.get(thread).processor;
    const why = {
      dirty: `${writer.processor} had not written it back`,
      dropped: `${writer.processor} had invalidated it without writing it back`,
      written: `${processor} had not invalidated it since`,
    }[fate];
    this.bus.report({
      kind: 'stale-cache-read',
      time,
      threads: [...new Set([thread, writer.thread])],
      objects: [processor],
      ...(site && { sites: [{ ...site, thread }] }),
      message: `${thread} read ${addressOf(read)}, in a cache line that ${writer.thread} wrote, but ${why}. On a chip it may get the old data.`,
      cure: CURE,
    });
  }

  private reportConflict(at: Use, author: User, other: User, isDirty: boolean): void {
    const why = isDirty
      ? `${other.thread} has written and not written back`
      : `${other.thread} has written since ${author.processor} last invalidated it`;
    this.bus.report({
      kind: 'cache-line-conflict',
      threads: [author.thread, other.thread],
      objects: [author.processor],
      message: `${author.thread} wrote ${addressOf(at)}, in a cache line that ${why}. A write-back writes all ${at.line} bytes, so one would undo the other.`,
      cure: 'Give each processor lines of its own. To share one, take a GateMP, invalidate, write and write back.',
    });
  }
}

function newLine(): Line {
  const [writer, words] = [undefined, undefined];
  return { writer, fate: 'written', current: [], holders: [], early: [], viewers: [], words };
}

function including(processors: string[], processor: string): string[] {
  return processors.includes(processor) ? processors : [...processors, processor].sort();
}

function addressOf({ base, offset }: Use): string {
  return hex(base + offset);
}
