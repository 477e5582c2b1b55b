import { ModelError } from '../../base/errors.js';
import type { Severity } from '../../base/finding-kinds.js';
import type { Site } from '../../base/site.js';
import { formatTime, type Time } from '../../base/time.js';
import { explainThrown } from '../../streams/analyses/thrown.js';
import type { Finding, Problem } from '../../streams/finding.js';
import { grouped, plural } from '../../streams/report/text.js';
import { describeOperation } from './operation.js';
import { partingStep } from './repeat.js';
import type { Ending, Run } from './run.js';
import type { Divergence } from './search.js';
import type { Story } from './story.js';
import { userSite } from './user-frames.js';

type Explanation = Pick<Problem, 'kind' | 'message' | 'cure'> & Partial<Problem>;

const THROWERS = {
  threw: ['The scenario', 'Fix what made it throw. The schedule shows the order that led there.'],
  exception: ['A callback', 'Fix what made it throw, or catch it in the callback.'],
  rejection: ['A promise that nothing handles', 'Await the promise, or give it a catch.'],
} as const;

/** The finding of a run that failed. */
export function failureOf(story: Story): Finding {
  const { run, waits, endTime } = story;
  const ending = run.ending!;
  if ('error' in ending) return findingOf(thrown(ending), 'error', endTime);
  if (ending.type === 'spun') {
    const problem = {
      kind: 'endless-loop',
      sites: listed(ending.site),
      message: `The scenario made ${grouped(ending.promises)} promises in a row, so no io or timer got a turn.`,
      cure: 'A loop that awaits only settled promises blocks the event loop. Wait for an io or a timer in it.',
    } as const;
    return findingOf(problem, 'error', endTime);
  }
  const isTicking = ending.type === 'ticking';
  const state = isTicking
    ? `nothing but timers that come round has happened for ${plural(run.taken.length, 'step')}, or ${formatTime(endTime)}`
    : 'no io or timer is pending';
  const opening = `The scenario can never finish: ${state}.`;
  const blocked = waits.explain();
  if (blocked)
    return findingOf({ ...blocked, message: `${opening}\n${blocked.message}` }, 'error', endTime);
  const problem = {
    kind: isTicking ? 'hang' : 'left-blocked',
    sites: story.openAwaits(),
    message: `${opening} It waits for ${isTicking ? 'something that never comes' : 'a promise that nothing is left to settle'}.`,
    cure: `Look for a lock that is not released, locks that are taken in two orders, or a callback that is never called. ${isTicking ? 'If it does end later, raise stepLimit.' : 'If it waits for real I/O, put io(label, effect) in its place.'}`,
  } as const;
  return findingOf(problem, 'error', endTime);
}

export function realIo({ what, site }: Ending & { type: 'realIo' }): Finding {
  const problem = {
    kind: 'real-io',
    sites: listed(site),
    message: `The scenario does real I/O, which the search cannot put in order: it ${what}.`,
    cure: 'Pass the code a stand-in that calls io(label, effect). Load modules and files before explore.',
  } as const;
  return findingOf(problem, 'warning', 0);
}

export function tooLong({ taken }: Run): Finding {
  const problem = {
    kind: 'endless-loop',
    message: `A schedule had not finished after ${plural(taken.length, 'step')}, of which the last was ${describeOperation(taken.at(-1)!)}. It may never finish.`,
    cure: 'Give each retry or poll a limit. If it does end later, raise stepLimit.',
  } as const;
  return findingOf(problem, 'warning', 0);
}

/** `site` is that of the call to `Math.random()`, if that is the cause. */
export function unrepeatable(
  { run, other, isRandom }: Divergence,
  site: Site | undefined,
  severity: Severity,
): Finding {
  const step = other && partingStep(run, other);
  const where = step === undefined ? '' : step === 0 ? ' at the start' : ` at step ${step}`;
  const ending = [run, other].map((each) => each?.ending).find((each) => each && 'error' in each);
  const failure = ending && 'error' in ending ? thrown(ending) : undefined;
  const cause = isRandom
    ? 'It depends on Math.random().'
    : 'It keeps state outside its function, or reads something that changes.';
  const problem = {
    kind: 'unrepeatable',
    sites: isRandom ? listed(site) : (failure?.sites ?? []),
    message: `The scenario is not repeatable: it behaves differently on a replay, and two runs with the same schedule parted${where}. ${cause}${failure ? `\nIn one of them: ${failure.message}` : ''}`,
    cure: isRandom
      ? 'Use choose([…]) in its place, or stub it with a fixed value.'
      : 'Make every variable, lock and cache inside the scenario. For chance, use choose([…]).',
  } as const;
  return findingOf(problem, severity, 0);
}

function thrown({ type, error }: Extract<Ending, { error: unknown }>): Explanation {
  const [who, cure] = THROWERS[type];
  const explained = explainThrown(who, error);
  const sites = listed(userSite(error ?? null));
  if (error instanceof ModelError) return { ...explained, sites };
  const message =
    type === 'rejection'
      ? explained.message.replace(`${who} threw`, 'There is an unhandled rejection:')
      : explained.message;
  return { ...explained, sites, message, cure };
}

function listed(site: Site | undefined): Site[] {
  return site ? [site] : [];
}

function findingOf(problem: Explanation, severity: Severity, time: Time): Finding {
  return { threads: [], objects: [], sites: [], ...problem, severity, time, count: 1 };
}
