import type { Bus } from '../bus.js';
import type { FindingRules } from '../finding.js';
import type { EndReason } from '../kernel-events.js';
import type { Time } from '../time.js';
import { Activations } from './activations.js';
import { Findings, type Probes } from './findings.js';
import { Hangs } from './hangs.js';
import { Holdings } from './holdings.js';
import { Inversions } from './inversions.js';
import { SleepingPolls } from './sleeping-polls.js';
import { Starvation } from './starvation.js';
import { Statistics } from './statistics.js';
import { ThreadTable } from './threads.js';

export interface AnalysisSettings {
  readonly findings: FindingRules;
  readonly starvation: Time;
  /** False if nobody will read its statistics. */
  readonly isMeasured?: boolean | undefined;
}

/** The subscribers that every run has. A library that brings its own builds on these. */
export class Analyses {
  readonly threads: ThreadTable;
  readonly findings: Findings;
  readonly holdings: Holdings;
  readonly hangs: Hangs;
  /** None in an execution that is run only for its findings. */
  readonly statistics: Statistics | undefined;
  private sleepingPolls: SleepingPolls | undefined = undefined;
  private tracked: Activations | undefined = undefined;

  constructor(
    private readonly bus: Bus,
    settings: AnalysisSettings,
    probes: Probes,
  ) {
    const threads = (this.threads = new ThreadTable(bus));
    const findings = (this.findings = new Findings(bus, settings.findings, probes));
    const holdings = (this.holdings = new Holdings(bus, threads));
    this.hangs = new Hangs(bus, threads, holdings, findings);
    bus.on('create', ({ thread }) => thread?.deadline !== undefined && this.activations);
    this.statistics =
      settings.isMeasured === false
        ? undefined
        : new Statistics(bus, threads, this.activations, holdings);
    // What measures lengths of time begins when time first passes. Many of a search's runs have none.
    bus.on('advance', ({ from }) => {
      if (this.sleepingPolls) return;
      this.sleepingPolls = new SleepingPolls(bus, threads);
      new Inversions(bus, threads, holdings, findings);
      new Starvation(bus, threads, settings.starvation, from);
    });
  }

  /** They are tracked from when statistics or a deadline first need them. */
  get activations(): Activations {
    return (this.tracked ??= new Activations(this.bus, this.threads));
  }

  /**
   * Ends the streams. A library's analysis hears `stop` first, and can add a thread to
   * `hangs.explained` when it has a better account of why that thread is stuck.
   */
  close(reason: EndReason): void {
    const { bus } = this;
    bus.hears.stop?.next({ type: 'stop', time: bus.now, reason });
    this.hangs.close(reason);
    if (reason === 'until' || reason === 'default-cut')
      this.sleepingPolls?.close(this.hangs.explained);
    bus.hears.end?.next({ type: 'end', time: bus.now, reason, findings: this.findings.list() });
    bus.complete();
  }
}
