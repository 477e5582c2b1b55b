import { createGate, runLive, whileHolding } from 'procsync/live';
import { StrictMode, useEffect, useState, useSyncExternalStore, type ReactElement } from 'react';
import { createRoot } from 'react-dom/client';
import { NEVER, Subject } from 'rxjs';
import { uploadQueue, type Status } from './system.js';

const picked$ = new Subject<File>();
/** Each upload passes through this gate before it starts, so whoever holds it pauses them all. */
const go = createGate({ name: 'go' });
let samples = 0;

async function send(file: File, signal: AbortSignal): Promise<boolean> {
  await go.hold(() => {}, { signal, name: file.name.slice(0, 100) });
  return fetch('/upload', { method: 'POST', body: file, signal }).then(
    ({ ok }) => ok,
    () => false,
  );
}

function addSamples(): void {
  for (let i = 0; i < 6; i++) picked$.next(new File(['…'], `sample-${++samples}.jpg`));
}

/** Holds the gate for as long as it is on the page. */
function Pause(): ReactElement {
  const { waiters } = useSyncExternalStore(go.subscribe, go.getSnapshot);
  useEffect(() => {
    const holding = NEVER.pipe(whileHolding(go, { name: 'pause' })).subscribe();
    return () => holding.unsubscribe();
  }, []);
  return <p role="status">Paused. Held back: {waiters.join(', ') || 'nothing yet'}.</p>;
}

function Uploads({ inspector, feed }: { inspector: string; feed: WebSocket }): ReactElement {
  const [files, setFiles] = useState<ReadonlyMap<File, Status>>(new Map());
  const [isPaused, setPaused] = useState(false);

  useEffect(() => {
    const show = (file: File, status: Status): void =>
      setFiles((before) => new Map(before).set(file, status));
    // StrictMode ends its first effect at once, and the inspector should hear only the second.
    const controller = new AbortController();
    queueMicrotask(() => {
      if (controller.signal.aborted) return;
      runLive(uploadQueue({ picked$, send, show }), {
        signal: controller.signal,
        observe: (events$) => events$.subscribe((event) => feed.send(JSON.stringify(event))),
      });
    });
    return () => controller.abort();
  }, [feed]);

  return (
    <>
      <main>
        <h1>Uploads</h1>
        <p>Two at a time, and five a second at most. The server throws them away.</p>
        <input
          type="file"
          aria-label="Files to upload"
          multiple
          onChange={({ target }) => [...target.files!].forEach((file) => picked$.next(file))}
        />
        <p>
          <button onClick={addSamples}>Add six samples</button>{' '}
          <button onClick={() => setPaused(!isPaused)}>{isPaused ? 'Resume' : 'Pause'}</button>
        </p>
        {isPaused && <Pause />}
        <ul>
          {[...files].map(([file, status], i) => (
            <li key={i} className={status}>
              {file.name} <b>{status}</b>
            </li>
          ))}
        </ul>
      </main>
      <iframe title="Inspector" src={inspector} />
    </>
  );
}

// The server answers with the address of an inspector, and shows there whatever we send it.
const feed = new WebSocket(`ws://${location.host}/events`);
feed.addEventListener('message', ({ data }: MessageEvent<string>) =>
  createRoot(document.getElementById('root')!).render(
    <StrictMode>
      <Uploads inspector={data} feed={feed} />
    </StrictMode>,
  ),
);
