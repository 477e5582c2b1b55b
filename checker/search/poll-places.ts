import type { Runtime } from '../../actors/runtime/runtime.js';
import { hashOf, hashOfValue, mix } from './hash.js';

/** A thread that waits in a poll, and how many steps of its execution lead there. */
export interface PollPlace {
  readonly thread: string;
  readonly steps: number;
}

interface History {
  hash: number;
  call: number;
  /** By call: its last answer since the thread changed anything. */
  readonly answers: Map<number, number>;
}

/**
 * Tells apart the places at which threads wait in polls. Neither the object nor the line will do,
 * since one helper may poll one variable for ever and then five times. What a thread does next
 * follows from its calls and their answers, so a place is a hash of those, without the repeats.
 */
export class PollPlaces {
  readonly found = new Map<number, PollPlace>();
  private readonly histories = new Map<string, History>();
  private changes = 0;

  constructor(private readonly runtime: Runtime) {
    const { bus } = runtime;
    bus.on('advance', () => (this.changes = runtime.changes));
    bus.on('call', ({ thread, object = '', name, args }) => {
      const call = mix(hashOf(name), hashOf(object));
      this.historyOf(thread).call = mix(call, hashOfValue(args[0]));
    });
    bus.on('return', ({ thread, value }) => {
      const history = this.historyOf(thread);
      const answer = hashOfValue(value);
      if (history.answers.get(history.call) === answer) return;
      history.answers.set(history.call, answer);
      history.hash = mix(mix(history.hash, history.call), answer);
    });
  }

  stepped(thread: string, isHeld: boolean, steps: number): void {
    const { hash, answers } = this.historyOf(thread);
    if (isHeld && !this.found.has(hash)) this.found.set(hash, { thread, steps });
    if (!isHeld && this.changes !== this.runtime.changes) answers.clear();
    this.changes = this.runtime.changes;
  }

  private historyOf(thread: string): History {
    let history = this.histories.get(thread);
    if (!history)
      this.histories.set(thread, (history = { hash: hashOf(thread), call: 0, answers: new Map() }));
    return history;
  }
}
