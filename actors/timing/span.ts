import { ModelError, show } from '../../streams/errors.js';
import { toPeriod, type Duration, type Time } from '../../streams/time.js';
import type { SpanKey } from '../../streams/timing/events.js';
import { Spans, type SpanStatistics } from '../../streams/timing/spans.js';
import type { HwiActor } from '../kernel/hwi.js';
import { argsOf, call, type Call } from '../runtime/call.js';
import { Entity, type Origin } from '../runtime/entity.js';
import { Handle } from '../runtime/handle.js';
import { checkName, checkOptions, oneOf, type ObjectOptions } from '../runtime/options.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Thread } from '../runtime/thread.js';

export interface SpanOptions extends ObjectOptions {
  /** The longest that is in time, or a frequency for one period of it. Ticks are the first processor's. */
  readonly deadline?: Duration;
  /** With `'raise'`, one that a Hwi begins counts from that Hwi's raise, so its latency is in it. */
  readonly from?: 'begin' | 'raise';
}

interface SpanData {
  /** How many calls of `begin` there have been, and how many of `end` and `cancel`. */
  begun: number;
  ended: number;
}

/** Only a run with a span has this analysis. */
const spansOfRun = new WeakMap<Runtime, Spans>();

class SpanEntity extends Entity<SpanData> {
  private begun = 0;
  private ended = 0;

  constructor(
    origin: Origin,
    private readonly from: SpanOptions['from'],
  ) {
    super('span', origin);
  }

  view(): SpanData {
    return { begun: this.begun, ended: this.ended };
  }

  begin(caller: Thread, key: SpanKey | undefined): void {
    const { bus, id: object } = this;
    const { id: thread, site, context, owner } = caller;
    const isFromRaise = this.from === 'raise' && context === 'hwi';
    const since: Time = isFromRaise ? (owner as HwiActor).releases.at(-1)! : bus.now;
    this.begun++;
    this.touchBy(caller);
    bus.publish({ type: 'spanBegin', time: bus.now, object, thread, key, since, site });
  }

  end(caller: Thread, key: SpanKey | undefined, isCancelled: boolean): void {
    const { bus, id: object } = this;
    this.ended++;
    this.touchBy(caller);
    bus.publish({ type: 'spanEnd', time: bus.now, object, thread: caller.id, key, isCancelled });
  }

  private touchBy(thread: Thread): void {
    thread.access(this.id, 0, 'write');
    this.touch();
  }
}

/**
 * A named interval that one thread begins and another ends, on any processor. Several may be open
 * at once: an end goes with the oldest beginning that has the same key, or like it has none.
 */
export class Span extends Handle<SpanData> {
  readonly #span: SpanEntity;

  /** @internal */
  constructor(span: SpanEntity) {
    super(span);
    this.#span = span;
  }

  begin(key?: SpanKey): Call {
    return this.#call('begin', key, (thread) => this.#span.begin(thread, key));
  }

  end(key?: SpanKey): Call {
    return this.#call('end', key, (thread) => this.#span.end(thread, key, false));
  }

  /** Closes an interval without measuring it, for a job that is dropped. */
  cancel(key?: SpanKey): Call {
    return this.#call('cancel', key, (thread) => this.#span.end(thread, key, true));
  }

  #call(name: string, key: unknown, perform: (thread: Thread) => void): Call {
    if (key !== undefined && typeof key !== 'string' && !Number.isFinite(key)) {
      const problem = `${show(key)} is not valid as a key of the span ${this.id}.`;
      throw new ModelError(problem, "Use a number or a text, such as a frame's number.");
    }
    return call(this.#span, name, argsOf(key), 'changes', perform);
  }
}

export function declareSpan(runtime: Runtime, name: string, options: SpanOptions): Span {
  const owner = `span ${show(checkName(name, 'span'))}`;
  const { from = 'begin', findings } = checkOptions(
    options,
    ['deadline', 'from', 'findings'],
    owner,
  );
  oneOf(from, ['begin', 'raise'], `the start of ${owner}`);
  const { bus, analyses } = runtime;
  const deadline = deadlineOf(runtime, options, owner);
  if (!spansOfRun.has(runtime) && !runtime.platform.isPartial) {
    spansOfRun.set(runtime, new Spans(bus, analyses.threads, analyses.statistics !== undefined));
  }
  const span = runtime.add(new SpanEntity({ scope: runtime, name, findings }, from));
  bus.publish({ type: 'spanDeclare', time: bus.now, object: span.id, deadline });
  return new Span(span);
}

export function spanStatisticsOf(runtime: Runtime): SpanStatistics[] {
  return spansOfRun.get(runtime)?.statistics() ?? [];
}

function deadlineOf(
  { cores }: Runtime,
  { deadline }: SpanOptions,
  owner: string,
): Time | undefined {
  if (deadline === undefined) return undefined;
  const tick = cores[0]?.settings.tick;
  if (tick === undefined && typeof deadline === 'number') {
    throw new ModelError(
      `The deadline of ${owner} is in ticks, but no processor is declared yet.`,
      "Give it a unit, as in '2ms', or declare the span after the first processor.",
    );
  }
  return toPeriod(deadline, tick ?? 0, `the deadline of ${owner}`).length;
}
