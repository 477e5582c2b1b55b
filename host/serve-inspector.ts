import { isObservable, type Observable } from 'rxjs';
import { FLUSH_MS, LiveFeed } from '../inspector/live-feed.js';
import { checkName, checkOptions, wholeNumber } from '../actors/runtime/options.js';
import { ModelError, show } from '../base/errors.js';
import type { SystemEvent } from '../streams/events.js';
import type { ObjectMessage } from '../streams/object-message.js';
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
  const settings = { name, history, hasMessages: messages$ !== undefined, sourcesOf };
  const feed = new LiveFeed((message) => server.send(message), settings);
  const timer = setInterval(() => feed.flush(), FLUSH_MS).unref();
  const subscription = events$.subscribe((event) => feed.add(event));
  subscription.add(messages$?.subscribe((message) => feed.addMessage(message)));
  subscription.add(() => {
    clearInterval(timer);
    feed.end();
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
