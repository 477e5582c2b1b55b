import { ModelError } from '../../base/errors.js';
import type { SystemEvent } from '../../streams/events.js';
import type { Finding, Problem } from '../../streams/finding.js';
import type { EndReason } from '../../streams/kernel-events.js';
import type { RunResult } from '../../streams/result.js';
import { formatTime, MILLISECOND, SECOND, type Time } from '../../base/time.js';
import { clockFrom, startTimer } from '../live/real-time.js';
import { Arena } from './arena.js';
import { Doorbells } from './doorbells.js';
import { settleEstate } from './estate.js';
import type { Merger } from './merger.js';
import type { Order, Report, Role } from './protocol.js';
import { unreadBatches } from './recorder.js';
import { combine, type Share } from './results.js';
import type { Survey } from './survey.js';
import type { Host, HostListener } from './threads.js';

/** How long a worker may take to load, and to stop when it is told to. */
const TO_LOAD: Time = 60 * SECOND;
const TO_STOP: Time = 3 * SECOND;

/** One processor's worker. */
interface Seat extends Share {
  readonly index: number;
  readonly name: string;
  host: Host | undefined;
  isBuilt: boolean;
  isGone: boolean;
  /** Why it was terminated, completing "The worker …". */
  fate: string | undefined;
  readonly findings: Finding[];
  result: RunResult | undefined;
}

/** The main thread's part in a run: it starts the workers, hears of their deaths, and ends them. */
export class Supervisor {
  readonly result: Promise<RunResult>;
  private readonly arena: Arena;
  private readonly doorbells: Doorbells;
  private readonly seats: readonly Seat[];
  private readClock: (() => Time) | undefined = undefined;
  private reason: EndReason | undefined = undefined;
  private failure: { readonly error: unknown } | undefined = undefined;
  private isRecording = false;
  private cancelTimer: () => void = () => {};
  private onAllGone!: () => void;

  constructor(
    private readonly survey: Survey,
    private readonly role: Omit<Role, 'self'>,
    private readonly merger: Merger,
  ) {
    this.arena = new Arena(role.buffer);
    this.doorbells = new Doorbells(this.arena, role.processors);
    this.seats = survey.execution.runtime.cores.map(({ id: name, index }) => {
      const unstarted = { host: undefined, isBuilt: false, isGone: false, fate: undefined };
      return { ...unstarted, index, name, findings: [], result: undefined };
    });
    this.result = new Promise<void>((resolve) => (this.onAllGone = resolve)).then(() => this.end());
  }

  /** `prepare` gives what starts each processor's host. */
  async launch(prepare: () => Promise<(name: string, to: HostListener) => Host>): Promise<void> {
    this.after(TO_LOAD, () => this.giveUpLoading());
    try {
      const open = await prepare();
      for (const seat of this.reason ? [] : this.seats) {
        seat.host = open(seat.name, {
          onReport: (report) => this.guarded(() => this.hear(seat, report)),
          onGone: (cause) => this.guarded(() => this.lose(seat, seat.fate ?? cause)),
        });
      }
    } catch (error) {
      this.fail(error);
    }
    this.endIfAllGone();
  }

  record(isOn: boolean): void {
    this.isRecording = isOn;
    if (this.readClock) this.tellAll({ procsync: 'record', isOn });
  }

  stop(reason: EndReason = 'until'): void {
    if (this.reason) return;
    this.reason = reason;
    if (!this.readClock) return this.terminateAll(undefined);
    this.tellAll({ procsync: 'stop', reason });
    const fate = `did not stop within ${formatTime(TO_STOP)}, as happens when a thread never yields, and was killed`;
    this.after(TO_STOP, () => this.terminateAll(fate));
  }

  /** One that has not started yet is killed as the run starts. */
  kill(processor: number): void {
    const seat = this.seats[processor]!;
    seat.fate ??= 'was killed';
    if (this.readClock) seat.host!.terminate();
  }

  private hear(seat: Seat, report: Report): void {
    if (seat.isGone) return;
    switch (report.procsync) {
      case 'hello':
        return seat.host!.post({ procsync: 'build', role: { ...this.role, self: seat.index } });
      case 'built':
        this.compare(seat, report.objects);
        seat.isBuilt = true;
        if (!this.reason && this.seats.every(({ isBuilt }) => isBuilt)) this.start();
        return;
      case 'error':
        throw new ModelError(`The worker of ${seat.name} failed. ${report.problem}`, report.cure);
      case 'finding':
        seat.findings.push(report.finding);
        return this.merger.publish({
          type: 'finding',
          time: this.merger.now,
          finding: report.finding,
        });
      case 'turns': {
        const unread = unreadBatches(this.arena, this.seats.length);
        this.merger.add(seat.index, report.turns, report.next);
        Atomics.sub(unread, seat.index, 1);
        return void Atomics.notify(unread, seat.index);
      }
      case 'spent':
        return this.stop('finished');
      case 'result':
        seat.result = report.result;
        if (!report.hasCrashed) this.stop(report.result.end);
        if (report.result.end === 'failed') this.reason = 'failed';
        return seat.host!.terminate();
    }
  }

