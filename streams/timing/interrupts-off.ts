import type { InterruptsOff } from '../measured.js';
import type { Locate } from '../analyses/findings.js';
import type { ThreadTable } from '../analyses/threads.js';
import type { Bus } from '../bus.js';

type Opening = Omit<InterruptsOff, 'length'>;

/**
 * Finding a line costs more than many steps, so it is done for each thread's first sections only.
 * A later section that sets a record has the line at which it ends.
 */
const LOCATED_SECTIONS = 200;

/** Keeps each processor's longest stretch with interrupts off. The one of its boot does not count. */
export class LongestInterruptsOff {
  private readonly open = new Map<string, Opening>();
  private readonly longest = new Map<string, InterruptsOff>();
  private readonly sections = new Map<string, number>();

  constructor(
    private readonly bus: Bus,
    threads: ThreadTable,
    private readonly locate: Locate,
  ) {
    bus.on('lock', ({ processor, lock, held, thread, time }) => {
      if (lock !== 'hwi') return;
      if (!held) return this.close(processor);
      if (thread === undefined || threads.get(thread).info.kind === 'main') return;
      const sections = this.sections.get(thread) ?? 0;
      if (sections < LOCATED_SECTIONS) this.sections.set(thread, sections + 1);
      const site = sections < LOCATED_SECTIONS ? locate(thread) : undefined;
      this.open.set(processor, { processor, thread, site: site ?? null, at: time });
    });
    bus.on('halt', ({ processor }) => this.close(processor));
    bus.on('stop', () => this.open.forEach(({ processor }) => this.close(processor)));
  }

  list(): InterruptsOff[] {
    return [...this.longest.values()];
  }

  private close(processor: string): void {
    const opening = this.open.get(processor);
    if (!opening) return;
    this.open.delete(processor);
    const length = this.bus.now - opening.at;
    if (length <= (this.longest.get(processor)?.length ?? 0)) return;
    const site = opening.site ?? this.locate(opening.thread) ?? null;
    this.longest.set(processor, { ...opening, site, length });
  }
}
