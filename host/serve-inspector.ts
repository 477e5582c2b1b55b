import { isObservable, type Observable } from 'rxjs';
import { checkName, checkOptions, wholeNumber } from '../actors/runtime/options.js';
import { Keyframe } from '../inspector/keyframe.js';
import { MessageLogWriter } from '../inspector/message-log.js';
import { ModelError, show } from '../base/errors.js';
import type { SystemEvent } from '../streams/events.js';
import type { ObjectMessage } from '../streams/object-message.js';
import { TraceWriter } from '../streams/trace/writer.js';
import { InspectorServer } from './inspector-server.js';
import { sourcesOf } from './inspector-sources.js';

export interface InspectorOptions {
  /** The second argument of `observe`. With it, the sequence view has the messages between objects. */
  readonly messages$?: Observable<ObjectMessage>;
  /** The page's title. */
  readonly name?: string;
  /** The port on 127.0.0.1. By default it is 7415, or any if that is busy. */
  readonly port?: number;
  /** After this many events the page starts afresh from the present state. The default is 500,000. */
  readonly history?: number;
  /** The origin of your own page, if that shows the inspector in an `iframe`. By default none may. */
  readonly framedBy?: string;
}

export interface ServedInspector {
  readonly url: string;
  /** Stops serving. Until then, the server keeps the process alive. */
  close(): Promise<void>;
}

const OPTIONS = ['messages$', 'name', 'port', 'history', 'framedBy'] as const;
const HISTORY = 500_000;
const FLUSH_MS = 100;

/**
 * Serves the inspector on loopback, and streams a running system to it. It subscribes at once. In place
 * of the options it takes `messages$` alone, so it can be the `observe` option itself.
 *
 * @example
 * runLive(system, {
 *   observe: (events$, messages$) => serveInspector(events$, messages$).then(({ url }) => console.log(url)),
 * });
 */
export async function serveInspector(
  events$: Observable<SystemEvent>,
  options: InspectorOptions | Observable<ObjectMessage> = {},
): Promise<ServedInspector> {
  const {
    messages$,
    name = 'live',
    port,
    framedBy,
    history = HISTORY,
  } = checkOptions<InspectorOptions>(
    isObservable(options) ? { messages$: options as Observable<ObjectMessage> } : options,
    OPTIONS,
    'serveInspector',
  );
  checkName(name, 'page');
  if (messages$ !== undefined && !isObservable(messages$)) {
    throw new ModelError(
      `The messages$ option is ${show(messages$)}.`,
      'Give the second argument of observe: (events$, messages$) => serveInspector(events$, { messages$ }).',
    );
  }
  if (port !== undefined) wholeNumber(port, 0, 65_535, 'a port');
  wholeNumber(history, 100, 2_000_000, 'a history');
  const server = new InspectorServer(framedBy === undefined ? undefined : originOf(framedBy));
  const keyframe = new Keyframe();
  const sent = new Set<string>();
  let lines: string[] = [];
  let messageLines: string[] = [];
  /** The events of the present trace, and how many of those only restate earlier ones. */
  let [count, restated] = [0, 0];
  let log: MessageLogWriter;
  let writer = begin();

  function begin(): TraceWriter {
    [lines, messageLines, count, log] = [[], [], 0, new MessageLogWriter()];
    sent.clear();
    server.send({ type: 'begin', isLive: true });
    return new TraceWriter((line) => lines.push(line), { system: name, seed: null });
  }

  function flush(): void {
    if (lines.length === 0 && messageLines.length === 0) return;
    const [text = '', messages] = [lines, messageLines].map((each) =>
      each.map((line) => `${line}\n`).join(''),
    );
    [lines, messageLines] = [[], []];
    const sources = sourcesOf([text], (file) => !sent.has(file));
    for (const file of Object.keys(sources)) sent.add(file);
    if (Object.keys(sources).length > 0) server.send({ type: 'sources', sources });
    server.send({ type: 'text', text, messages: messages$ && messages });
  }

  const timer = setInterval(flush, FLUSH_MS).unref();
  const subscription = events$.subscribe((event) => {
    // These begin a step, so that nothing is half done when the page starts afresh.
    if (count - restated >= history && (event.type === 'call' || event.type === 'due')) {
      writer = begin();
      const earlier = keyframe.eventsAt(event.time);
      for (const each of earlier) writer.add(each);
      count = restated = earlier.length;
    }
    keyframe.add(event);
    writer.add(event);
    count++;
  });
  subscription.add(
    messages$?.subscribe((message) => messageLines.push(log.lineOf(message, count))),
  );
  subscription.add(() => {
    clearInterval(timer);
    flush();
    server.send({ type: 'end' });
  });

  try {
    const url = await server.listen(port);
    return {
      url,
      close() {
        subscription.unsubscribe();
        return server.close();
      },
    };
  } catch (error) {
    subscription.unsubscribe();
    throw error;
  }
}

function originOf(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url.origin;
  throw new ModelError(
    `${show(address)} is not valid as framedBy.`,
    "Give your page's origin with its scheme, as in 'http://localhost:3000'.",
  );
}
