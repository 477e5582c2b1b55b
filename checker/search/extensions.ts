import { findProperties } from '../../actors/properties.js';
import { Fifo } from '../../base/fifo.js';
import { MAX_TIME, type Time } from '../../base/time.js';
import { DEFAULT_CUT } from '../../platforms/simulation/simulation.js';
import { Cuts, MAX_STEPS } from './bounds.js';
import { ControlledRun, type Schedule, type SearchContext } from './controlled-run.js';
import { hashOf, mix } from './hash.js';
import type { Learner } from './learner.js';
import { LongRun, prefixOf, type Prefix } from './long-run.js';
import { probeSteps } from './retries.js';
import { keyOf } from './summary.js';

/** An execution that reached the horizon, and the time to which it is to go on. */
interface Extension {
  readonly context: SearchContext;
  readonly prefix: Prefix;
  readonly horizon: Time;
}

/** How many executions of each queue go on to where a run would end. */
const MOST_SAMPLES = 64;
/** Those with no new feature go on only until all samples have taken about so many steps. */
const SAMPLED_STEPS = 500_000;
/** Once a sample has reached the step limit, those with no new feature get this part of its time. */
const SHORT_PART = 16;
/** The first choices of an execution often set a mode, so an option counts for each of them apart. */
const FIRST_CHOICES = 8;
/** A retry that is still refused where a run ends gets so many times as long, within so many steps. */
const RETRY_FACTOR = 30;
const RETRY_STEPS = 100_000;
/** Time that has passed cannot come back, so these hold however the execution goes on. */
const CERTAIN = new Set(['missed-deadline', 'missed-goal']);

/** Follows executions past a horizon that the search picked for itself. */
export class Extensions {
  /** By `keyOf`: failures at the horizon that the step limit kept from being confirmed. */
  readonly unconfirmed = new Map<string, Schedule>();
  private readonly signatures = new Set<number>();
  private readonly undecided = new Fifo<Extension>();
  /** Each of these has a feature that none before it had, so all are followed. */
  private readonly novel: Extension[] = [];
  private readonly features = new Set<number>();
  private readonly samples: Extension[] = [];
  private stepsLeft = SAMPLED_STEPS;
  private shortCut: Time | undefined = undefined;

  constructor(
    private readonly learner: Learner,
    private readonly cuts: Cuts,
  ) {}

  /** Queues an execution that was cut, unless one like it has been. */
  note(run: ControlledRun): void {
    if (run.end !== 'until') return;
    const { size } = this.signatures;
    const features = featuresOf(run);
    if (this.signatures.add(signatureOf(run, features)).size === size) return;
    const { context } = run;
    const prefix = prefixOf(run);
    const open = longestOpen(run);
    if (open > 0)
      this.undecided.push({ context, prefix, horizon: context.knowledge.horizon + open + 1 });
    const known = this.features.size;
    for (const feature of features) this.features.add(feature);
    const queue = this.features.size > known ? this.novel : this.samples;
    if (queue.length < MOST_SAMPLES) queue.push({ context, prefix, horizon: cutOfRun(run) });
  }

  /** Follows the next execution until each deadline, goal, wait and piece of work is decided. */
  decideNext(): ControlledRun | undefined {
    const next = this.undecided.shift();
    if (!next) return undefined;
    const run = this.follow(next);
    if (run.end === undefined) this.cuts.steps = true;
    else if (!run.failure) this.learner.learn(run);
    return run;
  }

  /** Follows the next execution to where a run would end, for what takes time to build up. */
  sampleNext(): ControlledRun | undefined {
    const novel = this.novel.shift();
    const next = novel ?? (this.stepsLeft > 0 ? this.samples.shift() : undefined);
    if (!next) return undefined;
    const horizon = novel ? next.horizon : Math.min(next.horizon, this.shortCut ?? MAX_TIME);
    const run = this.follow({ ...next, horizon });
    // A task that sleeps in an endless loop would use up the steps of all samples in the first.
    if (run.end === undefined && (novel || this.shortCut === undefined))
      this.shortCut = Math.max(DEFAULT_CUT, Math.floor(run.execution.clock.now / SHORT_PART));
    else this.stepsLeft -= run.steps.length;
    if (run.end === 'until' && horizon === next.horizon) this.cuts.followed++;
    return run;
  }

  /**
   * The schedule to report for a failed execution, if any. What looks like a hang at the horizon may
   * be a retry that gives up later, so it counts only if it lasts to where a run would end.
   */
  confirm(run: ControlledRun): Schedule | undefined {
    if (!needsConfirming(run)) return run.schedule;
    const key = keyOf(run.failure!);
    const signature = mix(signatureOf(run), hashOf(key));
    if (this.signatures.has(signature)) return undefined;
    this.signatures.add(signature);
    const longer = this.follow(toCutOfRun(run));
    if (longer.failure) return keyOf(longer.failure) === key ? run.schedule : longer.schedule;
    if (longer.end === undefined && isEndlessRetry(longer)) return run.schedule;
    if (longer.end === 'until') this.cuts.followed++;
    if (longer.failure) {
      this.unconfirmed.set(key, run.schedule);
      this.cuts.steps = true;
    } else this.learner.learn(longer);
    return undefined;
  }

