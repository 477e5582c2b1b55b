import { Routine, Step } from '../../actors/runtime/call.js';
import {
  recorded,
  recording,
  type History,
  type LoopFrame,
  type Outcome,
  type Recorded,
  type RecordedCall,
  type Recorder,
} from '../../actors/runtime/history.js';
import { Digest, ModelValue, keyOfHash } from '../../base/digest.js';
import type { Store } from '../../base/store.js';
import { closureOf } from './closure.js';
import { countedAs, type ClockCall, type Code } from './code.js';
import { Unreadable, type ModelHeap, type Snapshot } from './model-heap.js';
import { Progress } from './progress.js';

const NONE: readonly never[] = [];
const START = new Progress(undefined, 0, 0, NONE);

/** One item of a thread's history, which is a list with the latest first. */
export class Entry implements Outcome {
  error: unknown = undefined;
  /** The model's objects as the code that runs next found them. */
  snapshot: Snapshot = NONE;
  /** For a point of a `Frame`. */
  code: Code | undefined = undefined;
  values: readonly unknown[] = NONE;
  slots: readonly unknown[] = NONE;

  constructor(
    readonly earlier: Entry | undefined,
    readonly kind: 'reply' | 'outcome' | 'point' | 'call' | 'generator',
    readonly value: unknown,
  ) {}
}

export class Position {
  description: unknown = undefined;

  constructor(
    readonly tail: Entry,
    readonly progress: Progress,
  ) {}
}

/** Keeps the histories of threads whose code is compiled, and says where each stands. */
export class FrameRecorder implements Recorder {
  tail: Entry | undefined = undefined;
  /** Told of the model's objects that a thread's code can reach, before it runs. */
  onReach: ((snapshot: Snapshot) => void) | undefined = undefined;
  private thread!: Recorded;
  private progress = START;
  /** The generator that a `yield*` was given has yet to show that it is compiled. */
  private awaitsFrame = false;
  /** In a replay: the entries that are left, the next one last, and the objects as they were before. */
  private left: Entry[] = [];
  private overwritten: Snapshot[] = [];
  private found: object[] = [];
  private readonly digest = new Digest((digest, value) => {
    if (!this.heap.addIfConstant(digest, value)) this.found.push(value);
  });

  constructor(
    readonly heap: ModelHeap,
    private readonly store: Store,
  ) {}

  willRun(thread: Recorded, reply: Outcome, earlier: History | undefined): void {
    const position = earlier as Position | undefined;
    this.thread = thread;
    this.tail = position?.tail;
    this.progress = position?.progress ?? START;
    this.awaitsFrame = false;
    const entry = this.append('reply', reply);
    // The generator that made a step is next to run, and has a point of its own.
    if (position?.tail.kind === 'call' && position.tail.value instanceof Step) return;
    const { body } = thread.settings;
    const isCalled = !position && closureOf(body) && !isGenerator(body);
    this.advance(entry, isCalled ? body : reply.value, reply.error, true);
  }

  note(outcome: Outcome): void {
    this.advance(this.append('outcome', outcome), outcome.value, outcome.error, false);
  }

  noteCall({ target, name, args }: RecordedCall): void {
    const code = this.progress.waiting?.code;
    if (this.awaitsFrame) this.heap.refuse('a thread runs a generator that was not compiled');
    if (code?.clock !== name && this.thread.core.readClock(name) !== undefined && !code?.isUnread)
      this.store.dependencies.add(
        'clock',
        `${this.thread.id} uses the time that ${name}() gives${code?.where ?? ''}`,
      );
    const shown = target && this.store.unread.has(target.id) ? args.slice(1) : args;
    this.advance(this.tail!, [target?.id, name], shown, false);
  }

