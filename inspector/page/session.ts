import { ensureString } from 'ensure-string';
import { BehaviorSubject } from 'rxjs';
import { unpack } from './unpack.js';
import { excerptOfTrace } from '../excerpt/long-trace.js';
import { FEED_PATH, READY, type FeedMessage, type Origin, type Sources } from '../feed.js';
import { LARGEST_TRACE, Loader } from '../recording/loader.js';
import type { Recording } from '../recording/recording.js';
import { asOneLine, formatExactTime, formatPlaceInSource } from './format.js';

interface Notice {
  readonly text: string;
  /** It tells of the run's first finding. */
  readonly isFinding?: boolean;
}

/** What the page has to show. */
export interface Session {
  readonly recording?: Recording | undefined;
  readonly sources: Sources;
  readonly origin?: Origin | undefined;
  /** `stale`: the file has been saved since, and that gave no run. */
  readonly status?:
    'loading' | 'running' | 'watching' | 'stale' | 'live' | 'disconnected' | undefined;
  /** How far the run that is under way has got. */
  readonly progress?: string | undefined;
  /** The recording came from a running application. */
  readonly isLive?: boolean;
  /** Something that the user must know about what is shown. */
  readonly notice?: Notice | undefined;
  /** Counts the files opened by hand. Each starts at its own first moment. */
  readonly opened: number;
}

const RETRY_MS = 2000;
const NO_EVENTS = 'The trace has no events.';

export const session$ = new BehaviorSubject<Session>({ sources: {}, opened: 0 });

export function update(change: Partial<Session>): void {
  session$.next({ ...session$.value, ...change });
}

/** Shows the trace that this file carries, or follows the server that served it. */
export async function start(): Promise<void> {
  if (document.getElementById('served')) return follow();
  if (isFed()) return listen();
  if (!document.getElementById('trace')) return;
  update({ status: 'loading' });
  const loader = new Loader();
  let [json, messages] = ['', ''];
  try {
    await unpack('trace', (text) => loader.write(text));
    await unpack('sources', (text) => (json += text));
    if (document.getElementById('messages')) {
      await unpack('messages', (text) => (messages += text));
      loader.writeMessages(messages);
    }
  } catch {
    // The loader then says how much of the trace is missing.
    json = '';
  }
  show(loader, { sources: JSON.parse(json || '{}') as Sources, status: undefined });
}

export async function openFile(file: File): Promise<void> {
  const { status, opened } = session$.value;
  const refuse = (why: string): void =>
    update({ status, notice: { text: `Cannot open ${file.name}. ${why}` } });
  if (file.size > LARGEST_TRACE) return refuse(`It is larger than ${LARGEST_TRACE / 1e6} MB.`);
  update({ status: 'loading' });
  const loader = new Loader();
  try {
    const text = ensureString(await file.arrayBuffer());
    for (const chunk of excerptOfTrace(text) ?? [text]) loader.write(chunk);
  } catch {
    return refuse('It cannot be read.');
  }
  loader.close();
  if (!loader.recording) return refuse(loader.fault!);
  if (loader.recording.events.length === 0) return refuse(NO_EVENTS);
  show(loader, {
    sources: {},
    origin: { kind: 'dropped', name: file.name },
    isLive: false,
    status: status === 'live' ? undefined : status,
    opened: opened + 1,
  });
}

function show(loader: Loader, change: Partial<Session>): void {
  loader.close();
  update({ notice: noticeOf(loader.fault), ...change, recording: loader.recording, isLive: false });
}

function noticeOf(text: string | undefined): Notice | undefined {
  return text === undefined ? undefined : { text };
}

/** Shows what the server has sent in the place of what is on show, unless it is nothing. */
function showServed(loader: Loader, sources: Sources, origin?: Origin, warning?: string): void {
  loader.close();
  if (!loader.recording?.events.length) return keepShown(NO_EVENTS);
  const [first] = loader.recording.findings;
  const hasFailed = origin?.kind === 'model' && first?.severity === 'error';
  const failure = hasFailed && {
    text: `This run fails with ${first.kind} at ${formatExactTime(first.time)}: ${asOneLine(first.message)}`,
    isFinding: true,
  };
  const notice = noticeOf(loader.fault ?? warning) ?? (failure || undefined);
  show(loader, { sources, origin, notice, status: 'watching', progress: undefined });
}

/** Says why there is no new run, and what is shown instead. */
function keepShown(why: string): void {
  const { recording, origin } = session$.value;
  const isGood = recording?.end !== undefined && recording.findings[0]?.severity !== 'error';
  const kept = !recording
    ? ''
    : origin?.kind === 'dropped'
      ? ` The dropped file ${origin.name} is shown.`
      : ` The ${isGood ? 'last good run' : 'run from before this save'} is shown.`;
  update({ status: 'stale', progress: undefined, notice: { text: why + kept } });
}

/** The application that made this page feeds it, and it has no address of its own. */
export function isFed(): boolean {
  return document.getElementById('fed') !== null;
}

function listen(): void {
  const application = (opener as Window | null) ?? parent;
  const receive = receiver();
  addEventListener('message', ({ source, data }) => source === application && receive(data));
  application.postMessage(READY, '*');
}

function follow(): void {
  const socket = new WebSocket(`ws://${location.host}${FEED_PATH}`);
  let isOver = false;
  const receive = receiver(() => (isOver = true));
  socket.onopen = () => update({ status: 'watching' });
  socket.onclose = () => {
    update({ status: 'disconnected', progress: undefined });
    if (!isOver) setTimeout(follow, RETRY_MS);
  };
  socket.onmessage = ({ data }: MessageEvent<string>) => receive(JSON.parse(data) as FeedMessage);
}

function receiver(onLiveEnd?: () => void): (message: FeedMessage) => void {
  let loader = new Loader();
  let sources: Sources = {};
  let isLive = false;
  let origin: Origin | undefined;
  /** A dropped file stays on show, though a live run goes on. */
  const showsLive = (): boolean => isLive && session$.value.origin?.kind !== 'dropped';
  return (message) => {
    switch (message.type) {
      case 'running':
        return update({ status: 'running', progress: message.progress });
      case 'begin':
        [loader, sources, isLive, origin] = [new Loader(), {}, message.isLive, message.origin];
        return update({ status: isLive ? 'live' : 'loading' });
      case 'sources':
        sources = { ...sources, ...message.sources };
        if (showsLive()) update({ sources });
        return;
      case 'text':
        loader.write(message.text);
        if (message.messages !== undefined) loader.writeMessages(message.messages);
        if (showsLive())
          update({ recording: loader.recording, notice: noticeOf(loader.fault), isLive });
        return;
      case 'end':
        if (isLive) onLiveEnd?.();
        return isLive
          ? update({ status: undefined })
          : showServed(loader, sources, origin, message.warning);
      case 'failure': {
        const { site } = message;
        const where = site ? ` (${formatPlaceInSource(site)})` : '';
        return keepShown(message.message + where);
      }
    }
  };
}