  private follow(extension: Extension): ControlledRun {
    const run = follow(extension, this.signatures.size);
    if (run.end === 'finished') this.learner.learnEnd(run.execution.clock.now);
    return run;
  }
}

/** The same execution, taken on to where a run ends. */
export function followToCut(run: ControlledRun): ControlledRun {
  return follow(toCutOfRun(run), 1);
}

/** Whether an execution's failure would still be one if it went on to where a run ends. */
export function isLasting(run: ControlledRun): boolean {
  if (!needsConfirming(run)) return true;
  const longer = followToCut(run);
  return longer.failure !== undefined || (longer.end === undefined && isEndlessRetry(longer));
}

/**
 * Closes an execution that has reached the step limit, and tells whether its threads are stuck in
 * retries that have had as many steps as a poll gets.
 */
function isEndlessRetry(run: ControlledRun): boolean {
  run.execution.runtime.close('until');
  const stuck = new Set<string | undefined>(run.failure?.threads);
  const steps = run.steps.filter(({ thread }) => stuck.has(thread)).length;
  return steps >= probeSteps(Math.max(MAX_STEPS, run.steps.length), 1);
}

/**
 * Whether an execution fails only because the default cut of a run falls within a bounded retry,
 * which gives up later.
 */
export function givesUpLater(run: ControlledRun): boolean {
  const { failsByCut, failure, context, steps } = run;
  if (!failsByCut || failure?.kind !== 'hang') return false;
  const { horizon, stepLimit = MAX_STEPS } = context.knowledge;
  const last = steps.findLast(({ thread = '' }) => failure.threads.includes(thread));
  if (!last || last.time < horizon / 2) return false;
  const knowledge = {
    ...context.knowledge,
    stepLimit: Math.min(stepLimit, steps.length + RETRY_STEPS),
  };
  const followTo = (time: Time): ControlledRun =>
    follow({ context: { ...context, knowledge }, prefix: prefixOf(run), horizon: time }, 1);
  let longer = followTo(RETRY_FACTOR * DEFAULT_CUT);
  // A wait can be judged only between two instants.
  if (longer.end === undefined) longer = followTo(longer.execution.clock.now - 1);
  return longer.end !== undefined && !longer.failure && longer.execution.clock.now > DEFAULT_CUT;
}

function needsConfirming(run: ControlledRun): boolean {
  const { failsByCut, failure, context } = run;
  return failsByCut && !CERTAIN.has(failure!.kind) && cutOfRun(run) > context.knowledge.horizon;
}

function follow({ context, prefix, horizon }: Extension, seed: number): ControlledRun {
  const knowledge = { ...context.knowledge, horizon: Math.min(horizon, MAX_TIME) };
  const policy = new LongRun(seed, 'heaviest', prefix);
  return new ControlledRun({ ...context, knowledge, cuts: new Cuts() }, policy).execute();
}

function toCutOfRun(run: ControlledRun): Extension {
  return { context: run.context, prefix: prefixOf(run), horizon: cutOfRun(run) };
}

function cutOfRun({ execution }: ControlledRun): Time {
  const { runtime, clock } = execution;
  return runtime.endlessSources > 0 ? Math.max(DEFAULT_CUT, clock.now) : MAX_TIME;
}

/** The longest for which something that was open at the end of an execution can stay undecided. */
function longestOpen({ execution, longestDeadline, longestWait }: ControlledRun): Time {
  const { runtime, clock } = execution;
  const work = runtime.cores.map(({ busyUntil }) =>
    busyUntil === Infinity ? 0 : busyUntil - clock.now,
  );
  return Math.max(longestDeadline, longestWait, findProperties(runtime)?.longestGoal ?? 0, ...work);
}

/** Executions are alike if they have the same features, and chose the same options in the same order. */
function signatureOf(run: ControlledRun, features: ReadonlySet<number> = featuresOf(run)): number {
  let sum = Number(run.hasBeenSlow);
  for (const [{ kind }, value] of run.answers) if (kind === 'choose') sum = mix(sum, value);
  for (const feature of features) sum = (sum + mix(0, feature)) | 0;
  return sum;
}

/**
 * Which call came after which write, which options were chosen, and at which call each thread
 * stands. When and how often does not count.
 */
function featuresOf({ steps, answers }: ControlledRun): Set<number> {
  const features = new Set<number>();
  const lastWrites: number[] = [];
  const lastCalls = new Map<string, number>();
  for (const { thread, operation, reads, writes } of steps) {
    if (thread === undefined) continue;
    const call = mix(hashOf(thread), operation);
    lastCalls.set(thread, call);
    features.add(call);
    // Each step reads its CPU too, which must not stand for a variable that is yet to be written.
    reads.forEach((place, i) => features.add(mix(mix(call, i), lastWrites[place] ?? 0)));
    for (const place of writes) {
      features.add(mix(call, lastWrites[place] ?? 0));
      lastWrites[place] = call;
    }
  }
  let choices = 0;
  for (const [{ kind, source }, value] of answers) {
    if (kind === 'choose') features.add(mix(mix(2, Math.min(choices++, FIRST_CHOICES)), value));
    else if (kind === 'fault' || kind === 'loss' || kind === 'completion')
      features.add(mix(hashOf(source), value));
  }
  for (const call of lastCalls.values()) features.add(mix(1, call));
  return features;
}
