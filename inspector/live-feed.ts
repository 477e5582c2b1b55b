import type { SystemEvent } from '../streams/events.js';
import type { ObjectMessage } from '../streams/object-message.js';
import { TraceWriter } from '../streams/trace/writer.js';
import type { FeedMessage, Sources } from './feed.js';
import { writeGap } from './excerpt/excerpt.js';
import { Keyframe } from './excerpt/keyframe.js';
import { MessageLogWriter } from './message-log.js';

export interface LiveFeedSettings {
  /** The page's title. */
  readonly name: string;
  /** After this many events the page starts afresh from the present state. */
  readonly history: number;
  readonly hasMessages?: boolean;
  /** Reads those of the files that a trace's text names which are `wanted`. */
  readonly sourcesOf?: (text: string[], wanted: (file: string) => boolean) => Sources;
}

/** How often a page hears the news, in milliseconds. */
export const FLUSH_MS = 100;

/** These begin a step, so that nothing is half done when the page starts afresh. */
const STEP_STARTS: readonly string[] = ['call', 'due', 'send'];

/** Turns the events of something that is running into what a page is told. */
export class LiveFeed {
  private readonly keyframe = new Keyframe();
  private readonly sentFiles = new Set<string>();
  private lines: string[] = [];
  private messageLines: string[] = [];
  /** The events of the present trace, and how many of those only restate earlier ones. */
  private count = 0;
  private restated = 0;
  private log!: MessageLogWriter;
  private writer!: TraceWriter;

  constructor(
    private readonly send: (message: FeedMessage) => void,
    private readonly settings: LiveFeedSettings,
  ) {
    this.begin([]);
  }

  add(event: SystemEvent): void {
    const isFull = this.count - this.restated >= this.settings.history;
    if (isFull && STEP_STARTS.includes(event.type)) this.begin(this.keyframe.eventsAt(event.time));
    this.keyframe.add(event);
    this.writer.add(event);
    this.count++;
  }

  addMessage(message: ObjectMessage): void {
    this.messageLines.push(this.log.lineOf(message, this.count));
  }

  flush(): void {
    const { lines, messageLines, sentFiles, settings } = this;
    if (lines.length === 0 && messageLines.length === 0) return;
    const [text = '', messages] = [lines, messageLines].map((each) =>
      each.map((line) => `${line}\n`).join(''),
    );
    [this.lines, this.messageLines] = [[], []];
    const sources = settings.sourcesOf?.([text], (file) => !sentFiles.has(file)) ?? {};
    for (const file of Object.keys(sources)) sentFiles.add(file);
    if (Object.keys(sources).length > 0) this.send({ type: 'sources', sources });
    this.send({ type: 'text', text, messages: settings.hasMessages ? messages : undefined });
  }

  end(): void {
    this.flush();
    this.send({ type: 'end' });
  }

  private begin(earlier: readonly SystemEvent[]): void {
    [this.lines, this.messageLines, this.log] = [[], [], new MessageLogWriter()];
    this.sentFiles.clear();
    this.send({ type: 'begin', isLive: true });
    const header = { system: this.settings.name, seed: null };
    this.writer = new TraceWriter((line) => this.lines.push(line), header);
    const [first] = earlier;
    if (first) writeGap(this.writer, first.time, first.time, earlier);
    this.count = this.restated = first ? earlier.length + 1 : 0;
  }
}
