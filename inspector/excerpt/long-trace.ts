import type { SystemEvent } from '../../streams/events.js';
import type { Measured } from '../../streams/measured.js';
import { TraceError, TraceReader } from '../../streams/trace/reader.js';
import { TraceWriter } from '../../streams/trace/writer.js';
import { FigureAnalyses } from '../recording/figures.js';
import { Chunks } from './chunks.js';
import { Excerpt } from './excerpt.js';
import { Keyframe } from './keyframe.js';
import { LIMITS, Survey, type Limits } from './survey.js';

/** An excerpt of a trace's text, if it is too long to be shown whole. */
export function excerptOfTrace(
  text: string,
  limits: Limits = LIMITS,
): readonly string[] | undefined {
  let events = 0;
  for (const row = /^\[/gm; row.test(text);) events++;
  if (events <= limits.whole) return undefined;

  const [survey, keyframe, reader] = [new Survey(), new Keyframe(), new TraceReader()];
  const analyses = text.includes('{"shape":"figures"') ? undefined : new FigureAnalyses();
  try {
    for (const event of eventsOf(text, reader)) {
      for (const listener of [survey, keyframe, analyses]) listener?.add(event);
    }
  } catch {
    // An event makes no sense after those before it, which the loader will say in its own words.
    return undefined;
  }
  if (!reader.header) return undefined;
  const figures = (survey.figures ??= analyses?.figures) as Measured;

  const lines = new Chunks();
  const plan = survey.plan(limits, events, keyframe.size);
  const excerpt = new Excerpt(new TraceWriter(lines.add, reader.header), plan);
  for (const event of eventsOf(text, new TraceReader())) {
    if (event.type === 'end' && analyses)
      excerpt.offer({ type: 'figures', time: event.time, figures });
    excerpt.offer(event);
    excerpt.follow(event);
  }
  return lines.flush();
}

/** As far as the text can be read. */
function* eventsOf(text: string, reader: TraceReader): Generator<SystemEvent> {
  try {
    for (const [line] of text.matchAll(/[^\r\n]+/g)) {
      const event = reader.read(line);
      if (event) yield Object.assign(event, { cause: undefined });
    }
  } catch (error) {
    if (!(error instanceof TraceError)) throw error;
  }
}
