import type { Site } from '../../base/site.js';
import type { SystemDefinition } from '../../actors/system.js';
import { listOf } from '../../base/errors.js';
import { formatTime } from '../../base/time.js';
import { fileName, grouped, plural } from '../../streams/report/text.js';
import { FAIRNESS, MAX_STEPS, type TimeMode } from '../search/bounds.js';
import { contextOf, ControlledRun } from '../search/controlled-run.js';
import { ReplayPolicy } from '../search/replay-policy.js';
import { probeSteps } from '../search/retries.js';
import type { SearchSummary } from '../search/summary.js';
import { MOST_VALUES } from '../states/census.js';
import type { Factor } from '../states/state-summary.js';
import { MOST_BYTES, MOST_DEPTH } from '../states/state-search.js';

const TIME_BOUNDS: Record<TimeMode, string> = {
  exact: 'Time is exact: only the order of what is due at one instant was varied.',
  near: 'Code was allowed to be slow once in each schedule, by at most one tick.',
  any: 'Code was allowed to be slow at every step.',
};

/** An object that a thread creates has its line once a run has got so far. */
const STEPS_TO_LOCATE = 1000;

/** What a search covered, and each limit that cut it. */
export function boundsOf(
  system: SystemDefinition,
  summary: SearchSummary,
  shard: string | undefined,
): string[] {
  const { knowledge, cuts, delays, isComplete, states } = summary;
  const { stepLimit = MAX_STEPS } = knowledge;
  const isClosed = states?.outcome === 'closed';
  const hasStates = isClosed || states?.outcome === 'horizon';
  const isCut = cuts.horizon && !isClosed;
  const counted = (counts: Map<string, number>, noun: string): string =>
    listOf([...counts].map(([source, count]) => `${plural(count, noun)} of ${source}`));
  const polls = [...(hasStates ? cuts.unprovedPolls : cuts.polls)].sort();
  return [
    shard !== undefined &&
      `This is shard ${shard}: ${isClosed ? 'it has visited every state, and the others add only schedules' : "the search is complete only when every shard's is"}.`,
    cuts.steps &&
      !isClosed &&
      `A schedule was cut after ${plural(stepLimit, 'step')}, so the search cannot pass; --step-limit raises that.`,
    cuts.endlessLoop &&
      `Some threads can go round for ever without letting time pass, so the search cannot pass. ${system.compiled ? 'Have their loop sleep or pend' : 'Put work(…) or sleep(…) in their loop'}.`,
    cuts.behindStub &&
      'A loop that waits for a stub keeps other threads from running, so the search cannot pass.',
    lacksInterrupt(summary) && 'An --interrupt raised nothing, so the search cannot pass.',
    cuts.unrepeated &&
      'A failure was found, but its schedule could not be run again, so the search cannot pass. It may need a thread to be passed over for very long.',
    summary.hasUnshownStuck &&
      'Some task never moves again, but the schedule that shows it was not written out; raise --budget or --step-limit.',
    summary.suspect !== undefined &&
      !isClosed &&
      'A task may be stuck. Only a search whose states repeat can tell, so this one cannot pass.',
    ...(failsOrEnds(summary) ? [] : statesBounds(system, summary)),
    !isComplete &&
      !cuts.steps &&
      delays > 0 &&
      `Within these bounds, each schedule with at most ${plural(delays, 'delay')} was tried; the rest were sampled.`,
    TIME_BOUNDS[knowledge.time],
    hasStates &&
      states.isNarrow &&
      "The states are those with each range at either end, each interrupt in the phase that a run has, and no tick held up by the kernel's own code. Other values were only sampled.",
    isCut && `Each schedule was cut at ${formatTime(knowledge.horizon)}; --until moves that.`,
    isCut &&
      cuts.followed > 0 &&
      `Past that time there are only samples: ${plural(cuts.followed, 'schedule')} went on to where a run ends.`,
    cuts.phases.size > 0 && `Phases were sampled: ${counted(cuts.phases, 'phase')}.`,
    cuts.ranges.size > 0 && `Ranges were sampled: up to ${counted(cuts.ranges, 'value')}.`,
    polls.length > 0 &&
      `A poll of ${listOf(polls)} was taken for endless if it went round for ${plural(probeSteps(stepLimit, 1), 'step')}, or ${grouped(probeSteps(stepLimit, Infinity))} on later visits to its line; --step-limit raises both.`,
    cuts.fairness &&
      !hasStates &&
      `Nothing that could run was passed over for more than ${plural(FAIRNESS, 'step')} of each rival.`,
    cuts.directAccess &&
      'All that a thread did to a view, or to an object in a shared variable, between two calls was one step.',
    system.compiled
      ? 'Each access to memory that threads share was one step, in the order in which the source has them.'
      : hasStates
        ? 'All that a thread did to plain variables between two calls was one step.'
        : 'Only what threads share through procsync was seen: a plain variable is invisible.',
  ].filter((line) => line !== false);
}

