import { snapshotOf } from '../../base/data.js';
import { addUnread, Digest, ModelValue } from '../../base/digest.js';
import type { History, Outcome, Recorded, Recorder } from './history.js';

/** One run of a thread's code, from a reply up to its next step. */
class Link {
  /** The reply, and then what `recorded` gave. */
  readonly outcomes: Outcome[];
  readonly restoreReply: () => void;
  digest: readonly number[] = [];

  constructor(
    readonly earlier: Link | undefined,
    reply: Outcome,
  ) {
    this.outcomes = [reply];
    this.restoreReply = snapshotOf(reply.value);
  }
}

/** Keeps all that a thread's code was ever given, and so needs to know nothing of that code. */
export class ReplyRecorder implements Recorder {
  private link!: Link;
  private recalled = 0;

  willRun(_thread: Recorded, reply: Outcome, earlier: History | undefined): void {
    this.link = new Link(earlier as Link | undefined, reply);
  }

  note(outcome: Outcome): void {
    this.link.outcomes.push(outcome);
  }

  noteCall(): void {}

  enterLoop(): undefined {}

  didRun(): History {
    const { link } = this;
    const { high, low } = new Digest(addUnread).add([link.earlier?.digest, link.outcomes]);
    link.digest = [high, low];
    return link;
  }

  replay(_thread: Recorded, history: History, run: (reply: Outcome) => void): void {
    const { link: running } = this;
    const links: Link[] = [];
    for (let at = history as Link | undefined; at; at = at.earlier) links.push(at);
    const views = links.map(({ outcomes }) => outcomes[0]!.value).filter(ArrayBuffer.isView);
    const restoreViews = snapshotOf(views);
    for (const link of links.reverse()) {
      [this.link, this.recalled] = [link, 0];
      link.restoreReply();
      run(this.recall());
    }
    restoreViews();
    this.link = running;
  }

  recall(): Outcome {
    return this.link.outcomes[this.recalled++]!;
  }

  describe(_thread: Recorded, history: History | undefined, reply: unknown): unknown {
    return [(history as Link | undefined)?.digest, new ModelValue(reply)];
  }
}
