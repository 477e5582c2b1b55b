import { ModelError } from '../../base/errors.js';
import type { SystemEvent } from '../../streams/events.js';
import type { Finding } from '../../streams/finding.js';
import type { EndReason } from '../../streams/kernel-events.js';
import type { RunResult } from '../../streams/result.js';
import { formatTime, MILLISECOND, SECOND, type Time } from '../../base/time.js';
import { clockFrom, startTimer } from '../live/real-time.js';
import { Arena } from './arena.js';
import { Doorbells } from './doorbells.js';
import { repairAfterDeath } from './recovery.js';
import type { Merger } from './merger.js';
import type { Command, Report, StreamName, WorkerSettings } from './protocol.js';
import { unreadBatches } from './recorder.js';
import { combine, type WorkerOutcome } from './results.js';
import type { DryBuild } from './dry-build.js';
import type { AnyWorker, WorkerListener } from './watch-worker.js';

/** How long a worker may take to load, and to stop when it is told to. */
const TO_LOAD: Time = 60 * SECOND;
const TO_STOP: Time = 3 * SECOND;

/** A processor, and what is known of its worker. */
interface Supervised extends WorkerOutcome {
  readonly index: number;
  readonly findings: Finding[];
  worker?: AnyWorker;
  isBuilt?: boolean;
  isGone?: boolean;
  /** Why it was terminated, completing "The worker …". */
  killReason?: string | undefined;
  result?: RunResult;
}

/** The main thread's part in a run: it starts the workers, hears of their deaths, and ends them. */
export class Supervisor {
  readonly result: Promise<RunResult>;
  private readonly arena: Arena;
  private readonly doorbells: Doorbells;
  private readonly processors: readonly Supervised[];
  private readClock: (() => Time) | undefined = undefined;
  private reason: EndReason | undefined = undefined;
  private failure: { readonly error: unknown } | undefined = undefined;
  private readonly recorded = new Set<StreamName>();
  private cancelTimer: () => void = () => {};
  private onAllGone!: () => void;

  constructor(
    private readonly built: DryBuild,
    private readonly settings: Omit<WorkerSettings, 'self'>,
    private readonly merger: Merger,
  ) {
    this.arena = new Arena(settings.buffer);
    this.doorbells = new Doorbells(this.arena, settings.processors);
    const { cores, bus } = built.execution.runtime;
    this.processors = cores.map(({ id, index }) => ({ index, name: id, findings: [] }));
    // The dry build applies the model's rules to each death.
    bus.on('finding', ({ finding }) => finding.kind === 'worker-died' && this.publish(finding));
    this.result = new Promise<void>((resolve) => (this.onAllGone = resolve)).then(() => this.end());
  }

  /** `prepare` gives what starts each processor's worker. */
  async launch(
    prepare: () => Promise<(name: string, to: WorkerListener) => AnyWorker>,
  ): Promise<void> {
    this.after(TO_LOAD, () => this.giveUpLoading());
    try {
      const open = await prepare();
      for (const processor of this.reason ? [] : this.processors) {
        processor.worker = open(processor.name, {
          onReport: (report) => this.guarded(() => this.onReport(processor, report)),
          onGone: (cause) =>
            this.guarded(() => this.onGone(processor, processor.killReason ?? cause)),
        });
      }
    } catch (error) {
      this.fail(error);
    }
    this.endIfAllGone();
  }

  record(stream: StreamName, isOn: boolean): void {
    this.recorded[isOn ? 'add' : 'delete'](stream);
    if (this.readClock) this.tellAll({ procsync: 'record', streams: [...this.recorded] });
  }

  stop(reason: EndReason = 'until'): void {
    if (this.reason) return;
    this.reason = reason;
    if (!this.readClock) return this.terminateAll(undefined);
    this.tellAll({ procsync: 'stop', reason });
    const killReason = `did not stop within ${formatTime(TO_STOP)}, as happens when a thread never yields, and was killed`;
    this.after(TO_STOP, () => this.terminateAll(killReason));
  }

  /** One that has not started yet is killed as the run starts. */
  kill(index: number): void {
    const processor = this.processors[index]!;
    processor.killReason ??= 'was killed';
    if (this.readClock) processor.worker!.terminate();
  }

  private onReport(processor: Supervised, report: Report): void {
    if (processor.isGone) return;
    switch (report.procsync) {
      case 'hello':
        return processor.worker!.postMessage({
          procsync: 'build',
          settings: { ...this.settings, self: processor.index },
        });
      case 'built':
        this.compare(processor, report.objects);
        processor.isBuilt = true;
        if (!this.reason && this.processors.every(({ isBuilt }) => isBuilt)) this.start();
        return;
      case 'error':
        throw new ModelError(
          `The worker of ${processor.name} failed. ${report.problem}`,
          report.cure,
        );
      case 'finding':
        processor.findings.push(report.finding);
        return this.publish(report.finding);
      case 'steps': {
        const unread = unreadBatches(this.arena, this.processors.length);
        this.merger.add(processor.index, report.steps, report.next);
        Atomics.sub(unread, processor.index, 1);
        return void Atomics.notify(unread, processor.index);
      }
      case 'spent':
        return this.stop('finished');
      case 'result':
        processor.result = report.result;
        if (!report.hasCrashed) this.stop(report.result.end);
        if (report.result.end === 'failed') this.reason = 'failed';
        return void processor.worker!.terminate();
    }
  }

