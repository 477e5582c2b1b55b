import { Routine, Step } from '../../actors/runtime/call.js';
import { recording } from '../../actors/runtime/history.js';
import type { Code } from './code.js';
import { Cursor } from './cursor.js';
import { Entry, type FrameRecorder } from './frame-recorder.js';
import type { Progress } from './progress.js';

type Get = () => unknown[];
type Set = (values: readonly unknown[]) => void;

/** How a generator is leaving a `try` or its body, and with what. */
type Completion = readonly [how: number, value: unknown];

/** What a compiled generator calls. Outside a search that remembers states, these do nothing. */
export class FrameHooks {
  readonly isRecording: boolean = false;

  /** Its body begins. */
  enter(_code: Code, _get: Get, _set: Set): void {}
  /** A loop's body, a `catch` or a `finally` begins. */
  point(_code: Code, _get: Get, _set: Set): void {}
  /** A `yield*` begins. False if a replay is to skip it. */
  begin(_wait: number, _code: Code, _get: Get, _set: Set): boolean {
    return true;
  }
  /** Whether a replay has its call already. */
  isKept(_wait: number): boolean {
    return false;
  }
  at(_wait: number, call: unknown): unknown {
    return call;
  }
  back(_wait: number, result: unknown): unknown {
    return result;
  }
  hold(_slot: number, value: unknown): unknown {
    return value;
  }
  iterate(_slot: number, items: unknown): unknown {
    return items;
  }
  viewsOf(_slot: number, items: unknown): unknown {
    return items;
  }
  complete(_how: number, value?: unknown): unknown {
    return value;
  }
  keepCompletion(_slot: number): void {}
  resumeCompletion(_slot: number): void {}
  exit(): void {}
}

export const IDLE_FRAME = new FrameHooks();

interface Wait {
  readonly code: Code;
  readonly get: Get;
  readonly set: Set;
  readonly from: Entry | undefined;
}

/**
 * One running generator of the model's. Each of its points is an entry of the thread's history, from
 * which a replay sets its variables. So a replay need only come to the same place, by any way: it
 * skips each `yield*` that has returned, and all rounds of a loop but the last.
 */
export class Frame extends FrameHooks {
  override readonly isRecording: boolean = true;
  private outer!: Progress;
  private slots: unknown[] = [];
  private completion: Completion = [0, undefined];
  private readonly waits: Wait[] = [];
  /** For each point, the history by which it was first reached. */
  private firsts: Map<Code, Entry | undefined> | undefined = undefined;

  constructor(private readonly recorder: FrameRecorder) {
    super();
  }

  override enter(code: Code, get: Get, set: Set): void {
    this.outer = this.recorder.enterFrame();
    this.outer = this.pass(code, get, set, this.recorder.tail, this.outer) as Progress;
  }

  override point(code: Code, get: Get, set: Set): void {
    const { tail } = this.recorder;
    const firsts = (this.firsts ??= new Map<Code, Entry | undefined>());
    if (code.isInFinally || !firsts.has(code)) firsts.set(code, tail);
    this.pass(code, get, set, firsts.get(code), undefined);
  }

  override begin(wait: number, code: Code, get: Get, set: Set): boolean {
    const { recorder } = this;
    this.waits[wait] = { code, get, set, from: recorder.tail };
    return !recording.isReplay || !recorder.comesNext('point', code);
  }

  override isKept(wait: number): boolean {
    return recording.isReplay && this.recorder.comesNext('call', this.waits[wait]!.code);
  }

  override at(wait: number, call: unknown): unknown {
    const { recorder } = this;
    const { code, get, set, from } = this.waits[wait]!;
    if (recording.isReplay) {
      const entry = this.recall(code, set);
      return entry.kind === 'call' ? entry.value : call;
    }
    // A call can be made again, but a generator has to be made anew.
    const isKept = call instanceof Step || call instanceof Routine;
    const entry = new Entry(isKept ? from : recorder.tail, isKept ? 'call' : 'generator', call);
    recorder.wait(this.fill(entry, code, get), this.outer);
    return call;
  }

  override back(wait: number, result: unknown): unknown {
    const { code, get, set, from } = this.waits[wait]!;
    return this.pass(code, get, set, from, result);
  }

  override hold(slot: number, value: unknown): unknown {
    return (this.slots[slot] = this.recorder.identical(value));
  }

  held(slot: number): unknown {
    return this.slots[slot];
  }

  override iterate(slot: number, items: unknown, view?: Cursor['view']): unknown {
    const { recorder } = this;
    const first = Cursor.over(this.recorder.identical(items), view);
    if (!first) {
      recorder.heap.refuse('a thread waits inside a for … of whose iterator cannot be looked into');
      return view ? (items as Record<string, () => unknown>)[view]!() : items;
    }
    this.slots[slot] = first;
    const next = (): IteratorResult<unknown> => {
      const cursor = this.slots[slot] as Cursor;
      if (cursor.isStale)
        recorder.heap.refuse('a Map or a Set changes while a thread loops over it');
      this.slots[slot] = cursor.next();
      return cursor.result();
    };
    return { [Symbol.iterator]: () => ({ next }) };
  }

  override viewsOf(slot: number, items: unknown): unknown {
    const viewOf = (view: Cursor['view']) => () => this.iterate(slot, items, view);
    return { entries: viewOf('entries'), keys: viewOf('keys'), values: viewOf('values') };
  }

  override complete(how: number, value?: unknown): unknown {
    this.completion = [how, this.recorder.identical(value)];
    return this.completion[1];
  }

  override keepCompletion(slot: number): void {
    this.slots[slot] = this.completion;
  }

  override resumeCompletion(slot: number): void {
    this.completion = this.slots[slot] as Completion;
  }

  override exit(): void {
    this.recorder.exitFrame(this.outer, this.completion);
  }

  /** The history goes on from `earlier`. It gives `value`, or in a replay what that was. */
  private pass(
    code: Code,
    get: Get,
    set: Set,
    earlier: Entry | undefined,
    value: unknown,
  ): unknown {
    if (recording.isReplay) return this.recall(code, set).value;
    this.recorder.pass(this.fill(new Entry(earlier, 'point', value), code, get));
    return value;
  }

  private fill(entry: Entry, code: Code, get: Get): Entry {
    entry.code = code;
    entry.values = get();
    if (this.slots.length > 0) entry.slots = this.slots.slice();
    return entry;
  }

  private recall(code: Code, set: Set): Entry {
    const entry = this.recorder.next(code);
    set(entry.values);
    this.slots = entry.slots.slice();
    return entry;
  }
}
