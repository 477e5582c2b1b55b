import type { StateSummary } from '../states/state-summary.js';
import type { Finding } from '../../streams/finding.js';
import { Cuts, type Knowledge } from './bounds.js';
import { mergeCoverage, type ChartCoverage } from './coverage.js';
import type { Schedule } from './controlled-run.js';

/** A warning or a note, and a schedule that shows it. */
export interface Witness {
  readonly schedule: Schedule;
  readonly about: Pick<Finding, 'kind' | 'threads' | 'objects'>;
}

export interface UnscheduledFailure {
  readonly findings: readonly Finding[];
  readonly needs?: readonly string[];
}

/** What a search has found so far. It is plain data, so that it can come from a worker. */
export interface SearchSummary {
  readonly schedules: number;
  readonly isComplete: boolean;
  /** Every schedule with at most this many delays has been tried. It is -1 at first. */
  readonly delays: number;
  readonly knowledge: Knowledge;
  readonly cuts: Cuts;
  readonly coverage: readonly ChartCoverage[];
  readonly witnesses: readonly Witness[];
  readonly failure: Schedule | undefined;
  /** Errors that have no schedule: the model could not be searched, or only a plain run shows them. */
  readonly unscheduled: UnscheduledFailure | undefined;
  /** What reached a limit of ours, and may or may not be an endless loop. */
  readonly overrun: Finding | undefined;
  /** None from a search that leaves the states to another. */
  readonly states: StateSummary | undefined;
  /** A schedule in which a task may be stuck, and no search could tell. */
  readonly suspect: Schedule | undefined;
  readonly hasUnshownStuck: boolean;
  /** What it found out about a program in C, and should have known from its start. */
  readonly newlyLearned: readonly number[];
  readonly isPastFirstSamples: boolean;
}

export function keyOf({ kind, threads, objects }: Witness['about']): string {
  return [kind, ...threads, '', ...objects].join('\n');
}

/** Adds up the work that `first` began and that `shares` went on with. */
export function mergeSummaries(
  first: SearchSummary,
  shares: readonly SearchSummary[],
): SearchSummary {
  const all = [first, ...shares];
  const cuts = new Cuts();
  for (const { cuts: each } of all) {
    cuts.horizon ||= each.horizon;
    cuts.endlessLoop ||= each.endlessLoop;
    cuts.unrepeated ||= each.unrepeated;
    cuts.behindStub ||= each.behindStub;
    cuts.steps ||= each.steps;
    cuts.directAccess ||= each.directAccess;
    cuts.fairness ||= each.fairness;
    cuts.followed = Math.max(cuts.followed, each.followed);
    for (const [source, count] of each.ranges) cuts.ranges.set(source, count);
    for (const [source, count] of each.phases) cuts.phases.set(source, count);
    for (const thread of each.polls) cuts.polls.add(thread);
    for (const thread of each.unprovedPolls) cuts.unprovedPolls.add(thread);
  }
  const witnesses = new Map(
    all.flatMap((each) => each.witnesses).map((witness) => [keyOf(witness.about), witness]),
  );
  return {
    schedules: all.reduce((sum, { schedules }) => sum + schedules, 0),
    isComplete:
      all.every(({ newlyLearned }) => newlyLearned.length === 0) &&
      (first.isComplete || shares.every(({ isComplete }) => isComplete)),
    states: first.states,
    suspect: all.find(({ suspect }) => suspect)?.suspect,
    hasUnshownStuck: first.hasUnshownStuck,
    isPastFirstSamples: first.isPastFirstSamples,
    newlyLearned: all.flatMap(({ newlyLearned }) => newlyLearned),
    delays: Math.max(...all.map(({ delays }) => delays)),
    knowledge: all
      .map(({ knowledge }) => knowledge)
      .reduce((a, b) => (b.horizon > a.horizon ? b : a)),
    cuts,
    coverage: mergeCoverage(all.flatMap(({ coverage }) => coverage)),
    witnesses: [...witnesses.values()],
    failure: all.find(({ failure }) => failure)?.failure,
    unscheduled: all.find(({ unscheduled }) => unscheduled)?.unscheduled,
    overrun: all.find(({ overrun }) => overrun)?.overrun,
  };
}