function failsOrEnds({ failure, isComplete, cuts }: SearchSummary): boolean {
  return failure !== undefined || (isComplete && !cuts.horizon);
}

/** Why the states were not all visited, and what to change. */
function statesBounds(system: SystemDefinition, summary: SearchSummary): (string | false)[] {
  const { states, knowledge, isComplete } = summary;
  if (!states || states.outcome === 'closed') return [];
  const { outcome, reason, growing, factors } = states;
  if (outcome === 'unreadable')
    return [
      `No two states were taken for equal, so the search cannot hold for all time: ${reason}.`,
    ];
  let run: ControlledRun | undefined;
  const siteOf = (object: string): Site | undefined =>
    (run ??= new ControlledRun(
      contextOf(system, knowledge),
      new ReplayPolicy([], STEPS_TO_LOCATE),
      STEPS_TO_LOCATE,
    ).execute()).execution.runtime.find(object)?.site;
  const nameOf = (factor: Factor): string => {
    const { file, line } = (factor.object ? siteOf(factor.object) : factor) ?? {};
    return file === undefined ? factor.what : `${factor.what} (${fileName(file)}:${line})`;
  };
  const multiplied = factors.map(
    (each) =>
      `${nameOf(each)}, with ${each.values === MOST_VALUES ? 'over' : 'at least'} ${plural(each.values, 'value')}`,
  );
  return [
    reason !== undefined &&
      `The states do not repeat, because ${reason}. They do if ${system.compiled ? 'each reading is only printed' : 'each reading goes into a plain variable that holds nothing else, and is only subtracted from or compared with another'}.`,
    !!growing?.length &&
      `The states do not repeat, because ${listOf(growing.map(nameOf))} ${growing.length > 1 ? 'keep' : 'keeps'} growing. To search for all time, let a counter wrap, as in n = (n + 1) % 4, or stop at a limit; and see that what is posted or pushed is also taken.`,
    (outcome === 'too deep' || (growing?.length === 0 && reason === undefined)) &&
      `One schedule reached the step limit, ${grouped(MOST_DEPTH)} states or the cap on memory, and had not come back to any state.`,
    outcome === 'too many' && `The states have filled their ${MOST_BYTES / 2 ** 30} GiB.`,
    outcome === 'unfinished' &&
      growing === undefined &&
      isComplete &&
      'The budget ended before all states were visited, so the search is complete only up to the horizon.',
    multiplied.length > 0 &&
      (!isComplete || growing === undefined || (growing.length === 0 && reason === undefined)) &&
      outcome !== 'horizon' &&
      `What multiplies the states most: ${multiplied.join('; ')}. Periods that divide each other, shorter timeouts, fixed lengths in place of ranges, and smaller counts all make fewer.`,
  ];
}

/** The search has left out an interrupt that it was told to raise. */
export function lacksInterrupt({ witnesses }: SearchSummary): boolean {
  return witnesses.some(({ about }) => about.kind === 'unused-interrupt');
}
