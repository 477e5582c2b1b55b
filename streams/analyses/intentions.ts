import type { Problem } from '../finding.js';

/** What a model says with `daemon`, and what must be read off a program in C instead. */
export interface Intentions {
  /** From where it stands, its code never ends. */
  isEndless(thread: string): boolean;
  /** The innermost loop around it has no way out, so what it reads there it does not wait for. */
  isInEndlessLoop(thread: string): boolean;
  /** It stands in a loop that waits for a stub. */
  waitsForStub(thread: string): boolean;
  /** The tasks that wait for each other's posts, of which only their code tells. */
  deadlocks(): Problem[];
  /** A variable still leads to the block, so it is no leak. */
  keeps(heap: string, block: number): boolean;
  /** It has set another thread going that should post the object, so it is no server at rest. */
  awaitsAnswer(thread: string, object: string, still: ReadonlySet<string>): boolean;
  /**
   * Names something that a run does not drive, and that might post or write the object. With
   * `mayRestOnStubs`, that can be a thread which would do otherwise if a stub answered otherwise.
   * The threads in `still` never move again.
   */
  undrivenSourceOf(
    object: string,
    still: ReadonlySet<string>,
    mayRestOnStubs: boolean,
  ): string | undefined;
}

export function restingWait(about: Pick<Problem, 'time' | 'threads' | 'objects'>): Problem {
  return {
    ...about,
    kind: 'at-rest',
    message: `${about.threads[0]} has served all that came on ${about.objects[0]}, and nothing more can come.`,
    cure: 'If more should come, see why nothing posts it.',
  };
}

/** The note for a wait that would be an error if `source` were driven. */
export function undrivenWait(
  about: Pick<Problem, 'time' | 'threads' | 'objects'>,
  source: string,
): Problem {
  return {
    ...about,
    kind: 'undriven',
    message: `${about.threads[0]} waits on ${about.objects[0]}. What might end that is ${source}.`,
    cure: 'To check what follows, raise it with --interrupt, or describe the stub in a board file.',
  };
}
