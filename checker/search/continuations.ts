import { findProperties } from '../../actors/properties.js';
import { DEFAULT_CUT } from '../../platforms/simulation/simulation.js';
import { Fifo } from '../../base/fifo.js';
import { MAX_TIME, type Time } from '../../base/time.js';
import { Cuts, MAX_STEPS } from './bounds.js';
import { hashOf, mix } from './hash.js';
import { LongRun, prefixOf, type Prefix } from './long-run.js';
import { probeSteps } from './retries.js';
import type { Survey } from './survey.js';
import { keyOf } from './tally.js';
import { Walk, type Ground, type Schedule } from './walk.js';

/** An execution that reached the horizon, and the time to which it is to go on. */
interface Continuation {
  readonly ground: Ground;
  readonly prefix: Prefix;
  readonly horizon: Time;
}

/** How many executions of each queue go on to where a run would end. */
const MOST_SAMPLES = 64;
/** Those with no new feature go on only until all samples have taken about so many steps. */
const SAMPLED_STEPS = 500_000;
/** The first choices of an execution often set a mode, so an option counts for each of them apart. */
const FIRST_CHOICES = 8;
/** A retry that is still refused where a run ends gets so many times as long, within so many steps. */
const RETRY_FACTOR = 30;
const RETRY_STEPS = 100_000;
/** Time that has passed cannot come back, so these hold however the execution goes on. */
const CERTAIN = new Set(['missed-deadline', 'missed-goal']);

/** Follows executions past a horizon that the search picked for itself. */
export class Continuations {
  /** By `keyOf`: failures at the horizon that the step limit kept from being confirmed. */
  readonly doubted = new Map<string, Schedule>();
  private readonly signatures = new Set<number>();
  private readonly undecided = new Fifo<Continuation>();
  /** Each of these has a feature that none before it had, so all are followed. */
  private readonly novel: Continuation[] = [];
  private readonly features = new Set<number>();
  private readonly samples: Continuation[] = [];
  private stepsLeft = SAMPLED_STEPS;

  constructor(
    private readonly survey: Survey,
    private readonly cuts: Cuts,
  ) {}

  /** Queues an execution that was cut, unless one like it has been. */
  note(walk: Walk): void {
    if (walk.end !== 'until') return;
    const { size } = this.signatures;
    const features = featuresOf(walk);
    if (this.signatures.add(signatureOf(walk, features)).size === size) return;
    const { ground } = walk;
    const prefix = prefixOf(walk);
    const open = longestOpen(walk);
    if (open > 0)
      this.undecided.push({ ground, prefix, horizon: ground.knowledge.horizon + open + 1 });
    const known = this.features.size;
    for (const feature of features) this.features.add(feature);
    const queue = this.features.size > known ? this.novel : this.samples;
    if (queue.length < MOST_SAMPLES) queue.push({ ground, prefix, horizon: cutOfRun(walk) });
  }

  /** Follows the next execution until each deadline, goal, wait and piece of work is decided. */
  decideNext(): Walk | undefined {
    const next = this.undecided.shift();
    if (!next) return undefined;
    const walk = this.follow(next);
    if (walk.end === undefined) this.cuts.steps = true;
    else if (!walk.failure) this.survey.learn(walk);
    return walk;
  }

  /** Follows the next execution to where a run would end, for what takes time to build up. */
  sampleNext(): Walk | undefined {
    const next = this.novel.shift() ?? (this.stepsLeft > 0 ? this.samples.shift() : undefined);
    if (!next) return undefined;
    const walk = this.follow(next);
    this.stepsLeft -= walk.steps.length;
    if (walk.end === 'until') this.cuts.followed++;
    return walk;
  }

  /**
   * The schedule to report for a failed execution, if any. What looks like a hang at the horizon may
   * be a retry that gives up later, so it counts only if it lasts to where a run would end.
   */
  confirm(walk: Walk): Schedule | undefined {
    if (!isInDoubt(walk)) return walk.schedule;
    const key = keyOf(walk.failure!);
    const signature = mix(signatureOf(walk), hashOf(key));
    if (this.signatures.has(signature)) return undefined;
    this.signatures.add(signature);
    const longer = this.follow(toCutOfRun(walk));
    if (longer.failure) return keyOf(longer.failure) === key ? walk.schedule : longer.schedule;
    if (longer.end === undefined && isEndlessRetry(longer)) return walk.schedule;
    if (longer.end === 'until') this.cuts.followed++;
    if (longer.failure) {
      this.doubted.set(key, walk.schedule);
      this.cuts.steps = true;
    } else this.survey.learn(longer);
    return undefined;
  }

  private follow(continuation: Continuation): Walk {
    const walk = follow(continuation, this.signatures.size);
    if (walk.end === 'finished') this.survey.learnEnd(walk.execution.clock.now);
    return walk;
  }
}

