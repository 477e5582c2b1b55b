import { Fifo } from '../../base/fifo.js';
import type { Finding } from '../../streams/finding.js';
import { ControlledRun, type Schedule } from '../search/controlled-run.js';
import { followToCut } from '../search/extensions.js';
import { hashOf, mix } from '../search/hash.js';
import { prefixOf, type Prefix } from '../search/long-run.js';
import { ReplayPolicy } from '../search/replay-policy.js';
import { keyOf } from '../search/summary.js';
import { Unreadable } from './model-heap.js';
import type { Proof, StuckProof } from './stuck-proof.js';

type Job = Generator<void, ControlledRun | undefined>;

/** For one finding, so many executions that end in different ways are looked into. */
const MOST_TRIES = 8;

/** A task's waits are told apart by their lines, which a sample does without. */
export const WITH_LINES = 1;

/** Decides whether the tasks that have waited for most of an execution would wait for ever. */
export class Suspects {
  private inDoubt: Schedule | undefined = undefined;
  private isUnshown = false;
  /** What has yet to be looked into, or is being: a schedule with a suspect, or the way into a trap. */
  private readonly open = new Set<Schedule>();
  private readonly traps = new Set<Prefix>();
  private readonly jobs = new Fifo<() => Job>();
  private begun: Job | undefined = undefined;
  private readonly tries = new Map<string, Set<number>>();

  /** With no `proof`, the model's state cannot be read. */
  constructor(private proof: StuckProof | undefined) {}

  /** A schedule with a task that may be stuck, of which no search has told. */
  get undecided(): Schedule | undefined {
    return this.inDoubt ?? [...this.open][0];
  }

  /** Some task never moves again for certain, but no schedule for that has been written out. */
  get unshown(): boolean {
    return this.isUnshown || this.traps.size > 0;
  }

  get hasJobs(): boolean {
    return this.begun !== undefined || this.jobs.size > 0;
  }

  note(run: ControlledRun, isUrgent: boolean): void {
    const { context, deviations } = run;
    for (const finding of suspectsIn(run)) {
      const key = keyOf(finding);
      const tries = this.tries.get(key) ?? new Set<number>();
      this.tries.set(key, tries);
      if (tries.size >= MOST_TRIES && !isUrgent) continue;
      if (tries.size === tries.add(endingOf(run)).size && !isUrgent) continue;
      const again = (): ControlledRun =>
        new ControlledRun(context, new ReplayPolicy(deviations), WITH_LINES).execute();
      const { schedule } = run;
      this.add(this.open, schedule, () => this.decide(again(), key));
    }
  }

  /** No schedule from the end of `prefix` on ends the waits in `still`. */
  noteTrapped(prefix: Prefix, still: ReadonlySet<string>, hasError: boolean): void {
    this.add(hasError ? this.traps : new Set(), prefix, () => this.show(prefix, still, hasError));
  }

  /** Looks into the next, if there is one, and gives an execution that shows what came of it. */
  next(): Job | undefined {
    return (this.begun ??= this.jobs.shift()?.());
  }

  /** The budget may end before a job does, so `item` is in `pending` until then. */
  private add<Item>(pending: Set<Item>, item: Item, job: () => Job): void {
    pending.add(item);
    this.jobs.push(() => this.perform(job, () => pending.delete(item)));
  }

  private *perform(job: () => Job, onDone: () => void): Job {
    try {
      const run = yield* job();
      onDone();
      return run;
    } finally {
      this.begun = undefined;
    }
  }

  /** Once some state could not be read, nothing more can be proved. */
  private *attempt(prove: (proof: StuckProof) => Generator<void, Proof>): Generator<void, Proof> {
    try {
      if (this.proof) return yield* prove(this.proof);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      this.proof = undefined;
    }
    return 'unknown';
  }

  private *show(prefix: Prefix, still: ReadonlySet<string>, hasError: boolean): Job {
    const shown = yield* this.attempt((proof) => proof.prove(prefix, [...still], still));
    if (typeof shown !== 'string') return shown;
    this.isUnshown ||= hasError;
    return undefined;
  }

  private *decide(run: ControlledRun, key: string): Job {
    const finding = suspectsIn(run).find((each) => keyOf(each) === key);
    if (!finding) return undefined;
    const proof = yield* this.attempt((prover) => proveStuck(prover, run, finding));
    if (proof !== 'unknown') return proof === 'ends' ? undefined : proof;
    if (this.inDoubt) return undefined;
    const longer = followToCut(run);
    if (longer.end === undefined) longer.execution.runtime.close('until');
    if (suspectsIn(longer).some((each) => keyOf(each) === key)) this.inDoubt = run.schedule;
    return longer.end !== undefined && longer.failure ? longer : undefined;
  }
}

export function suspectsIn({ findings }: ControlledRun): Finding[] {
  return findings.filter(({ kind }) => kind === 'possibly-stuck');
}

/** It tries the shortest way in first: the execution up to the last step of those that wait. */
export function* proveStuck(
  proof: StuckProof,
  run: ControlledRun,
  { threads }: Finding,
): Generator<void, Proof> {
  const { steps, execution } = run;
  const lastOf = (id: string): number => steps.findLastIndex(({ thread }) => thread === id);
  const waits = threads.filter((id) => (steps[lastOf(id)]?.time ?? 0) <= execution.clock.now / 2);
  const { agents, answers } = prefixOf(run);
  const whole = run.end === 'until' ? steps.length - 1 : steps.length;
  let result: Proof = 'ends';
  const least = 1 + Math.max(0, ...waits.map(lastOf));
  for (const length of new Set([
    least,
    Math.min(Math.max(least, run.deviatingSteps), whole),
    whole,
  ])) {
    result = yield* proof.prove({ agents: agents.slice(0, length), answers }, waits);
    if (typeof result !== 'string' && result.failure) break;
  }
  return result;
}

/** At which call each thread stands, and whether anything unusual was chosen. */
function endingOf({ steps, answers }: ControlledRun): number {
  const calls = new Map(steps.map(({ thread = '', operation }) => [thread, operation]));
  const unusual = answers.filter(([{ options }, value]) => value !== options[0]);
  const parts = [
    ...Array.from(calls, ([thread, call]) => mix(hashOf(thread), call)),
    ...new Set(unusual.map(([{ source }]) => hashOf(source))),
  ];
  return parts.reduce((sum, part) => (sum + part) | 0, 0);
}
