import { Fifo } from '../../base/fifo.js';
import { Cuts, MAX_STEPS, PATIENT_ROUNDS } from './bounds.js';
import { Following } from './following.js';
import type { PollPlace, PollPlaces } from './poll-places.js';
import type { Survey } from './survey.js';
import { Walk, type Deviation, type Ground } from './walk.js';

interface Probe extends PollPlace {
  readonly key: string;
  readonly ground: Ground;
  readonly deviations: readonly Deviation[];
}

/** A retry that gives up within these steps may be short enough to search round by round. */
const SHORT = 4 * PATIENT_ROUNDS;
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

  constructor(private readonly survey: Survey) {}

  /** Queues the polls of an execution. One that did not watch their `places` is run again. */
  note(walk: Walk, places: PollPlaces | undefined): void {
    for (const probe of probesOf(walk, places ?? repeat(walk)[1])) {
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
  confirms(walk: Walk): boolean {
    if (!walk.steps.some(({ kind }) => kind === 'persist')) return true;
    const { knowledge } = this.survey;
    const [again, places] = repeat(walk);
    if (walk.end !== 'failed') {
      const lasts = new Map(probesOf(again, places).map((probe) => [probe.thread, probe]));
      for (const probe of lasts.values()) this.probe(probe);
    }
    if (this.survey.knowledge !== knowledge) return false;
    if (again.failure) return true;
    // The search had cut a poll's rounds short, for what it had seen in other executions.
    walk.ground.endless.clear();
    this.note(again, places);
    return false;
  }

  private probe({ key, ground, deviations, steps, thread: id }: Probe): void {
    if (this.probed.has(key)) return;
    this.probed.add(key);
    const walk = new Walk(aside(ground), new Following(deviations, steps), 1).run();
    const { poller, execution } = walk;
    if (poller?.id !== id || !poller.isPolling) return;
    const { findings, threads } = execution.runtime.analyses;
    const lineNow = (): string => JSON.stringify(findings.sitesOf([id]));
    const line = lineNow();
    const start = execution.steps;
    // A retry that gives up may go straight on to another loop that asks the same.
    const givesUpWithin = (most: number): boolean => {
      if (walk.persist(poller, most)) return true;
      for (let left = SHORT; left > 0; left--) {
        if (lineNow() === line) return false;
        if (walk.persist(poller, 1)) break;
      }
      return true;
    };
    const { index } = threads.get(id);
    const { patient, stepLimit = MAX_STEPS } = ground.knowledge;
    const isShort = givesUpWithin(SHORT);
    if (isShort && !patient.includes(index)) return this.survey.bePatientWith(index);
    const visit = (this.visits.get(id + line) ?? 0) + 1;
    this.visits.set(id + line, visit);
    if (isShort || givesUpWithin(probeSteps(stepLimit, visit)))
      this.survey.learnRetry(index, execution.steps - start + SHORT);
  }
}

/** A thread that has been given more rounds waits at another point of its loop, if at all. */
function probesOf({ ground, deviations, execution }: Walk, { found }: PollPlaces): Probe[] {
  const { threads } = execution.runtime.analyses;
  return [...found].map(([hash, place]) => {
    const isPatient = ground.knowledge.patient.includes(threads.get(place.thread).index);
    return { ...place, ground, deviations, key: `${hash} ${isPatient}` };
  });
}

/** Runs an execution again as a replay would, with nothing known of which polls are endless. */
function repeat({ ground, deviations, steps }: Walk): [Walk, PollPlaces] {
  const fresh = { ...aside(ground), endless: new Set<string>() };
  const walk = new Walk(fresh, new Following(deviations, steps.length));
  const places = walk.watchPolls();
  return [walk.run(), places];
}

function aside(ground: Ground): Ground {
  return { ...ground, cuts: new Cuts() };
}
