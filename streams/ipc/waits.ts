import type { ThreadRecord, ThreadTable } from '../analyses/threads.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { Time } from '../../base/time.js';
import type { SharedObjects } from './shared-objects.js';

/** What a thread was refused, or spins or blocks for. */
export interface Wait {
  /** The latest refusal. */
  cause: EventOf<'ipcWait' | 'heapRefuse' | 'nameMiss'>;
  readonly since: Time;
  /** How often it was refused since anything happened that could change the answer. */
  rounds: number;
  /** The longest time between two refusals. */
  gap: Time;
  /** Between refusals it has worked or been signalled, so it may have more to do than retry. */
  isBusy: boolean;
}

/** So many refusals in a row make a retry loop, of a thread that only sleeps and of any other. */
const RETRIES = 2;
export const MANY_RETRIES = 100;

/** Keeps what each thread is waiting for, in the library or in a retry loop of its own. */
export class Waits {
  private readonly byThread: StoredMap<string, Map<string, Wait>>;

  constructor(
    private readonly bus: Bus,
    threads: ThreadTable,
    objects: SharedObjects,
  ) {
    // A thread's present wait is in its own state. Its past refusals decide only what is said at a cut.
    this.byThread = storedMap(bus.store, 'refusals', (waits, _, { dependencies }) => {
      if (!dependencies.has('clock')) return undefined;
      return [...waits]
        .map(([key, { cause, rounds, isBusy }]) => [
          key,
          'need' in cause && [cause.need, cause.remote],
          Math.min(rounds, RETRIES),
          isBusy,
        ])
        .sort();
    });
    const { byThread } = this;
    bus.on('ipcWait', (event) => this.add(event, event.object));
    bus.on('nameMiss', (event) => this.add(event, `${event.object}\n${event.name}`));
    bus.on('heapRefuse', (event) => {
      if (event.error === 'E_memory' || event.error === 'E_noBlocksLeft') {
        this.add(event, event.object);
      }
    });

    bus.on('ipcAttach', ({ thread }) => byThread.delete(thread));
    bus.on('ipcDetach', ({ thread }) => byThread.delete(thread));
    bus.on('nameHit', ({ thread }) => byThread.delete(thread));
    bus.on('heapAlloc', ({ thread }) => byThread.size > 0 && byThread.delete(thread));
    bus.on('messageGet', ({ thread }) => byThread.size > 0 && byThread.delete(thread));
    threads.on('done', ({ id }) => byThread.size > 0 && byThread.delete(id));
    threads.on('lost', ({ id }) => byThread.delete(id));

    bus.on('ipcMark', ({ processor, remote }) => {
      const isOfPair = (cause: Wait['cause']): boolean =>
        cause.type === 'ipcWait' &&
        cause.remote === processor &&
        threads.get(cause.thread).processor.id === remote;
      this.renew(isOfPair);
    });
    bus.on('ipcStart', () => this.renew(({ type }) => type === 'ipcWait'));
    bus.on('ipcGrant', () => this.renew(({ type }) => type === 'ipcWait'));
    bus.on('ipcAttach', () => this.renew((cause) => !('need' in cause) || cause.need === 'owner'));
    bus.on('nameAdd', () => this.renew(({ type }) => type === 'nameMiss'));
    bus.on('heapFree', ({ object }) => {
      if (byThread.size === 0) return;
      const heap = objects.get(object);
      this.renew((cause) => cause.type === 'heapRefuse' && objects.get(cause.object) === heap);
    });

    bus.on('work', ({ thread }) => byThread.size > 0 && this.markBusy(thread));
    threads.on('wake', ({ id }, { timedOut }, { purpose }) => {
      if (byThread.size > 0 && !timedOut && purpose === 'signal') this.markBusy(id);
    });
  }

  get isEmpty(): boolean {
    return this.byThread.size === 0;
  }

  /** What the thread spins or blocks for inside the library, if it does. */
  inside({ id, spin, wait }: ThreadRecord): Wait | undefined {
    const isEndless = wait !== undefined && wait.timeout === undefined;
    const on = spin && !spin.isPoll ? spin.on : isEndless ? wait.on : undefined;
    return on === undefined ? undefined : this.byThread.get(id)?.get(on);
  }

  /** All that the thread is waiting for. Empty if it is not, or may get further at its next try. */
  of(thread: ThreadRecord, isFinished: boolean): Wait[] {
    const inside = this.inside(thread);
    const { id, spin, wait, processor } = thread;
    if (inside)
      return isFinished || inside.rounds > 0 || processor.running === thread ? [inside] : [];
    if (wait && wait.timeout === undefined) return [];
    const current = [...(this.byThread.get(id)?.values() ?? [])].filter(
      ({ cause, gap }) =>
        isRetried(cause) &&
        (spin ? cause.time >= spin.time : this.bus.now - cause.time <= 2 * gap && !isFinished),
    );
    const isLoop = ({ rounds, isBusy }: Wait): boolean =>
      spin ? rounds > 0 || isFinished : rounds >= (isBusy ? MANY_RETRIES : RETRIES);
    return current.every(isLoop) ? current : [];
  }

  private add(cause: Wait['cause'], key: string): void {
    const { thread, time } = cause;
    let waits = this.byThread.get(thread);
    if (!waits) this.byThread.set(thread, (waits = new Map()));
    const wait = waits.get(key);
    if (!wait || !isRetried(cause)) {
      if (waits.size === MANY_RETRIES) waits.clear();
      return void waits.set(key, { cause, since: time, rounds: 1, gap: 0, isBusy: false });
    }
    wait.gap = Math.max(wait.gap, time - wait.cause.time);
    wait.cause = cause;
    wait.rounds++;
  }

  /** Something has happened after which the next try may get another answer. */
  private renew(isAffected: (cause: Wait['cause']) => boolean): void {
    for (const waits of this.byThread.values()) {
      for (const wait of waits.values()) if (isAffected(wait.cause)) wait.rounds = 0;
    }
  }

  private markBusy(thread: string): void {
    for (const wait of this.byThread.get(thread)?.values() ?? []) wait.isBusy = true;
  }
}

/** Whether the call returns a refusal, as opposed to waiting inside the library. */
function isRetried(cause: Wait['cause']): boolean {
  return (
    cause.type !== 'ipcWait' || !['join', 'gate', 'sync', 'slot', 'reply'].includes(cause.need)
  );
}
