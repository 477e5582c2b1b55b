import type { Subscription } from 'rxjs';
import { stateEventOf } from '../actors/runtime/actor.js';
import type { Runtime } from '../actors/runtime/runtime.js';
import { Chunks } from '../inspector/excerpt/chunks.js';
import { Excerpt, MOVES, type Plan } from '../inspector/excerpt/excerpt.js';
import { KEPT_TYPES } from '../inspector/excerpt/keyframe.js';
import { LIMITS, Survey, SURVEYED, type Limits } from '../inspector/excerpt/survey.js';
import { MessageLogWriter } from '../inspector/message-log.js';
import type { SystemEvent } from '../streams/events.js';
import type { RunHeader } from '../streams/trace/format.js';
import { TraceWriter } from '../streams/trace/writer.js';

/** A run as the page takes it, in chunks of whole lines. */
export interface RunText {
  readonly trace: readonly string[];
  /** None for a trace file. */
  readonly messages?: readonly string[] | undefined;
  /** What whoever asked for the page should know of it. */
  readonly warning?: string | undefined;
}

/** Runs the same model once more, from a fresh copy of its module, for `recorder` to hear. */
export type RunAgain = (recorder: TextRecorder) => Promise<unknown>;

const UNREPEATABLE =
  'The model ran differently a second time, so the page has only the start and the end of this long run. Take chance from choose(), and read no real clock.';

/**
 * Gathers a run's trace and messages for the page. Tracing makes a run many times slower, so it stops
 * early in a long one, and a second run records what the first has shown to matter.
 */
export class TextRecorder {
  private readonly traceLines = new Chunks();
  private readonly messageLines = new Chunks();
  private readonly survey = new Survey();
  private excerpt!: Excerpt;

  constructor(
    private readonly limits: Limits = LIMITS,
    private readonly plan: Plan = { first: limits.first, stretches: [], most: 0 },
  ) {}

  /** Call it before the system is built. */
  readonly listen = (runtime: Runtime, header: RunHeader): void => {
    const { bus, dispatcher } = runtime;
    runtime.announced ??= new Map();
    const writer = new TraceWriter(this.traceLines.add, header);
    const excerpt = new Excerpt(writer, this.plan, (events) => restated(events, runtime));
    this.excerpt = excerpt;
    const log = new MessageLogWriter();
    let tracing: Subscription | undefined;
    const trace = (): void => {
      if (excerpt.isOpen === (tracing?.closed === false)) return;
      if (!excerpt.isOpen) return tracing!.unsubscribe();
      tracing = bus.events$.subscribe((event) => excerpt.offer(event));
      tracing.add(runtime.captureEverySite());
      tracing.add(
        dispatcher.messages$.subscribe((message) =>
          this.messageLines.add(log.lineOf(message, excerpt.events)),
        ),
      );
    };
    // Building each object's state is what costs most, and the store has it when it is needed.
    for (const type of new Set([...MOVES, ...KEPT_TYPES, 'stop'] as const)) {
      if (type !== 'state') bus.on(type, (event) => (excerpt.follow(event), trace()));
    }
    for (const type of [...MOVES, ...SURVEYED]) bus.on(type, (event) => this.survey.add(event));
    trace();
  };

  /** What it has heard. Of a long run, that is the start and the end. */
  get text(): RunText {
    return { trace: this.traceLines.flush(), messages: this.messageLines.flush() };
  }

  /** Call it once the run is over. */
  async complete(runAgain: RunAgain): Promise<RunText> {
    const { excerpt, survey, limits } = this;
    if (excerpt.firstGap === undefined) return this.text;
    const events = (limits.first * survey.moves) / excerpt.firstGap;
    const second = new TextRecorder(limits, survey.plan(limits, events, excerpt.keyframe.size * 2));
    await runAgain(second);
    return second.outline === this.outline ? second.text : { ...this.text, warning: UNREPEATABLE };
  }

  /** Enough to tell two runs apart. */
  private get outline(): string {
    const { moves, figures } = this.survey;
    return JSON.stringify([moves, figures?.threads, figures?.spans, figures?.usage]);
  }
}

/** A keyframe's events, with each thread's line and each object's state as the run has them now. */
function restated(events: SystemEvent[], runtime: Runtime): SystemEvent[] {
  return [
    ...events.map((event) =>
      event.type === 'call'
        ? { ...event, site: event.site ?? runtime.locate(event.thread) }
        : event,
    ),
    ...events.flatMap((event) => {
      const object = event.type === 'create' && runtime.announced!.get(event.object);
      return object ? stateEventOf(object) : [];
    }),
  ];
}