  private start(): void {
    const origin = performance.timeOrigin + performance.now();
    const { until } = this.settings;
    this.readClock = clockFrom(origin);
    this.after(until, () => this.stop());
    this.tellAll({ procsync: 'record', streams: [...this.recorded] });
    this.tellAll({ procsync: 'start', origin });
    for (const { killReason, worker } of this.processors) if (killReason) worker!.terminate();
  }

  private onGone(processor: Supervised, cause: string): void {
    if (processor.isGone) return;
    processor.isGone = true;
    if (this.readClock && !this.failure) this.handleDeath(processor, cause);
    else if (!this.reason) {
      throw new ModelError(
        `The worker of ${processor.name} ${cause} before the run began.`,
        'Its script must load, and call serveSystem(system).',
      );
    }
    this.endIfAllGone();
  }

  private handleDeath({ index, name, result }: Supervised, cause: string): void {
    const { bus } = this.built.execution.runtime;
    const time = this.readClock!();
    const halt: SystemEvent = { type: 'halt', time: 0, processor: name, reason: 'crash' };
    this.merger.close(index, result ? [] : [halt]);
    const death = { kind: 'worker-died', time, threads: [], objects: [name] } as const;
    if (!result) {
      bus.report({
        ...death,
        message: `The worker of ${name} ${cause}.`,
        cure: "Remove the cause. If the others are meant to carry on, reclaim its blocks in onDeath, and allow 'worker-died'.",
      });
    }
    if (this.reason) return;
    const isRunning = (id: number): boolean => !this.processors[id]!.isGone;
    repairAfterDeath(this.arena, this.doorbells, index, isRunning).then(
      (isWhole) => {
        if (isWhole) return;
        bus.report({
          ...death,
          id: 'E_torn',
          isFatal: true,
          message: `${name} died within a heap call that was too long to be undone.`,
          cure: 'Keep a heap to fewer than 10,000 blocks if reclaim or restore may be interrupted.',
        });
        this.stop('failed');
      },
      (error: unknown) => this.fail(error),
    );
  }

  private publish(finding: Finding): void {
    this.merger.publish({ type: 'finding', time: this.merger.now, finding });
  }

  private compare({ name }: Supervised, objects: readonly string[]): void {
    const ours = this.built.objects.map(({ object }) => object);
    const at = [...ours, undefined].findIndex((id, i) => id !== objects[i]);
    if (at < 0) return;
    throw new ModelError(
      `The worker of ${name} built another system: it declares ${objects[at] ?? 'nothing more'} where this one declares ${ours[at] ?? 'nothing more'}.`,
      'Give serveSystem and runWorkers the same system, and let its builder declare the same on every thread.',
    );
  }

  private giveUpLoading(): void {
    const { name } = this.processors.find(({ isBuilt }) => !isBuilt)!;
    const problem = `The worker of ${name} has not answered in ${formatTime(TO_LOAD)}.`;
    this.fail(new ModelError(problem, 'Its script must call serveSystem(system).'));
  }

  private guarded(job: () => void): void {
    try {
      job();
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.reason = 'failed';
    this.terminateAll(undefined);
    this.endIfAllGone();
  }

  private tellAll(command: Command): void {
    for (const { worker, isGone, result } of this.processors)
      if (!isGone && !result) worker!.postMessage(command);
  }

  private terminateAll(killReason: string | undefined): void {
    this.cancelTimer();
    for (const processor of this.processors) {
      processor.killReason ??= killReason;
      if (!processor.isGone) processor.worker?.terminate();
    }
  }

  private after(length: Time, job: () => void): void {
    this.cancelTimer();
    if (length !== Infinity) this.cancelTimer = startTimer(length / MILLISECOND, job);
  }

  private endIfAllGone(): void {
    if (this.processors.every(({ worker, isGone }) => isGone || !worker)) this.onAllGone();
  }

  private end(): RunResult {
    const { merger, failure, reason = 'finished' } = this;
    const { execution } = this.built;
    this.reason = reason;
    this.cancelTimer();
    try {
      if (failure) throw failure.error;
      const own = { ...execution.resultOf(reason, this.settings.seed), time: merger.now };
      const result = combine(own, this.processors);
      const { time, findings } = result;
      merger.publish({ type: 'stop', time, reason });
      merger.publish({ type: 'end', time, reason, findings });
      return result;
    } finally {
      merger.bus.complete();
      merger.messages$.complete();
      execution.runtime.close('failed');
    }
  }
}