  private start(): void {
    const origin = performance.timeOrigin + performance.now();
    const { until } = this.role;
    this.readClock = clockFrom(origin);
    this.after(until, () => this.stop());
    if (this.isRecording) this.record(true);
    this.tellAll({ procsync: 'start', origin });
    for (const { fate, host } of this.seats) if (fate) host!.terminate();
  }

  private lose(seat: Seat, cause: string): void {
    if (seat.isGone) return;
    seat.isGone = true;
    if (this.readClock && !this.failure) this.bury(seat, cause);
    else if (!this.reason) {
      throw new ModelError(
        `The worker of ${seat.name} ${cause} before the run began.`,
        'Its script must load, and call serveSystem(system).',
      );
    }
    this.endIfAllGone();
  }

  private bury({ index, name, result }: Seat, cause: string): void {
    const time = this.readClock!();
    const halt: SystemEvent = { type: 'halt', time: 0, processor: name, reason: 'crash' };
    this.merger.close(index, result ? [] : [halt]);
    const death = { kind: 'worker-died', time, threads: [], objects: [name] } as const;
    if (!result) {
      this.report({
        ...death,
        message: `The worker of ${name} ${cause}.`,
        cure: "Remove the cause. If the others are meant to carry on, reclaim its blocks in onDeath, and allow 'worker-died'.",
      });
    }
    if (this.reason) return;
    const isRunning = (processor: number): boolean => !this.seats[processor]!.isGone;
    settleEstate(this.arena, this.doorbells, index, isRunning).then(
      (isWhole) => {
        if (isWhole) return;
        this.report({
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

  /** The survey applies the model's rules for findings. */
  private report(problem: Problem): void {
    const { bus, analyses } = this.survey.execution.runtime;
    const keyOf = ({ objects, id }: Finding): string => `${objects.join()} ${id}`;
    const known = new Set(analyses.findings.list().map(keyOf));
    bus.report(problem);
    const finding = analyses.findings.list().find((each) => !known.has(keyOf(each)));
    if (finding) this.merger.publish({ type: 'finding', time: this.merger.now, finding });
  }

  private compare({ name }: Seat, objects: readonly string[]): void {
    const ours = this.survey.declarations.flatMap((e) => (e.type === 'create' ? [e.object] : []));
    const at = [...ours, undefined].findIndex((id, i) => id !== objects[i]);
    if (at < 0) return;
    throw new ModelError(
      `The worker of ${name} built another system: it declares ${objects[at] ?? 'nothing more'} where this one declares ${ours[at] ?? 'nothing more'}.`,
      'Give serveSystem and runWorkers the same system, and let its builder declare the same on every thread.',
    );
  }

  private giveUpLoading(): void {
    const { name } = this.seats.find(({ isBuilt }) => !isBuilt)!;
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

  private tellAll(order: Order): void {
    for (const { host, isGone, result } of this.seats) if (!isGone && !result) host!.post(order);
  }

  private terminateAll(fate: string | undefined): void {
    this.cancelTimer();
    for (const seat of this.seats) {
      seat.fate ??= fate;
      if (!seat.isGone) seat.host?.terminate();
    }
  }

  private after(length: Time, job: () => void): void {
    this.cancelTimer();
    if (length !== Infinity) this.cancelTimer = startTimer(length / MILLISECOND, job);
  }

  private endIfAllGone(): void {
    if (this.seats.every(({ host, isGone }) => isGone || !host)) this.onAllGone();
  }

  private end(): RunResult {
    const { merger, failure, reason = 'finished' } = this;
    const { execution } = this.survey;
    this.reason = reason;
    this.cancelTimer();
    try {
      if (failure) throw failure.error;
      const own = { ...execution.resultOf(reason, this.role.seed), time: merger.now };
      const result = combine(own, this.seats);
      const { time, findings } = result;
      merger.publish({ type: 'stop', time, reason });
      merger.publish({ type: 'end', time, reason, findings });
      return result;
    } finally {
      merger.bus.complete();
      execution.runtime.close('failed');
    }
  }
}
