import { ensureString } from 'ensure-string';
import { BehaviorSubject } from 'rxjs';
import { unpack } from './unpack.js';
import { FEED_PATH, READY, type FeedMessage, type Sources } from '../feed.js';
import { LARGEST_TRACE, Loader } from '../recording/loader.js';
import type { Recording } from '../recording/recording.js';
import { formatPlaceInSource } from './format.js';

/** What the page has to show. */
export interface Session {
  readonly recording?: Recording | undefined;
  readonly sources: Sources;
  readonly status?: 'loading' | 'running' | 'watching' | 'live' | 'disconnected' | undefined;
  /** The recording came from a running application. */
  readonly isLive?: boolean;
  /** Something that the user must know about what is shown. */
  readonly notice?: string | undefined;
  /** Counts the files opened by hand. Each starts at its own first moment. */
  readonly opened: number;
}

const RETRY_MS = 2000;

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
    update({ status, notice: `Cannot open ${file.name}. ${why}` });
  if (file.size > LARGEST_TRACE) return refuse(`It is larger than ${LARGEST_TRACE / 1e6} MB.`);
  update({ status: 'loading' });
  const loader = new Loader();
  try {
    loader.write(ensureString(await file.arrayBuffer()));
  } catch {
    return refuse('It cannot be read.');
  }
  loader.close();
  if (!loader.recording) return refuse(loader.fault!);
  show(loader, {
    sources: {},
    status: status === 'watching' ? status : undefined,
    opened: opened + 1,
  });
}

function show(loader: Loader, change: Partial<Session>): void {
  loader.close();
  update({ ...change, recording: loader.recording, notice: loader.fault, isLive: false });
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
    update({ status: 'disconnected' });
    if (!isOver) setTimeout(follow, RETRY_MS);
  };
  socket.onmessage = ({ data }: MessageEvent<string>) => receive(JSON.parse(data) as FeedMessage);
}

function receiver(onLiveEnd?: () => void): (message: FeedMessage) => void {
  let loader = new Loader();
  let sources: Sources = {};
  let isLive = false;
  return (message) => {
    switch (message.type) {
      case 'running':
        return update({ status: 'running' });
      case 'begin':
        [loader, sources, isLive] = [new Loader(), {}, message.isLive];
        return update({ status: isLive ? 'live' : 'loading' });
      case 'sources':
        sources = { ...sources, ...message.sources };
        if (isLive) update({ sources });
        return;
      case 'text':
        loader.write(message.text);
        if (message.messages !== undefined) loader.writeMessages(message.messages);
        if (isLive) update({ recording: loader.recording, notice: loader.fault, isLive });
        return;
      case 'end':
        if (isLive) onLiveEnd?.();
        return isLive
          ? update({ status: undefined })
          : show(loader, { sources, status: 'watching' });
      case 'failure': {
        const { site } = message;
        const where = site ? ` (${formatPlaceInSource(site)})` : '';
        const kept = session$.value.recording ? ' The last good run is shown.' : '';
        return update({ status: 'watching', notice: message.message + where + kept });
      }
    }
  };
}
