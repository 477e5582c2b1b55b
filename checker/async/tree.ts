/** One question of a run, and the answers that it has. */
export class Decision {
  /** By answer: the next question, or `null` once all that follows has been tried. */
  readonly next: (Decision | null | undefined)[] = [];

  constructor(
    readonly fingerprint: number,
    readonly answers: number[],
  ) {}

  /** The indexes of the answers with a schedule left to try. */
  get open(): number[] {
    const open: number[] = [];
    for (let i = 0; i < this.answers.length; i++) if (this.next[i] !== null) open.push(i);
    return open;
  }
}

/**
 * The schedules that are left to try. A run may go down any open branch, so runs are as varied as
 * samples and yet none comes twice. A branch that is done is forgotten.
 */
export class Tree {
  size = 0;
  private readonly root = new Decision(0, [0]);
  private path: [Decision, index: number][] = [[this.root, 0]];

  get isDone(): boolean {
    return this.root.next[0] === null;
  }

  get depth(): number {
    return this.path.length - 1;
  }

  /** An earlier run with the same answers was asked more. */
  get expectsMore(): boolean {
    const [decision, index] = this.path.at(-1)!;
    return decision.next[index] !== undefined;
  }

  /** The run's next question. It is `undefined` if an earlier run had another one here. */
  ask(fingerprint: number, answers: number[]): Decision | undefined {
    const [last, index] = this.path.at(-1)!;
    if (!last.next[index]) this.size++;
    const decision = (last.next[index] ??= new Decision(fingerprint, answers));
    return decision.fingerprint === fingerprint ? decision : undefined;
  }

  answer(decision: Decision, index: number): number {
    this.path.push([decision, index]);
    return decision.answers[index]!;
  }

  /** Marks the run's branch as done. */
  close(): void {
    for (const [decision, index] of this.path.toReversed()) {
      decision.next[index] = null;
      if (decision.open.length > 0) break;
      this.size--;
    }
  }

  /** Goes back to the start, for the next run. */
  rewind(): void {
    this.path = [[this.root, 0]];
  }
}
