import type { Time } from '../../base/time.js';
import type { EventType, SystemEvent } from '../../streams/events.js';
import type { Finding } from '../../streams/finding.js';
import type { Figures } from '../recording/figures.js';
import { Occurrences, type Stretch } from '../recording/occurrences.js';
import { lastAtMost } from '../recording/track.js';
import { isMove, type Plan } from './excerpt.js';

/** Counts of events. */
export interface Limits {
  /** A run with no more than this is kept whole. */
  readonly whole: number;
  /** Of a longer one: from its start, and around its findings and worst cases. */
  readonly first: number;
  readonly around: number;
}

export const LIMITS: Limits = { whole: 3_000_000, first: 200_000, around: 400_000 };

/** What a survey must hear besides the moves. */
export const SURVEYED: readonly EventType[] = [
  'create',
  'spanDeclare',
  'problem',
  'round',
  'figures',
  'end',
];

type Range = [from: number, to: number];

/** The time of every so many moves is noted. */
const STRIDE = 16;
const MOST_STRETCHES = 300;
/** In moves: the most of one stretch, and how much is kept on each side of it. */
const LONGEST = 10_000;
const MARGIN = 200;

/** Goes through a whole run, to learn where its findings and worst cases lie. */
export class Survey {
  moves = 0;
  figures: Figures | undefined = undefined;
  private readonly times: Time[] = [];
  private readonly occurrences = new Occurrences(false);
  private findings: readonly Finding[] = [];
  private round: number | undefined = undefined;

  add(event: SystemEvent): void {
    if (isMove(event)) {
      if (this.moves++ % STRIDE === 0) this.times.push(event.time);
    } else if (event.type === 'figures') this.figures = event.figures;
    else if (event.type === 'end') this.findings = event.findings;
    else if (event.type === 'round') this.round = this.moves;
    else this.occurrences.add(event, this.moves);
  }

  /** `events` is about how many the run has, and `restated` how many it takes to end a gap. */
  plan({ whole, first, around }: Limits, events: number, restated: number): Plan {
    const count = Math.min(MOST_STRETCHES, Math.ceil(around / 2 / (restated + 1)));
    const wanted = [...this.ranges()].slice(0, count);
    const budget = ((around / 2) * this.moves) / events;
    const share = Math.ceil(Math.min(LONGEST, budget / wanted.length));
    const margin = Math.ceil(Math.min(MARGIN, share / 4));
    const cut = wanted.flatMap(([from, to]): Range[] =>
      to - from <= share
        ? [[from - margin, to + margin]]
        : [
            [from - margin, from + share / 2],
            [to - share / 2, to + margin],
          ],
    );
    const stretches: Range[] = [];
    for (const range of cut.sort(([a], [b]) => a - b)) {
      const last = stretches.at(-1);
      if (last && range[0] <= last[1] + margin) last[1] = Math.max(last[1], range[1]);
      else stretches.push(range);
    }
    return { first: events <= whole ? whole : first, stretches, most: whole + around };
  }

  /** The most telling first. */
  private *ranges(): Generator<Range> {
    yield [this.round ?? this.moves, this.moves];
    for (const finding of this.findings) {
      for (const { time, pieces, reported } of this.occurrences.of(finding)) {
        yield this.rangeOf([pieces[0]?.[0] ?? time, pieces.at(-1)?.[1] ?? time]);
        yield this.rangeOf([time, time]);
        yield [reported, reported];
      }
    }
    for (const stretch of this.figures ? worstCasesOf(this.figures) : [])
      yield this.rangeOf(stretch);
  }

  private rangeOf([from, to]: Stretch): Range {
    const room = (to - from) / 4;
    const [before, after] = [from - room - 1, to + room].map((at) => lastAtMost(this.times, at));
    return [before! * STRIDE, (after! + 1) * STRIDE];
  }
}

function worstCasesOf(figures: Figures): Stretch[] {
  const { spans, threads, interrupts = [], interruptsOff = [], usage = [] } = figures;
  const spreads = [
    ...spans.map(({ length }) => length),
    ...threads.map(({ response }) => response),
    ...interrupts.map(({ latency }) => latency),
  ];
  return [
    ...spreads.flatMap((each): Stretch[] =>
      each ? [[each.worstAt, each.worstAt + each.worst]] : [],
    ),
    ...interruptsOff.map(({ at, length }): Stretch => [at, at + length]),
    ...usage.map(({ peakAt }): Stretch => [peakAt, peakAt]),
  ];
}