  enterLoop(): LoopFrame {
    const { value } = this.exchange(this.progress);
    const firsts = new Map<number, Entry | undefined>();
    const beginRound = (state: readonly unknown[]): void => {
      const { tail } = this;
      if (recording.isReplay) return void firsts.set(this.next().value as number, tail);
      this.progress = value as Progress;
      const key = keyOfHash(this.digest.restart().add(state));
      if (!firsts.has(key)) firsts.set(key, tail);
      this.advance((this.tail = new Entry(firsts.get(key), 'outcome', key)), state, 0, true);
    };
    const { tail: start } = this;
    const restartWith = <Value>(action: () => Value): Value => {
      if (!recording.isReplay) [this.tail, this.progress] = [start, value as Progress];
      return recorded(action);
    };
    return { beginRound, restartWith };
  }

  didRun(): History {
    return new Position(this.tail!, this.progress);
  }

  replay(thread: Recorded, history: History, run: (reply: Outcome) => void): void {
    const { tail, progress, thread: running, awaitsFrame } = this;
    for (let at: Entry | undefined = (history as Position).tail; at; at = at.earlier)
      this.left.push(at);
    this.thread = thread;
    try {
      while (this.left.length > 0) {
        if (this.left.at(-1)!.kind !== 'reply') throw this.astray();
        run(this.next());
      }
    } catch {
      throw this.astray();
    } finally {
      while (this.overwritten.length > 0) this.heap.restore(this.overwritten.pop()!);
      this.tail = tail;
      this.progress = progress;
      this.thread = running;
      this.awaitsFrame = awaitsFrame;
      this.left = [];
    }
  }

  recall(): Outcome {
    if (this.left.at(-1)?.kind !== 'outcome') throw this.astray();
    return this.next();
  }

  describe(thread: Recorded, history: History | undefined, reply: unknown): unknown {
    const position = history as Position | undefined;
    if (!position) return undefined;
    const { tail, progress } = position;
    const code = tail.kind === 'call' && tail.value instanceof Step ? tail.code : undefined;
    const relevance = code?.isUnread ? 'unread' : code?.clock;
    const clockOf = (call: ClockCall): number => {
      isTimed = true;
      this.store.describeAlways();
      return thread.core.readClock(call)!;
    };
    let isTimed = false;
    const description = position.description ?? this.describeProgress(progress, clockOf);
    if (!isTimed) position.description = description;
    const counted = countedAs(reply, relevance, clockOf);
    return [description, Object(counted) === counted ? new ModelValue(counted) : counted];
  }

  /** Gives how far the code that calls a generator has come. */
  enterFrame(): Progress {
    this.awaitsFrame = false;
    return this.progress;
  }

  exitFrame(outer: Progress, [how, value]: readonly [number, unknown]): void {
    if (recording.isReplay) return void this.next();
    this.progress = outer;
    const result = Object(value) === value ? new ModelValue(value) : value;
    this.advance(this.append('outcome', { value: undefined, error: undefined }), how, result, true);
  }

  /** A generator comes to a point, from which it runs on. */
  pass(entry: Entry): void {
    const { values, slots, code, value } = entry;
    const roots: object[] = [];
    const count = code!.live ?? values.length;
    for (let i = 0; i < count; i++) {
      const each = values[i];
      if (this.heap.isRoot(each) && code!.variables[i]!.relevance !== 'unread') roots.push(each);
    }
    for (const each of slots) if (this.heap.isRoot(each)) roots.push(each);
    if (!(value instanceof Progress) && this.heap.isRoot(value)) roots.push(value);
    this.awaitsFrame = false;
    this.tail = entry;
    if (roots.length > 0) this.keep(entry, this.heap.snapshotOf(roots));
  }

  /** A generator begins to wait for the call, or the generator, that is the entry's value. */
  wait(entry: Entry, outer: Progress): void {
    const { code, values, slots, value: call, kind } = entry;
    this.tail = entry;
    this.awaitsFrame = kind === 'generator';
    this.progress = new Progress({ outer, code: code!, values, slots }, 0, 0, NONE);
    if (code!.clock && (call as Step).name !== code!.clock)
      this.store.dependencies.add('clock', `${this.thread.id} has a ${code!.clock}() of its own`);
    if (!(call instanceof Routine)) return;
    // The arguments that it shows need not be all that it was given.
    const given = [
      ...code!.given!.map((i) => countedAs(values[i], code!.variables[i]!.relevance, this.clockOf)),
      ...code!.givenOperands!.map((slot) => slots[slot]),
    ];
    this.advance(
      entry,
      given.map((each) => new ModelValue(each)),
      undefined,
      true,
    );
  }

