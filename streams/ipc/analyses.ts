import type { Analyses } from '../analyses/analyses.js';
import type { Outlook } from '../analyses/findings.js';
import type { Bus } from '../bus.js';
import { Attachments } from './attachments.js';
import { Blocks } from './blocks.js';
import { explain, reportIgnoredStatuses } from './causes.js';
import { Failures } from './failures.js';
import { Listeners } from './listeners.js';
import { Names } from './names.js';
import { SharedObjects } from './shared-objects.js';
import { WaitGraph } from './wait-graph.js';
import { Waits } from './waits.js';

export type { Outlook };

/** The subscribers that a run gains when it first uses IPC. */
export class IpcAnalyses {
  readonly attachments: Attachments;
  readonly objects: SharedObjects;
  readonly names: Names;
  readonly blocks: Blocks;
  readonly waits: Waits;
  readonly failures: Failures;
  readonly listeners: Listeners;

  /** A run may first use IPC long after its processors have booted, so `outlookOf` tells of them. */
  constructor(
    readonly bus: Bus,
    readonly kernel: Analyses,
    readonly outlookOf: (processor: string) => Outlook,
  ) {
    const { threads } = kernel;
    this.attachments = new Attachments(bus);
    this.objects = new SharedObjects(bus, threads);
    this.names = new Names(bus, threads, this.attachments);
    this.blocks = new Blocks(bus, threads, this.objects, outlookOf);
    this.waits = new Waits(bus, threads, this.objects);
    this.failures = new Failures(bus, threads, kernel.findings.probes.locate);
    this.listeners = new Listeners(bus, threads);
    kernel.findings.explainWith((problem) => explain(this, problem));
    const graph = new WaitGraph(this);
    bus.on('stop', ({ reason }) => {
      if (reason === 'failed') return;
      graph.close(reason === 'finished');
      this.names.close(kernel.hangs.explained);
      this.blocks.close(reason === 'finished', kernel.hangs.explained);
      if (reason !== 'finished') reportIgnoredStatuses(this);
    });
  }
}
