import type { SpanStatistics } from '../../streams/measured.js';
import { RAISES } from '../kernel/activation.js';
import { ModelError, show } from '../../base/errors.js';
import { toPeriod, type Duration, type Time } from '../../base/time.js';
import type { SpanKey } from '../../streams/timing/events.js';
import { Spans } from '../../streams/timing/spans.js';
import type { KernelThread } from '../kernel/core.js';
import { argsOf, request, type Call } from '../runtime/call.js';
import { definePlainObject } from '../runtime/definition.js';
import { Handle } from '../runtime/handle.js';
import { checkName, checkOptions, oneOf, type ObjectOptions } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import type { Runtime } from '../runtime/runtime.js';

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

type SpanCall = 'begin' | 'end' | 'cancel';

interface SpanTypes {
  readonly settings: Pick<SpanOptions, 'from'>;
  readonly record: SpanData;
  readonly view: SpanData;
  readonly event: { readonly type: SpanCall; readonly key: SpanKey | undefined };
}

const span = /* @__PURE__ */ definePlainObject<SpanTypes>({
  kind: 'span',
  initial: () => ({ begun: 0, ended: 0 }),
  view: ({ record }) => ({ ...record }),
  stateOf: ({ record }, store) => store.dependencies.has('figures') && record,
  showsFigures: true,
  on: {
    created({ settings, bus }) {
      if (settings.from === 'raise') bus.store?.dependencies.add(RAISES);
    },
    begin(self, { key }, caller: KernelThread) {
      const { bus, id: object } = self;
      const { id: thread, callSite: site, settings } = caller;
      const since = (self.settings.from === 'raise' ? settings.raisedAt : undefined) ?? bus.now;
      count(self, 'begun', caller);
      bus.publish({ type: 'spanBegin', time: bus.now, object, thread, key, since, site });
    },
    end,
    cancel: end,
  },
});

function end(self: Self<SpanTypes>, { type, key }: SpanTypes['event'], caller: KernelThread): void {
  const { bus, id: object } = self;
  const isCancelled = type === 'cancel';
  count(self, 'ended', caller);
  bus.publish({ type: 'spanEnd', time: bus.now, object, thread: caller.id, key, isCancelled });
}

function count(self: Self<SpanTypes>, calls: keyof SpanData, caller: KernelThread): void {
  self.record[calls]++;
  caller.access(self.id, 0, 'write');
  self.changed();
}

/**
 * A named interval that one thread begins and another ends, on any processor. Several may be open
 * at once: an end goes with the oldest beginning that has the same key, or like it has none.
 */
export class Span extends Handle<SpanData> {
  /** @internal */
  declare readonly refType: Ref<SpanTypes>;

  begin(key?: SpanKey): Call {
    return this.#call('begin', key);
  }

  end(key?: SpanKey): Call {
    return this.#call('end', key);
  }

  /** Closes an interval without measuring it, for a job that is dropped. */
  cancel(key?: SpanKey): Call {
    return this.#call('cancel', key);
  }

  #call(type: SpanCall, key: SpanKey | undefined): Call {
    if (key !== undefined && typeof key !== 'string' && !Number.isFinite(key)) {
      const problem = `${show(key)} is not valid as a key of the span ${this.id}.`;
      throw new ModelError(problem, "Use a number or a text, such as a frame's number.");
    }
    return request(this.ref, type, argsOf(key), { type, key });
  }
}

export function declareSpan(runtime: Runtime, name: string, options: SpanOptions): Span {
  const owner = `span ${show(checkName(name, 'span'))}`;
  const { from = 'begin' } = checkOptions(options, ['deadline', 'from', 'findings'], owner);
  oneOf(from, ['begin', 'raise'], `the start of ${owner}`);
  const { bus, analyses } = runtime;
  const deadline = deadlineOf(runtime, options, owner);
  if (!spansOfRun.has(runtime) && !runtime.platform.isPartial) {
    spansOfRun.set(runtime, new Spans(bus, analyses.threads, analyses.statistics !== undefined));
  }
  const ref = runtime.create(span, runtime.originOf(undefined, name, 'span', options), { from });
  bus.publish({ type: 'spanDeclare', time: bus.now, object: ref.id, deadline });
  return new Span(ref);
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
