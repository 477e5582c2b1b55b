import { useSelector } from '@xstate/react';
import { createInspector } from 'procsync/inspect';
import { createSemaphore } from 'procsync/live';
import { StrictMode, type ChangeEvent, type ReactElement } from 'react';
import { createRoot } from 'react-dom/client';
import { createActor } from 'xstate';
import { MOST_TRIES, queueMachine, type UploadActor } from './queue.js';

const LIMIT = 2;
/** The server fails the first try of a flaky file, and the first three of a stubborn one. */
const SAMPLES = ['beach.jpg', 'flaky.jpg', 'forest.jpg', 'stubborn.jpg', 'city.jpg', 'river.jpg'];

async function send(file: File, signal: AbortSignal): Promise<void> {
  const query = new URLSearchParams({ name: file.name, version: String(file.lastModified) });
  const { ok, status } = await fetch(`/upload?${query}`, { method: 'POST', body: file, signal });
  if (!ok) throw new Error(`The server answered ${status}.`);
}

const slots = createSemaphore({ name: 'slots', count: LIMIT, max: LIMIT });
const container = document.getElementById('inspector')!;
const queue = createActor(queueMachine({ slots, send }), {
  inspect: createInspector({ name: 'uploads', container }),
}).start();

function addSamples(): void {
  for (const name of SAMPLES) queue.send({ type: 'add', file: new File(['…'], name) });
}

function addPicked({ target }: ChangeEvent<HTMLInputElement>): void {
  for (const file of target.files!) queue.send({ type: 'add', file });
  // So that the same file can be picked again.
  target.value = '';
}

function Row({ upload }: { upload: UploadActor }): ReactElement {
  const snapshot = useSelector(upload, (each) => each);
  const { value, context } = snapshot;
  const status = typeof value === 'string' ? value : value.active;
  const place = useSelector(slots, ({ waiters }) => waiters.indexOf(context.name) + 1);
  const detail = status === 'queued' ? `, number ${place}` : '';
  const tries =
    context.tries > 1 || status === 'retrying' ? ` (try ${context.tries} of ${MOST_TRIES})` : '';
  return (
    <li className={status} aria-label={context.file.name}>
      <span>
        {context.file.name}
        <small>
          <b>{status}</b>
          {detail || tries}
        </small>
      </span>
      {place > 1 && (
        <button onClick={() => queue.send({ type: 'sendNext', upload })}>Send next</button>
      )}
      {snapshot.can({ type: 'cancel' }) && (
        <button onClick={() => upload.send({ type: 'cancel' })}>Cancel</button>
      )}
      {snapshot.can({ type: 'retry' }) && (
        <button onClick={() => upload.send({ type: 'retry' })}>Retry</button>
      )}
    </li>
  );
}

function Uploads(): ReactElement {
  const uploads = useSelector(queue, ({ context }) => context.uploads);
  return (
    <main>
      <h1>Uploads</h1>
      <p>
        {LIMIT} at a time, with {MOST_TRIES} tries each. The server throws them away.
      </p>
      <input type="file" aria-label="Files to upload" multiple onChange={addPicked} />
      <p>
        <button onClick={addSamples}>Add six samples</button>{' '}
        <button onClick={() => queue.send({ type: 'clearDone' })}>Clear those done</button>
      </p>
      <ul>
        {uploads.map((upload) => (
          <Row key={upload.id} upload={upload} />
        ))}
      </ul>
    </main>
  );
}

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <Uploads />
  </StrictMode>,
);
