import type { Time } from '../../base/time.js';
import type { SystemEvent } from '../../streams/events.js';
import { keyOf, type Finding, type Problem } from '../../streams/finding.js';

export type Stretch = readonly [from: Time, to: Time];

/** One of the times that a finding happened. */
export interface Occurrence extends Pick<Problem, 'message' | 'length' | 'waits'> {
  readonly time: Time;
  /** When it lasted. It has none if it was over at once. */
  readonly pieces: readonly Stretch[];
  /** The threads that it finds waiting when the run ends. Some may begin to after its time. */
  readonly waiters: readonly string[];
  /** Where in the run it was reported, which may be much later. */
  readonly reported: number;
}

/** Sorts a run's problems under its findings. */
export class Occurrences {
  private readonly byKey = new Map<string, Occurrence[]>();
  private readonly deadlines = new Map<string, Time | undefined>();

  /** With `keepsAll` false, it keeps only the first and the worst of each finding. */
  constructor(private readonly keepsAll: boolean = true) {}

  add(event: SystemEvent, position: number): void {
    if (event.type === 'spanDeclare') this.deadlines.set(event.object, event.deadline);
    else if (event.type === 'create' && event.thread)
      this.deadlines.set(event.object, event.thread.deadline);
    else if (event.type === 'problem') this.note(event.problem, event.time, position);
    // An application's findings come with no problem before them, and nor do those before a gap.
    else if (event.type === 'finding' && !this.byKey.has(keyOf(event.finding)))
      this.note(event.finding, event.time, position);
  }

  /** In the order in which they were reported. It has at least one. */
  of(finding: Finding): readonly Occurrence[] {
    return this.byKey.get(keyOf(finding)) ?? [this.occurrenceOf(finding, finding.time, -1)];
  }

  /** The place among those of the one that a finding's own message tells of, or -1 if it is left out. */
  toldOf(finding: Finding): number {
    return this.of(finding).findIndex(({ time, length }) =>
      finding.length === undefined ? time === finding.time : length === finding.length,
    );
  }

  private note(problem: Problem, now: Time, position: number): void {
    const occurrence = this.occurrenceOf(problem, now, position);
    const earlier = this.byKey.get(keyOf(problem));
    if (!earlier) this.byKey.set(keyOf(problem), [occurrence]);
    else if (this.keepsAll) earlier.push(occurrence);
    else if (occurrence.length! > earlier.at(-1)!.length!) earlier[1] = occurrence;
  }

  private occurrenceOf(problem: Problem, now: Time, reported: number): Occurrence {
    const { time = now, message, length, waits } = problem;
    const pieces = problem.pieces ?? this.piecesOf(problem, time);
    const isOfEnd = problem.kind === 'left-blocked' || problem.kind === 'possibly-stuck';
    const waiters = isOfEnd ? problem.threads : [];
    return { time, message, length, waits, pieces, waiters, reported };
  }

  private piecesOf({ kind, length, objects, threads }: Problem, time: Time): Stretch[] {
    // The length of an inversion is a sum, which says nothing of when it ended.
    if (length === undefined || kind === 'priority-inversion') return [];
    if (kind === 'missed-goal') return [[time - length, time]];
    const deadline = kind === 'missed-deadline' ? this.deadlines.get(objects[0] ?? threads[0]!) : 0;
    return deadline === undefined ? [] : [[time - deadline, time - deadline + length]];
  }
}
