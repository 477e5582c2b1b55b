import type { Time } from '../../base/time.js';
import type { ProcessorRecord, ThreadRecord, ThreadTable } from '../analyses/threads.js';
import type { Bus } from '../bus.js';
import type { WaitPurpose } from '../kernel-events.js';

/** A stretch of one thread's life, which lasts until the next that points back at it. */
export interface Phase {
  readonly thread: ThreadRecord;
  readonly since: Time;
  /** `delay`: it is a Hwi whose hardware is at work. */
  readonly state: 'runnable' | 'delay' | WaitPurpose;
  readonly on: string | undefined;
  /** The thread's own phase before this one. */
  previous: Phase | undefined;
  /** The phase of the thread that began this one. */
  cause: Phase | undefined;
}

/** Who had a processor, from `since` until the next turn. */
export interface Turn {
  readonly since: Time;
  readonly thread: ThreadRecord | undefined;
  readonly isKernel: boolean;
  /** What the thread spun on, or null if it got somewhere. */
  readonly spin: string | undefined | null;
}

interface Delay {
  readonly phase: Phase;
  readonly by: string;
  /** In real time, the raise comes somewhat later. */
  readonly due: Time;
}

/** When it has twice so many phases, it forgets all but these. */
const KEPT_PHASES = 50_000;

/** The recent past of a run: who woke whom, and who had each processor. */
export class History {
  /** Nothing is known of the time before this. */
  since: Time = 0;
  private readonly phases: Phase[] = [];
  private readonly current = new Map<ThreadRecord | undefined, Phase>();
  /** The next activation of a Swi or Hwi that was posted while it ran. */
  private readonly queued = new Map<ThreadRecord, Phase>();
  private readonly delays = new Map<ThreadRecord, Delay[]>();
  private readonly turns = new Map<ProcessorRecord, Turn[]>();

  constructor(
    bus: Bus,
    threads: ThreadTable,
    private readonly beforeForgetting: () => void,
  ) {
    const { current, queued, delays } = this;
    // A doorbell is raised by another processor, which means by the thread that runs there.
    const phaseOf = (id: string | undefined): Phase | undefined =>
      current.get(threads.find(id) ?? threads.processors.find((each) => each.id === id)?.running);
    bus.on('raiseLater', ({ thread, by, delay, time }) => {
      const phase = this.add(threads.get(thread), time, 'delay', undefined, phaseOf(by));
      if (!delays.has(phase.thread)) delays.set(phase.thread, []);
      delays.get(phase.thread)!.push({ phase, by, due: time + delay });
    });
    threads.on('ready', (thread, { time, due = time, by }) => {
      const delay = this.takeDelay(thread, by, time);
      const phase = this.add(thread, due, 'runnable', undefined, delay ?? phaseOf(by));
      (current.has(thread) ? queued : current).set(thread, phase);
    });
    threads.on('block', (thread, { time, purpose, on }) => {
      current.set(thread, this.add(thread, time, purpose, current.get(thread), undefined, on));
    });
    threads.on('wake', (thread, { time, due = time, by }) => {
      current.set(thread, this.add(thread, due, 'runnable', current.get(thread), phaseOf(by)));
    });
    threads.on('done', (thread, time) => {
      // A raise that was lost made nothing ready.
      const underWay = delays.get(thread)?.filter(({ due }) => due >= time);
      if (underWay) delays.set(thread, underWay);
      const next = queued.get(thread);
      if (next) current.set(thread, next);
      else current.delete(thread);
      queued.delete(thread);
    });
    bus.on('cancel', ({ thread, isRunning }) =>
      (isRunning ? queued : current).delete(threads.get(thread)),
    );
    threads.on('lost', (thread) => [current, queued, delays].forEach((map) => map.delete(thread)));
    bus.on('advance', ({ from }) => {
      for (const processor of threads.processors) this.noteTurn(processor, from);
    });
  }

  phaseOf(thread: ThreadRecord): Phase | undefined {
    return this.current.get(thread);
  }

  /** Calls `visit` for each turn between two times, with how much of it lies between them. */
  visitTurns(
    processor: ProcessorRecord,
    from: Time,
    to: Time,
    visit: (turn: Turn, length: Time) => void,
  ): void {
    const turns = this.turns.get(processor) ?? [];
    for (let i = lastStartedBy(turns, from); i < turns.length && turns[i]!.since < to; i++) {
      const turn = turns[i]!;
      visit(turn, Math.min(turns[i + 1]?.since ?? to, to) - Math.max(turn.since, from));
    }
  }

  private add(
    thread: ThreadRecord,
    since: Time,
    state: Phase['state'],
    previous: Phase | undefined,
    cause: Phase | undefined,
    on?: string,
  ): Phase {
    const phase = { thread, since, state, on, previous, cause };
    if (this.phases.push(phase) === 2 * KEPT_PHASES) this.forget();
    return phase;
  }

  private takeDelay(hwi: ThreadRecord, by: string | undefined, now: Time): Phase | undefined {
    const delays = this.delays.get(hwi);
    const at = delays?.findIndex((delay) => delay.by === by && delay.due <= now) ?? -1;
    return at < 0 ? undefined : delays!.splice(at, 1)[0]!.phase;
  }

  private noteTurn(processor: ProcessorRecord, since: Time): void {
    const { running: thread, overhead } = processor;
    const isKernel = overhead !== undefined;
    const spin = thread?.spin ? thread.spin.on : null;
    let turns = this.turns.get(processor);
    if (!turns) this.turns.set(processor, (turns = []));
    const last = turns.at(-1);
    if (last && last.thread === thread && last.isKernel === isKernel && last.spin === spin) return;
    turns.push({ since, thread, isKernel, spin });
  }

  private forget(): void {
    this.beforeForgetting();
    for (const phase of this.phases.splice(0, KEPT_PHASES)) {
      phase.previous = phase.cause = undefined;
      this.since = Math.max(this.since, phase.since);
    }
    for (const turns of this.turns.values()) turns.splice(0, lastStartedBy(turns, this.since));
  }
}

function lastStartedBy(turns: readonly Turn[], time: Time): number {
  let [low, high] = [0, turns.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (turns[middle]!.since <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}
