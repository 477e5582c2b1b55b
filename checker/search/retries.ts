import { Fifo } from '../../base/fifo.js';
import { Cuts, MAX_STEPS, RAISED_ROUNDS } from './bounds.js';
import { ReplayPolicy } from './replay-policy.js';
import type { PollPlace, PollPlaces } from './poll-places.js';
import type { Learner } from './learner.js';
import { ControlledRun, type Deviation, type SearchContext } from './controlled-run.js';

interface Probe extends PollPlace {
  readonly key: string;
  readonly context: SearchContext;
  readonly deviations: readonly Deviation[];
}

/** A retry that gives up within these steps may be short enough to search round by round. */
const SHORT = 4 * RAISED_ROUNDS;
/** The first visit to a line gets a quarter of the step limit, and later ones down to this part. */
const LEAST_SHARE = 128;

/** For how many steps a poll may go round, on a thread's nth visit to its line. */
export function probeSteps(stepLimit: number, visit: number): number {
  return Math.max(SHORT, Math.floor(stepLimit / Math.min(4 * visit ** 2, LEAST_SHARE)));
}

/** Lets each poll go round on its own, to learn whether it is a bounded retry. */
export class Retries {
  private readonly waiting = new Fifo<Probe>();
  private readonly noted = new Set<string>();
  private readonly probed = new Set<string>();
  /** By thread and source line. */
  private readonly visits = new Map<string, number>();

  constructor(private readonly learner: Learner) {}

  /** Queues the polls of an execution. One that did not watch their `places` is run again. */
  note(run: ControlledRun, places: PollPlaces | undefined): void {
    for (const probe of probesOf(run, places ?? repeat(run)[1])) {
      if (!this.noted.has(probe.key)) this.waiting.push(probe);
      this.noted.add(probe.key);
    }
  }

  /** Tells whether there was a poll left to probe. */
  probeNext(): boolean {
    const probe = this.waiting.shift();
    if (probe) this.probe(probe);
    return probe !== undefined;
  }

  /** Whether a failure stands, once the last poll of each thread has had its chance to give up. */
  confirms(run: ControlledRun): boolean {
    if (!run.steps.some(({ kind }) => kind === 'persist')) return true;
    const { knowledge } = this.learner;
    const [again, places] = repeat(run);
    if (run.end !== 'failed') {
      const lasts = new Map(probesOf(again, places).map((probe) => [probe.thread, probe]));
      for (const probe of lasts.values()) this.probe(probe);
    }
    if (this.learner.knowledge !== knowledge) return false;
    if (again.failure) return true;
    // The search had cut a poll's rounds short, for what it had seen in other executions.
    run.context.endless.clear();
    this.note(again, places);
    return false;
  }

  private probe({ key, context, deviations, steps, thread: id }: Probe): void {
    if (this.probed.has(key)) return;
    this.probed.add(key);
    const run = new ControlledRun(
      withFreshCuts(context),
      new ReplayPolicy(deviations, steps),
      1,
    ).execute();
    const { poller, execution } = run;
    if (poller?.id !== id || !poller.isPolling) return;
    const { findings, threads } = execution.runtime.analyses;
    const lineNow = (): string => JSON.stringify(findings.sitesOf([id]));
    const line = lineNow();
    const start = execution.steps;
    // A retry that gives up may go straight on to another loop that asks the same.
    const givesUpWithin = (most: number): boolean => {
      if (run.persist(poller, most)) return true;
      for (let left = SHORT; left > 0; left--) {
        if (lineNow() === line) return false;
        if (run.persist(poller, 1)) break;
      }
      return true;
    };
    const { index } = threads.get(id);
    const { slowToGiveUp, stepLimit = MAX_STEPS } = context.knowledge;
    const isShort = givesUpWithin(SHORT);
    if (isShort && !slowToGiveUp.includes(index)) return this.learner.raisePollLimit(index);
    const visit = (this.visits.get(id + line) ?? 0) + 1;
    this.visits.set(id + line, visit);
    if (isShort || givesUpWithin(probeSteps(stepLimit, visit)))
      this.learner.learnRetry(index, execution.steps - start + SHORT);
  }
}

/** A thread that has been given more rounds waits at another point of its loop, if at all. */
function probesOf(
  { context, deviations, execution }: ControlledRun,
  { found }: PollPlaces,
): Probe[] {
  const { threads } = execution.runtime.analyses;
  return [...found].map(([hash, place]) => {
    const hasRaisedLimit = context.knowledge.slowToGiveUp.includes(threads.get(place.thread).index);
    return { ...place, context, deviations, key: `${hash} ${hasRaisedLimit}` };
  });
}

/** Runs an execution again as a replay would, with nothing known of which polls are endless. */
function repeat({ context, deviations, steps }: ControlledRun): [ControlledRun, PollPlaces] {
  const fresh = { ...withFreshCuts(context), endless: new Set<string>() };
  const run = new ControlledRun(fresh, new ReplayPolicy(deviations, steps.length));
  const places = run.watchPolls();
  return [run.execute(), places];
}

function withFreshCuts(context: SearchContext): SearchContext {
  return { ...context, cuts: new Cuts() };
}
