import type { InspectionEvent } from 'xstate';
import { callWatcher } from '../../platforms/live/live-scope.js';
import { checkName, checkOptions, wholeNumber } from '../../actors/runtime/options.js';
import { stopwatch } from '../../platforms/live/real-time.js';
import type { SystemEvent } from '../../streams/events.js';
import type { FeedMessage } from '../feed.js';
import { FLUSH_MS, LiveFeed } from '../live-feed.js';
import { ActorFollower } from './actors.js';
import { Names } from './names.js';
import { PrimitiveFollower } from './primitives.js';
import type { Publish } from './publish.js';

export interface CreateInspectorOptions {
  /** The page's title. */
  readonly name?: string;
  /** After this many events the page starts afresh from the present state. The default is 100,000. */
  readonly history?: number;
  /** In a browser: the element that it fills. By default it is a panel at the foot of the window. */
  readonly container?: { appendChild(node: never): unknown };
  /** Under Node: the port on 127.0.0.1. By default it is 7415, or any if that is busy. */
  readonly port?: number;
}

/** What `createActor`'s `inspect` option takes. One can serve any number of actors. */
export interface Inspector {
  next(event: InspectionEvent): void;
  /** The page's address. Under Node it is printed too. */
  readonly url: Promise<string>;
  /** Stops listening, and takes the page away. Under Node, the server keeps the process alive until then. */
  close(): Promise<void>;
}

/** Where the page is shown. */
export interface Display {
  readonly url: Promise<string>;
  send(message: FeedMessage): void;
  close(): Promise<void>;
}

const OPTIONS = ['name', 'history', 'container', 'port'] as const;
const HISTORY = 100_000;
// Taken now, so that a test's fake timers do not hold the page back.
const { setTimeout: later } = globalThis;

/** Follows an application's actors and procsync's primitives, and feeds them to a display. */
export function inspectApplication(
  options: CreateInspectorOptions,
  openDisplay: (options: CreateInspectorOptions) => Display,
): Inspector {
  const {
    name = 'application',
    history = HISTORY,
    port,
  } = checkOptions(options, OPTIONS, 'createInspector');
  checkName(name, 'page');
  wholeNumber(history, 100, 2_000_000, 'a history');
  if (port !== undefined) wholeNumber(port, 0, 65_535, 'a port');
  const display = openDisplay(options);
  const feed = new LiveFeed((message) => display.send(message), { name, history });
  const readClock = stopwatch();
  let [time, isFlushDue, isClosed] = [0, false, false];

  const publish: Publish = (given) => {
    if (isClosed) return;
    // A test's fake clock may go back.
    time = Math.max(time, readClock());
    feed.add({ ...(typeof given === 'function' ? given(time) : given), time } as SystemEvent);
    if (isFlushDue) return;
    isFlushDue = true;
    later(() => ((isFlushDue = false), feed.flush()), FLUSH_MS);
  };
  const names = new Names();
  const actors = new ActorFollower(publish, names);
  const primitives = new PrimitiveFollower(publish, names);
  callWatcher.inspectors.add(primitives.follow);
  return {
    next: (event) => void (isClosed || actors.next(event)),
    url: display.url,
    async close() {
      if (isClosed) return;
      isClosed = true;
      callWatcher.inspectors.delete(primitives.follow);
      primitives.close();
      feed.end();
      await display.close();
    },
  };
}
