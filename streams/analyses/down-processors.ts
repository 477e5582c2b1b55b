import { storedMap, storedSet, type StoredMap, type StoredSet } from '../../base/stored-map.js';
import { formatTime } from '../../base/time.js';
import type { BootStatus } from '../boot-status.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { Cause } from './causes.js';
import type { ThreadTable } from './threads.js';

/** The processors that are down, and why. */
export class DownProcessors {
  private readonly halts: StoredMap<string, EventOf<'halt'>>;
  /** Those that were up, and whose threads had all ended when they halted. */
  private readonly ended: StoredSet<string>;

  constructor(
    bus: Bus,
    private readonly threads: ThreadTable,
    readonly bootStatusOf: (processor: string) => BootStatus,
  ) {
    this.halts = storedMap(bus.store);
    this.ended = storedSet(bus.store);
    bus.on('boot', ({ processor }) => this.ended.add(processor));
    bus.on('halt', (event) => this.halts.set(event.processor, event));
    threads.on('lost', ({ info, isRunnable, wait, processor }) => {
      const canEnd = info.kind === 'task' || info.kind === 'main';
      if (!info.internal && (isRunnable || wait || !canEnd)) this.ended.delete(processor.id);
    });
  }

  /** Those that are down, and have code that would run if they were up. */
  list(): string[] {
    const { all, processors } = this.threads;
    return processors.flatMap((processor) => {
      const status = this.bootStatusOf(processor.id);
      if (status === 'on' || (status === 'crashed' && this.ended.has(processor.id))) return [];
      const hasCode = all.some((thread) => thread.processor === processor && !thread.info.internal);
      return hasCode ? [processor.id] : [];
    });
  }

  /** A sentence on why the processor is down, if it is. */
  explanationOf(id: string): string | undefined {
    const halt = this.halts.get(id);
    const when = halt ? ` at ${formatTime(halt.time)}` : '';
    switch (this.bootStatusOf(id)) {
      case 'never':
        return `${id} never boots.`;
      case 'held':
        return `${id} is held in reset, and nobody has released it.`;
      case 'late':
        return halt ? `${id} was reset${when}, and is not up yet.` : `${id} has not booted yet.`;
      case 'crashed':
        return `${id} ${halt?.reason === 'exit' ? 'exited' : 'crashed'}${when}.`;
      default:
        return undefined;
    }
  }

  /** What to do about a wait for a processor that is down. */
  cureFor(id: string): string {
    const status = this.bootStatusOf(id);
    if (status === 'late') return `boot ${id} sooner, or allow it more time`;
    const first = status === 'held' ? `release ${id} first` : `see that ${id} is up`;
    return `${first}, or have the waiter give up and do without it`;
  }

  /** `action` completes "If dsp is the one to …". `evidence` is a sentence that shows it to be. */
  blame(id: string, action: string, evidence?: string): Cause {
    const cure = this.cureFor(id);
    return {
      words: `${this.explanationOf(id)!} ${evidence ?? `It may be the one to ${action}.`}`,
      cure: `${evidence ? `For ${id} to` : `If ${id} is the one to`} ${action}, ${cure}.`,
      isCertain: evidence !== undefined,
    };
  }
}