/** Whether an execution's failure would still be one if it went on to where a run ends. */
export function isLasting(walk: Walk): boolean {
  if (!isInDoubt(walk)) return true;
  const longer = follow(toCutOfRun(walk), 1);
  return longer.failure !== undefined || (longer.end === undefined && isEndlessRetry(longer));
}

/**
 * Closes an execution that has reached the step limit, and tells whether its threads are stuck in
 * retries that have had as many steps as a poll gets.
 */
function isEndlessRetry(walk: Walk): boolean {
  walk.execution.runtime.close('until');
  const stuck = new Set<string | undefined>(walk.failure?.threads);
  const steps = walk.steps.filter(({ thread }) => stuck.has(thread)).length;
  return steps >= probeSteps(Math.max(MAX_STEPS, walk.steps.length), 1);
}

/**
 * Whether an execution fails only because the default cut of a run falls within a bounded retry,
 * which gives up later.
 */
export function givesUpLater(walk: Walk): boolean {
  const { failsByCut, failure, ground, steps } = walk;
  if (!failsByCut || failure?.kind !== 'hang') return false;
  const { horizon, stepLimit = MAX_STEPS } = ground.knowledge;
  const last = steps.findLast(({ thread = '' }) => failure.threads.includes(thread));
  if (!last || last.time < horizon / 2) return false;
  const knowledge = {
    ...ground.knowledge,
    stepLimit: Math.min(stepLimit, steps.length + RETRY_STEPS),
  };
  const followTo = (time: Time): Walk =>
    follow({ ground: { ...ground, knowledge }, prefix: prefixOf(walk), horizon: time }, 1);
  let longer = followTo(RETRY_FACTOR * DEFAULT_CUT);
  // A wait can be judged only between two instants.
  if (longer.end === undefined) longer = followTo(longer.execution.clock.now - 1);
  return longer.end !== undefined && !longer.failure && longer.execution.clock.now > DEFAULT_CUT;
}

function isInDoubt(walk: Walk): boolean {
  const { failsByCut, failure, ground } = walk;
  return failsByCut && !CERTAIN.has(failure!.kind) && cutOfRun(walk) > ground.knowledge.horizon;
}

function follow({ ground, prefix, horizon }: Continuation, seed: number): Walk {
  const knowledge = { ...ground.knowledge, horizon: Math.min(horizon, MAX_TIME) };
  const policy = new LongRun(seed, 'heaviest', prefix);
  return new Walk({ ...ground, knowledge, cuts: new Cuts() }, policy).run();
}

function toCutOfRun(walk: Walk): Continuation {
  return { ground: walk.ground, prefix: prefixOf(walk), horizon: cutOfRun(walk) };
}

function cutOfRun({ execution }: Walk): Time {
  const { runtime, clock } = execution;
  return runtime.endlessSources > 0 ? Math.max(DEFAULT_CUT, clock.now) : MAX_TIME;
}

/** The longest for which something that was open at the end of an execution can stay undecided. */
function longestOpen({ execution, longestDeadline, longestWait }: Walk): Time {
  const { runtime, clock } = execution;
  const work = runtime.cores.map(({ busyUntil }) =>
    busyUntil === Infinity ? 0 : busyUntil - clock.now,
  );
  return Math.max(longestDeadline, longestWait, findProperties(runtime)?.longestGoal ?? 0, ...work);
}

/** Executions are alike if they have the same features, and chose the same options in the same order. */
function signatureOf(walk: Walk, features: ReadonlySet<number> = featuresOf(walk)): number {
  let sum = Number(walk.hasBeenSlow);
  for (const [{ kind }, value] of walk.answers) if (kind === 'choose') sum = mix(sum, value);
  for (const feature of features) sum = (sum + mix(0, feature)) | 0;
  return sum;
}

/**
 * Which call came after which write, which options were chosen, and at which call each thread
 * stands. When and how often does not count.
 */
function featuresOf({ steps, answers }: Walk): Set<number> {
  const features = new Set<number>();
  const lastWrites: number[] = [];
  const lastCalls = new Map<string, number>();
  for (const { thread, operation, reads, writes } of steps) {
    if (thread === undefined) continue;
    const call = mix(hashOf(thread), operation);
    lastCalls.set(thread, call);
    features.add(call);
    for (const place of reads) features.add(mix(call, lastWrites[place] ?? 0));
    for (const place of writes) {
      features.add(mix(call, lastWrites[place] ?? 0));
      lastWrites[place] = call;
    }
  }
  let choices = 0;
  for (const [{ kind, source }, value] of answers) {
    if (kind === 'choose') features.add(mix(mix(2, Math.min(choices++, FIRST_CHOICES)), value));
    else if (kind === 'fault' || kind === 'loss') features.add(mix(hashOf(source), value));
  }
  for (const call of lastCalls.values()) features.add(mix(1, call));
  return features;
}
