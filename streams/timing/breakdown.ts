import type { Share } from '../measured.js';
import type { Time } from '../../base/time.js';
import type { History, Phase } from './history.js';

export interface Interval {
  readonly span: string;
  readonly from: Time;
  readonly to: Time;
  /** The phase of the thread that ended it. */
  readonly last: Phase;
}

/** Holders that wait for holders are followed so far. */
const DEEPEST_CHAIN = 32;

/** Walks back from an interval's end, from each thread to the one that woke it. The longest share is first. */
export function breakDown(history: History, { span, from, to, last }: Interval): Share[] {
  const shares = new Shares(history);
  const start = Math.min(to, Math.max(from, history.since));
  shares.follow(last, start, to, undefined, 0);
  shares.add('forgotten', span, undefined, start - from);
  return shares.list();
}

class Shares {
  private readonly shares = new Map<string, Share>();

  constructor(private readonly history: History) {}

  list(): Share[] {
    return [...this.shares.values()].sort((a, b) => b.time - a.time);
  }

  add(cause: Share['cause'], by: string, on: string | undefined, length: Time): void {
    if (length <= 0) return;
    const key = `${cause}\n${by}\n${on}`;
    const time = length + (this.shares.get(key)?.time ?? 0);
    this.shares.set(key, { cause, by, on: on ?? null, time });
  }

  /** `held` is the resource for which another thread waits on these phases. */
  follow(last: Phase, from: Time, end: Time, held: string | undefined, depth: number): void {
    /** The waits that were passed over for their wakers, in case a waker's story starts too late. */
    const waits: Phase[] = [];
    let [phase, to] = [last, end];
    while (to > from) {
      const { since, previous, cause } = phase;
      let next = previous;
      if (since <= to) {
        this.explanation(phase, Math.max(since, from), to, held);
        to = since;
        if (cause && previous?.state === 'resource') {
          if (depth < DEEPEST_CHAIN && to > from) {
            this.follow(cause, Math.max(previous.since, from), to, previous.on, depth + 1);
            to = Math.min(to, previous.since);
          }
        } else if (cause) {
          if (previous) waits.push(previous);
          next = cause;
        }
      }
      next ??= waits.pop();
      if (!next) return this.add('wait', phase.thread.id, undefined, to - from);
      phase = next;
    }
  }

  private explanation(phase: Phase, from: Time, to: Time, held: string | undefined): void {
    const { id, processor } = phase.thread;
    if (phase.state !== 'runnable') {
      return this.add(phase.state === 'delay' ? 'delay' : 'wait', id, phase.on, to - from);
    }
    this.history.visitTurns(processor, from, to, ({ thread, isKernel, spin }, length) => {
      if (isKernel) this.add('kernel', processor.id, undefined, length);
      else if (!thread) this.add('wait', id, undefined, length);
      else if (thread !== phase.thread) this.add('interference', thread.id, undefined, length);
      else if (spin !== null) this.add('spin', id, spin, length);
      else this.add(held === undefined ? 'work' : 'holding', id, held, length);
    });
  }
}
