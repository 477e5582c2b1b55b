import type { ChoiceKind, Chooser } from '../../actors/runtime/chooser.js';
import type { Time } from '../../base/time.js';
import type { Cuts, Knowledge } from './bounds.js';
import type { ChoicePoint } from './step.js';

/** How many values inside a range, and how many other phases, a complete search tries. */
const INNER_VALUES = 3;
const OTHER_PHASES = 8;
const NO_OR_YES = [0, 1];

/** The chooser of a search: it turns each open value into a question with a few options. */
export class SearchChooser implements Chooser {
  constructor(
    private readonly knowledge: Knowledge,
    private readonly cuts: Cuts,
    private readonly now: () => Time,
    private readonly ask: (choice: ChoicePoint) => number,
  ) {}

  pick(count: number, kind: ChoiceKind, source: string): number {
    if (count === 1) return 0;
    return this.ask({ kind, source, options: range(0, count - 1), least: 0, most: count - 1 });
  }

  chance(probability: number, kind: ChoiceKind, source: string): boolean {
    if (probability <= 0 || probability >= 1) return probability >= 1;
    return this.ask({ kind, source, options: NO_OR_YES, least: 0, most: 1 }) === 1;
  }

  between(least: number, most: number, kind: ChoiceKind, source: string, from?: Time): number {
    if (least === most) return least;
    if (most - least < INNER_VALUES + 2) {
      return this.ask({ kind, source, options: range(least, most), least, most });
    }
    if (this.isNarrow()) return this.ask({ kind, source, options: [least, most], least, most });
    const inside = this.aimsOf(source, from ?? this.now(), kind === 'work' ? least : undefined)
      .map((aims) => aims.filter((length) => length > least && length < most))
      .flatMap((aims) => spread(aims, INNER_VALUES));
    const inner =
      inside.length > 0
        ? [...new Set(inside)].slice(0, INNER_VALUES)
        : [Math.floor((least + most) / 2)];
    const options = [least, most, ...inner];
    this.cuts.ranges.set(source, Math.max(options.length, this.cuts.ranges.get(source) ?? 0));
    return this.ask({ kind, source, options, least, most });
  }

  phase(period: Time, source: string): Time {
    if (this.knowledge.time === 'exact') return period;
    if (this.isNarrow())
      return this.ask({ kind: 'phase', source, options: [period], least: 0, most: period });
    const now = this.now();
    // Phase 0 is not the default in disguise: it adds an interrupt among the steps of boot.
    const landings = this.instantsOfOthers(source)
      .filter((time) => time === now || (time > now && (time - now) % period !== 0))
      .map((time) => (time - now) % period);
    const options = [period, ...[...new Set(landings)].slice(0, OTHER_PHASES)];
    this.cuts.phases.set(source, options.length);
    return this.ask({ kind: 'phase', source, options, least: 0, most: period });
  }

  /**
   * The lengths from `start` that end where other threads take steps. Then, for work that took
   * `usual` in the first execution, those that bring each of its thread's next instants there.
   */
  private aimsOf(source: string, start: Time, usual: Time | undefined): Time[][] {
    const others = this.instantsOfOthers(source);
    const own = this.knowledge.instants
      .filter(([, threads]) => threads.includes(source))
      .map(([time]) => time)
      .sort((a, b) => a - b);
    const end = usual === undefined ? -1 : own.indexOf(start + usual);
    const lags = end < 0 ? [0] : own.slice(end, end + INNER_VALUES).map((time) => time - own[end]!);
    return lags.map((lag) => others.map((time) => time - lag - start));
  }

  private isNarrow(): boolean {
    if (this.knowledge.isNarrow) this.cuts.narrowed = true;
    return this.knowledge.isNarrow === true;
  }

  private instantsOfOthers(source: string): Time[] {
    return this.knowledge.instants
      .filter(([, threads]) => threads.some((thread) => thread !== source))
      .map(([time]) => time);
  }
}

function range(least: number, most: number): number[] {
  return Array.from({ length: most - least + 1 }, (_, i) => least + i);
}

/** At most `count` of `values`, evenly spaced. */
function spread(values: readonly number[], count: number): readonly number[] {
  if (values.length <= count) return values;
  return range(0, count - 1).map(
    (i) => values[Math.round((i * (values.length - 1)) / (count - 1))]!,
  );
}
