import type { BlockedTime, ProcessorStatistics, ThreadStatistics } from '../measured.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { Overhead } from '../kernel-events.js';
import type { Time } from '../../base/time.js';
import type { Activations } from './activations.js';
import type { Holdings } from './holdings.js';
import type { ProcessorRecord, ThreadRecord, ThreadTable } from './threads.js';

type Tally = { -readonly [Key in keyof BlockedTime]: BlockedTime[Key] };

/** One thread's waits: in the order in which they first came, and by object and waker. */
interface Waits {
  readonly all: Tally[];
  readonly byObject: Map<string, Map<string | undefined, Tally>>;
}

/** Adds up CPU time and blocked time for each thread. */
export class Statistics {
  private readonly cpu: Time[] = [];
  private readonly blocked: Waits[] = [];
  private readonly kernelTimes = new Map<ProcessorRecord, Record<Overhead, Time>>();
  /** The time that has passed, and how much of it each processor has been charged. */
  private elapsed: Time = 0;
  private readonly charged: Time[] = [];

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly activations: Activations,
    holdings: Holdings,
  ) {
    bus.on('advance', ({ from, time }) => (this.elapsed += time - from));
    threads.on('switch', (processor) => this.charge(processor));
    bus.on('overhead', ({ processor: id, kind }) => {
      const processor = threads.processors.find((each) => each.id === id)!;
      this.charge(processor);
      processor.overhead = kind;
    });
    const holderOf = ({ on }: EventOf<'block'>): string | undefined => holdings.holdersOf(on)[0];
    threads.on('waited', (thread, { by, timedOut }, wait) => {
      this.tally(thread, wait, timedOut ? holderOf(wait) : by);
    });
    const closeWait = (thread: ThreadRecord): void => {
      const { wait } = thread;
      if (wait && bus.now > wait.time) this.tally(thread, wait, holderOf(wait));
    };
    threads.on('lost', closeWait);
    bus.on('stop', () => threads.all.forEach(closeWait));
  }

  /** The model's own threads, and those of the library that took time. */
  ofThreads(): ThreadStatistics[] {
    this.chargeAll();
    return this.threads.all
      .filter(({ info, index }) => !info.internal || this.cpu[index])
      .map((thread) => {
        const { count, spread } = this.activations.responsesOf(thread);
        const cpuTime = this.cpu[thread.index] ?? 0;
        return {
          thread: thread.id,
          processor: thread.processor.id,
          kind: thread.info.kind,
          priority: thread.info.priority,
          cpuTime,
          cpuShare: this.shareOf(cpuTime),
          activations: count,
          response: spread,
          blocked: [...(this.blocked[thread.index]?.all ?? [])].sort((a, b) => b.time - a.time),
        };
      });
  }

  ofProcessors(): ProcessorStatistics[] {
    this.chargeAll();
    const busy = new Map(this.threads.processors.map((processor) => [processor, 0]));
    for (const { processor, info, index } of this.threads.all) {
      if (info.kind !== 'idle') busy.set(processor, busy.get(processor)! + (this.cpu[index] ?? 0));
    }
    return [...busy].map(([processor, time]) => {
      const kernelTime = { ...this.kernelTimeOf(processor) };
      const kernel = Object.values(kernelTime).reduce((sum, each) => sum + each);
      const [load, kernelLoad] = [this.shareOf(time + kernel), this.shareOf(kernel)];
      return { processor: processor.id, load, kernelLoad, kernelTime };
    });
  }

  private chargeAll(): void {
    for (const processor of this.threads.processors) this.charge(processor);
  }

  /** Gives a processor's time since its last charge to what it is doing, before that changes. */
  private charge(processor: ProcessorRecord): void {
    const { running, overhead, index } = processor;
    const time = this.elapsed - (this.charged[index] ?? 0);
    this.charged[index] = this.elapsed;
    if (overhead) this.kernelTimeOf(processor)[overhead] += time;
    else if (running) this.cpu[running.index] = (this.cpu[running.index] ?? 0) + time;
  }

  private kernelTimeOf(processor: ProcessorRecord): Record<Overhead, Time> {
    let times = this.kernelTimes.get(processor);
    if (!times) {
      times = { hwiDispatch: 0, swiDispatch: 0, taskSwitch: 0, tick: 0 };
      this.kernelTimes.set(processor, times);
    }
    return times;
  }

  private shareOf(time: Time): number {
    return time === 0 ? 0 : time / this.bus.now;
  }

  private tally({ index }: ThreadRecord, wait: EventOf<'block'>, by: string | undefined): void {
    const { on, purpose } = wait;
    if (on === undefined || purpose === 'sleep') return;
    const { all, byObject } = (this.blocked[index] ??= { all: [], byObject: new Map() } as Waits);
    let byWaker = byObject.get(on);
    if (!byWaker) byObject.set(on, (byWaker = new Map()));
    let tally = byWaker.get(by);
    if (!tally) {
      byWaker.set(by, (tally = { on, by: by ?? null, purpose, time: 0 }));
      all.push(tally);
    }
    tally.time += this.bus.now - wait.time;
  }
}
