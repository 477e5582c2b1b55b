import { Fifo } from '../../base/fifo.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import { Tally } from '../../base/tally.js';
import { formatTime, type Time } from '../../base/time.js';
import type { Bus } from '../bus.js';
import type { Column, ThreadRecord, ThreadTable } from './threads.js';

interface Track {
  /** Of its finished activations. It is a figure, which no undo puts back. */
  readonly responses: Tally;
  /** The release of each unfinished activation. A Swi or Hwi can be posted again while it runs. */
  readonly releases: Time[];
  /** When the present activation last consumed work or got a resource, or -1. */
  finish: Time;
  /** It has work outstanding, or waits for a resource. */
  isBusy: boolean;
  /** It is a task's first activation, which counts only if it works or exits. */
  isStartUp: boolean;
  /** The object whose signal began a task's present activation. */
  source: string | undefined;
}

/**
 * Splits each thread's life into activations and measures their responses. A Swi, Hwi or Clock
 * function is activated when posted; a task, by the signal or timeout that it next waits for.
 */
export class Activations {
  private readonly tracks: Column<Track>;
  /** When each stored signal was posted: an overrunning task's next activation starts then. */
  private readonly stored: StoredMap<string, Fifo<Time>>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
  ) {
    // Whatever is older than a deadline misses it alike.
    this.stored = storedMap(bus.store, 'signals', (times, object, store) => {
      if (!store.dependencies.has(`signals of ${object}`)) return undefined;
      const longest = Math.max(-1, ...threads.all.map(({ info }) => info.deadline ?? -1));
      if (times.size === 0 || longest < 0) return undefined;
      return times.toArray().map((time) => Math.min(store.since(time), longest + 1));
    });
    this.tracks = threads.column('activations', (track, { info: { deadline } }, store) => {
      const { releases, finish, isBusy, isStartUp, source } = track;
      if (deadline === undefined || releases.length === 0) return undefined;
      const ages = releases.map((time) => Math.min(store.since(time), deadline + 1));
      return [
        ages,
        finish >= 0 && Number(finish - releases[0]! > deadline),
        isBusy,
        isStartUp,
        source,
      ];
    });
    if (bus.store) {
      // A deadline makes state of the signals that are stored already, so they are hashed again.
      bus.on('create', ({ thread }) => {
        if (thread?.deadline === undefined) return;
        for (const [object, times] of this.stored) this.stored.set(object, times);
      });
    }
    threads.on('ready', (thread, { time, due }) => {
      const track = this.of(thread);
      track.releases.push(due ?? time);
      track.isStartUp = thread.info.kind === 'task' || thread.info.kind === 'idle';
    });
    threads.on('block', (thread, { purpose, time }) => {
      if (purpose === 'resource') this.of(thread).isBusy = true;
      else this.finish(thread, time);
    });
    threads.on('wake', (thread, { time, due }, { purpose, on }) => {
      if (purpose === 'resource') this.progress(thread, time);
      else this.begin(thread, due ?? time, on);
    });
    threads.on('done', (thread, time) => {
      this.of(thread).isStartUp = false;
      this.finish(thread, time);
    });
    threads.on('lost', (thread) => {
      Object.assign(this.of(thread), { finish: -1, isBusy: false }).releases.length = 0;
    });
    bus.on('cancel', ({ thread }) => this.of(threads.get(thread)).releases.pop());
    bus.on('work', ({ thread }) => (this.of(threads.get(thread)).isBusy = true));
    bus.on('worked', ({ thread, time }) => this.progress(threads.get(thread), time));
    bus.on('signal', ({ object, count, time }) => {
      let times = this.stored.get(object);
      if (!times) this.stored.set(object, (times = new Fifo()));
      times.push(time);
      while (times.size > count) times.shift();
    });
    bus.on('consume', ({ object, thread: id, count, time }) => {
      const times = this.stored.get(object);
      const release = times?.shift() ?? time;
      if (times) while (times.size > count) times.shift();
      const thread = threads.get(id);
      if (thread.info.kind !== 'task') return;
      if (thread.info.deadline !== undefined) bus.store?.dependencies.add(`signals of ${object}`);
      const { releases, finish, source } = this.of(thread);
      // An Event tells of a message, and the task then takes that message: this is one activation.
      if (finish < 0 && source !== undefined && source !== object && release <= releases[0]!) {
        releases[0] = release;
        return;
      }
      this.finish(thread, time);
      this.begin(thread, release, object);
    });
    bus.on('delete', ({ object }) => this.stored.delete(object));
    bus.on('stop', ({ reason, time }) => {
      if (reason !== 'failed') for (const thread of threads.all) this.judgeOpen(thread, time);
    });
  }

  responsesOf(thread: ThreadRecord): Tally {
    return this.of(thread).responses;
  }

  private of(thread: ThreadRecord): Track {
    return (
      this.tracks.get(thread) ??
      this.tracks.set(thread, {
        responses: new Tally(),
        releases: [],
        finish: -1,
        isBusy: false,
        isStartUp: false,
        source: undefined,
      })
    );
  }

  private begin(thread: ThreadRecord, release: Time, source: string | undefined): void {
    const track = this.of(thread);
    track.releases.push(release);
    track.source = source;
  }

  private progress(thread: ThreadRecord, time: Time): void {
    const track = this.of(thread);
    track.finish = time;
    track.isBusy = false;
  }

  private finish(thread: ThreadRecord, now: Time): void {
    const track = this.of(thread);
    const { releases, finish, isStartUp } = track;
    const release = releases.length === 1 ? releases.pop() : releases.shift();
    track.finish = -1;
    track.isStartUp = false;
    if (release === undefined || (isStartUp && finish < 0)) return;
    const response = (finish < 0 ? now : finish) - release;
    track.responses.add(response, release);
    if (response > (thread.info.deadline ?? Infinity)) {
      this.reportMiss(thread, release, response, `took ${formatTime(response)}`);
    }
  }

  private judgeOpen(thread: ThreadRecord, now: Time): void {
    const { releases, finish, isBusy, isStartUp } = this.of(thread);
    const [release] = releases;
    if (release === undefined || thread.priority < 0) return;
    const isUnfinished = isBusy || (finish < 0 && !isStartUp);
    const age = (isUnfinished ? now : finish) - release;
    if (age > (thread.info.deadline ?? Infinity)) {
      this.reportMiss(thread, release, age, `was still unfinished after ${formatTime(age)}`);
    }
  }

  private reportMiss(thread: ThreadRecord, release: Time, length: Time, how: string): void {
    const { id, info } = thread;
    const canRise = info.kind !== 'clock' && this.threads.rivalsOf(thread).length > 0;
    this.bus.report({
      kind: 'missed-deadline',
      time: release + info.deadline!,
      length,
      threads: [id],
      objects: [],
      message: `${id} has a deadline of ${formatTime(info.deadline!)}, but its activation at ${formatTime(release)} ${how}.`,
      cure: `Shorten its work, ${canRise ? 'raise its priority, ' : ''}or shorten whatever blocks or preempts it.`,
    });
  }
}
