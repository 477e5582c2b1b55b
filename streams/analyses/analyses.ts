import type { Measured } from '../measured.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { FindingRules } from '../finding.js';
import type { EndReason } from '../kernel-events.js';
import { fieldsOf } from '../../base/store.js';
import type { Time } from '../../base/time.js';
import { DownProcessors } from './down-processors.js';
import { Activations } from './activations.js';
import { Boosts } from './boosts.js';
import { Findings, type Probes } from './findings.js';
import { Hangs } from './hangs.js';
import { Holdings } from './holdings.js';
import { Inversions } from './inversions.js';
import { Locks } from './locks.js';
import { SleepingPolls } from './sleeping-polls.js';
import { Starvation } from './starvation.js';
import { Statistics } from './statistics.js';
import { ThreadTable } from './threads.js';
import { Variables } from './variables.js';
import { reportWrappedWaits } from './wrapped-waits.js';

export interface AnalysisSettings {
  readonly findings: FindingRules;
  readonly starvation: Time;
  /** For how many calls the source line is captured. */
  readonly sites?: number;
  /** False if nobody will read its statistics, or the words of its findings. */
  readonly isMeasured?: boolean | undefined;
}

const STARTED_LATER = ['locks', 'sleepingPolls', 'boosts', 'variables', 'tracked'];

/** The subscribers that every run has. A library that brings its own builds on these. */
export class Analyses {
  readonly threads: ThreadTable;
  readonly findings: Findings;
  readonly holdings: Holdings;
  readonly hangs: Hangs;
  readonly downProcessors: DownProcessors;
  /** In an execution that is run only for its findings, none until an idle function is declared. */
  locks: Locks | undefined = undefined;
  /** None in an execution that is run only for its findings. */
  readonly statistics: Statistics | undefined;
  /** Reads the figures of a run that is measured. */
  figures: (() => Measured) | undefined = undefined;
  private sleepingPolls: SleepingPolls | undefined = undefined;
  private boosts: Boosts | undefined = undefined;
  private variables: Variables | undefined = undefined;
  private tracked: Activations | undefined = undefined;

  constructor(
    private readonly bus: Bus,
    private readonly settings: AnalysisSettings,
    probes: Probes,
  ) {
    bus.store?.keep(fieldsOf(this, STARTED_LATER));
    const threads = (this.threads = new ThreadTable(bus));
    const findings = (this.findings = new Findings(bus, settings.findings, probes));
    const holdings = (this.holdings = new Holdings(bus, threads));
    this.hangs = new Hangs(bus, threads, holdings, findings);
    this.downProcessors = new DownProcessors(bus, threads, probes.bootStatusOf);
    reportWrappedWaits(bus, threads);
    if (settings.isMeasured !== false) this.followLocks();
    bus.on('create', (event) => this.follow(event));
    this.statistics =
      settings.isMeasured === false
        ? undefined
        : new Statistics(bus, threads, this.activations, holdings);
    // What measures lengths of time begins when time first passes. Many of a search's runs have none.
    bus.on('advance', ({ from }) => {
      if (this.sleepingPolls) return;
      this.sleepingPolls = new SleepingPolls(bus, threads, this.downProcessors);
      new Inversions(bus, threads, holdings, findings, () => this.boosts);
      new Starvation(
        bus,
        threads,
        settings.starvation,
        from,
        ({ id }) =>
          findings.severityOf({ kind: 'starvation', threads: [id], objects: [] }) === 'error',
      );
    });
  }

  /** They are tracked from when statistics or a deadline first need them. */
  get activations(): Activations {
    return (this.tracked ??= new Activations(this.bus, this.threads));
  }

  /**
   * Reports what is still open. A library's analysis hears `stop` first, and can add a thread to
   * `hangs.explained` when it has a better account of why that thread is stuck.
   */
  stop(reason: EndReason): void {
    const { bus } = this;
    bus.subscribers.stop?.next({ type: 'stop', time: bus.now, reason });
    this.locks?.close(reason);
    this.hangs.close(reason);
    if (reason === 'until' || reason === 'default-cut')
      this.sleepingPolls?.close(this.hangs.explained);
  }

  /** Ends the streams. */
  close(reason: EndReason): void {
    const { bus } = this;
    this.stop(reason);
    if (this.figures)
      bus.subscribers.figures?.next({ type: 'figures', time: bus.now, figures: this.figures() });
    bus.subscribers.end?.next({
      type: 'end',
      time: bus.now,
      reason,
      findings: this.findings.list(),
    });
    bus.complete();
  }

  /** Starts the analyses that only a run with such an object needs. */
  private follow({ object, kind, thread }: EventOf<'create'>): void {
    const { bus, threads, holdings, findings, downProcessors } = this;
    if (thread?.deadline !== undefined) void this.activations;
    if (thread?.kind === 'idle' && !this.locks) this.followLocks();
    if (this.settings.isMeasured === false) return;
    if (kind === 'gateMutexPri')
      (this.boosts ??= new Boosts(bus, threads, holdings, findings.probes.locate)).add(object);
    if (kind !== 'shared' && kind !== 'variable') return;
    if (!this.variables) {
      const variables = (this.variables = new Variables(bus, threads, downProcessors));
      findings.explainWith((problem) => variables.explain(problem));
    }
    this.variables.add(object);
  }

  private followLocks(): void {
    const { bus, threads, findings, settings } = this;
    const locks = new Locks(bus, threads, findings.probes.locate, settings.sites === Infinity);
    findings.explainWith((problem) => locks.explain(problem));
    this.locks = locks;
  }
}