  /** An object, or in a replay the very one that stood in its place. */
  identical(value: unknown): unknown {
    return Object(value) === value ? this.exchange(value).value : value;
  }

  comesNext(kind: Entry['kind'], code: Code): boolean {
    const entry = this.left.at(-1);
    return entry?.code === code && entry.kind === kind;
  }

  /** Takes the next entry of a replay, which is to be of the point `code`. */
  next(code?: Code): Entry {
    const { heap } = this;
    const entry = this.left.pop();
    if (!entry || entry.code !== code) throw this.astray();
    if (entry.snapshot.length > 0) {
      this.overwritten.push(entry.snapshot.map(({ part }) => heap.read(part)));
      heap.restore(entry.snapshot);
    }
    return (this.tail = entry);
  }

  private readonly clockOf = (call: ClockCall): number => this.thread.core.readClock(call)!;

  private exchange(value: unknown): Outcome {
    if (recording.isReplay) return this.recall();
    const entry = this.append('outcome', { value, error: undefined });
    if (!(value instanceof Progress) && this.heap.isRoot(value))
      this.keep(entry, this.heap.snapshotOf([value]));
    return entry;
  }

  private append(kind: Entry['kind'], { value, error }: Outcome): Entry {
    const entry = (this.tail = new Entry(this.tail, kind, value));
    entry.error = error;
    return entry;
  }

  /** The library's code learns two values. It may call the model's functions with what it has. */
  private advance(entry: Entry, first: unknown, second: unknown, isResumed: boolean): void {
    const { waiting, high, low } = this.progress;
    let { roots } = this.progress;
    if (this.found.length > 0) this.found = [];
    const digest = this.digest.restart(high, low).add(first).add(second);
    const known = roots.length;
    for (const each of this.found) {
      const root = each instanceof ModelValue ? (each.value as object) : each;
      if (!roots.includes(root)) roots = [...roots, root];
    }
    if (roots.length > (isResumed ? 0 : known))
      this.keep(entry, this.heap.snapshotOf(roots, digest));
    this.progress = new Progress(waiting, digest.high, digest.low, roots);
  }

  private keep(entry: Entry, snapshot: Snapshot): void {
    // What was kept earlier is how the code found it, and is put back last.
    entry.snapshot = entry.snapshot.length === 0 ? snapshot : [...snapshot, ...entry.snapshot];
    this.onReach?.(snapshot);
  }

  private describeProgress(innermost: Progress, clockOf: (call: ClockCall) => number): unknown {
    const { heap } = this;
    const digest = new Digest();
    const roots: ModelValue[] = [];
    const add = (value: unknown): void => {
      if (Object(value) !== value) digest.add(value);
      else if (!heap.addIfConstant(digest, value as object))
        digest.mix(-roots.push(new ModelValue(value)));
    };
    for (let at: Progress | undefined = innermost; at; at = at.waiting?.outer) {
      digest.mix(at.high).mix(at.low);
      at.roots.forEach(add);
      if (!at.waiting) break;
      const { code, values, slots } = at.waiting;
      digest.mix(code.serial);
      for (let i = 0; i < code.live!; i++)
        add(countedAs(values[i], code.variables[i]!.relevance, clockOf));
      for (const slot of code.operands!) add(slots[slot]);
    }
    return [digest.high, digest.low, ...roots];
  }

  private astray(): Unreadable {
    this.heap.refuse(`${this.thread.id} did not do the same when its code was run again`);
    return new Unreadable(this.heap.refusal);
  }
}

function isGenerator(body: object): boolean {
  return (body as Record<symbol, unknown>)[Symbol.toStringTag] === 'GeneratorFunction';
}
