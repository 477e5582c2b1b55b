import type { Observable } from 'rxjs';
import { checkName, checkOptions, wholeNumber } from '../actors/runtime/options.js';
import { Keyframe } from '../inspector/keyframe.js';
import { ModelError, show } from '../base/errors.js';
import type { SystemEvent } from '../streams/events.js';
import { TraceWriter } from '../streams/trace/writer.js';
import { InspectorServer } from './inspector-server.js';
import { sourcesOf } from './inspector-sources.js';

export interface InspectorOptions {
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

const HISTORY = 500_000;
const FLUSH_MS = 100;

/**
 * Serves the inspector on loopback, and streams a running system to it. It subscribes at once.
 *
 * @example
 * runLive(system, { observe: (events$) => serveInspector(events$).then(({ url }) => console.log(url)) });
 */
export async function serveInspector(
  events$: Observable<SystemEvent>,
  options: InspectorOptions = {},
): Promise<ServedInspector> {
  const {
    name = 'live',
    port,
    framedBy,
    history = HISTORY,
  } = checkOptions(options, ['name', 'port', 'history', 'framedBy'], 'serveInspector');
  checkName(name, 'page');
  if (port !== undefined) wholeNumber(port, 0, 65_535, 'a port');
  wholeNumber(history, 100, 2_000_000, 'a history');
  const server = new InspectorServer(framedBy === undefined ? undefined : originOf(framedBy));
  const keyframe = new Keyframe();
  const sent = new Set<string>();
  let lines: string[] = [];
  let count = 0;
  let writer = begin();

  function begin(): TraceWriter {
    [lines, count] = [[], 0];
    sent.clear();
    server.send({ type: 'begin', isLive: true });
    return new TraceWriter((line) => lines.push(line), { system: name, seed: null });
  }

  function flush(): void {
    if (lines.length === 0) return;
    const text = `${lines.join('\n')}\n`;
    lines = [];
    const sources = sourcesOf([text], (file) => !sent.has(file));
    for (const file of Object.keys(sources)) sent.add(file);
    if (Object.keys(sources).length > 0) server.send({ type: 'sources', sources });
    server.send({ type: 'text', text });
  }

  const timer = setInterval(flush, FLUSH_MS).unref();
  const subscription = events$.subscribe((event) => {
    // These begin a step, so that nothing is half done when the page starts afresh.
    if (++count > history && (event.type === 'call' || event.type === 'due')) {
      writer = begin();
      for (const earlier of keyframe.eventsAt(event.time)) writer.add(earlier);
    }
    keyframe.add(event);
    writer.add(event);
  });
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
