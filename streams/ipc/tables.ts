import type { Analyses } from '../analyses/analyses.js';
import type { BootStatus } from '../boot-status.js';
import type { Bus } from '../bus.js';
import { Attachments } from './attachments.js';
import { Blocks } from './blocks.js';
import { Failures } from './failures.js';
import { Listeners } from './listeners.js';
import { Names } from './names.js';
import { SharedObjects } from './shared-objects.js';
import { Waits } from './waits.js';

/** What the events so far say of a run's IPC. */
export class IpcTables {
  readonly attachments: Attachments;
  readonly objects: SharedObjects;
  readonly names: Names;
  readonly blocks: Blocks;
  readonly waits: Waits;
  readonly failures: Failures;
  readonly listeners: Listeners;

  /** A run may first use IPC long after its processors have booted, so `bootStatusOf` tells of them. */
  constructor(
    readonly bus: Bus,
    readonly kernel: Analyses,
    readonly bootStatusOf: (processor: string) => BootStatus,
  ) {
    const { threads } = kernel;
    this.attachments = new Attachments(bus);
    this.objects = new SharedObjects(bus, threads);
    this.names = new Names(bus, threads, this.attachments);
    this.blocks = new Blocks(bus, threads, this.objects, bootStatusOf);
    this.waits = new Waits(bus, threads, this.objects);
    this.failures = new Failures(bus, threads, kernel.findings.probes.locate);
    this.listeners = new Listeners(bus, threads);
  }
}
