/** @jsxImportSource preact */
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { BehaviorSubject } from 'rxjs';
import { printable } from '../../streams/report/text.js';
import type { Recording } from '../recording/recording.js';
import { namerOf } from '../recording/words.js';
import { Empty, IconButton } from './controls.js';
import { pickFile } from './files.js';
import { clamp } from './geometry.js';
import { Header } from './header.js';
import { Icon } from './icon.js';
import { Moment } from './moment.js';
import { formatPlace, parsePlace, type Place } from './place.js';
import { openFile, session$, update, type Session, isFed } from './session.js';
import { isDark$ } from './theme.js';
import { Transport } from './transport.js';
import type { ViewProps } from './view.js';
import { viewsOf } from './views.js';

/** Browsers refuse a page that rewrites its URL too often. */
const URL_DELAY_MS = 150;

export function App(): JSX.Element {
  const session = useLatest(session$);
  const { recording, notice, status, opened } = session;
  useLatest(isDark$);
  const isDropping = useDrop();
  const banner = notice && (
    <div class="notice" role="alert">
      <Icon name="warning" />
      <span>{printable(notice)}</span>
      <IconButton icon="close" label="Dismiss" onClick={() => update({ notice: undefined })} />
    </div>
  );
  return (
    <>
      {recording && recording.events.length > 0 ? (
        <Workspace key={opened} session={session} recording={recording} banner={banner} />
      ) : (
        <>
          <Header session={session} />
          {banner}
          <main>
            {status === 'loading' || status === 'running' || status === 'live' ? (
              <Empty
                icon="timeline"
                title={status === 'loading' ? 'Opening the trace…' : 'Waiting for events…'}
              />
            ) : (
              <Empty icon="open" title="Drop a trace here">
                <p>
                  Write one with <code>procsync run model.ts --trace run.jsonl</code>
                </p>
                <button class="button" onClick={pickFile}>
                  Choose a file
                </button>
              </Empty>
            )}
          </main>
        </>
      )}
      {isDropping && <div class="drop">Drop the trace to open it</div>}
    </>
  );
}

function Workspace({
  session,
  recording,
  banner,
}: {
  session: Session;
  recording: Recording;
  banner: ComponentChildren;
}): JSX.Element {
  const [chosen, setChosen] = useState(() => (session.opened > 0 ? {} : parsePlace(location.hash)));
  const { lastIndex, times, findings } = recording;
  const [first] = findings;
  const isLive = session.isLive === true;
  const opening = useMemo(() => (first ? recording.momentOf(first) : 0), [recording, first]);
  const views = viewsOf(recording);
  const view = views.find(({ id }) => id === chosen.view) ?? views[0]!;
  const at = clamp(Math.floor(chosen.at ?? (isLive ? Infinity : opening)), 0, lastIndex);
  const time = chosen.at === undefined && !isLive ? first?.time : chosen.time;
  const place: Place = { ...chosen, time, view: view.id, at };
  const props: ViewProps = {
    recording,
    sources: session.sources,
    place,
    now: Math.min(Math.max(place.time ?? 0, times[at]!), times[at + 1] ?? times[at]!),
    name: namerOf(recording),
    go(change) {
      const moved = 'at' in change ? { time: undefined } : {};
      // At the end of a live run, the cursor goes along with it.
      const follows = isLive && change.at! >= lastIndex ? { at: undefined } : {};
      setChosen((earlier) => ({ ...earlier, ...moved, ...change, ...follows }));
    },
  };

  useLayoutEffect(() => {
    const read = (): void => setChosen(parsePlace(location.hash));
    addEventListener('hashchange', read);
    return () => removeEventListener('hashchange', read);
  }, []);
  useLayoutEffect(() => {
    if (isFed()) return;
    const timer = setTimeout(
      () => history.replaceState(null, '', formatPlace(chosen)),
      URL_DELAY_MS,
    );
    return () => clearTimeout(timer);
  }, [chosen]);
  useEffect(() => {
    document.title = `${printable(recording.header.system)} · procsync`;
  }, [recording]);

  return (
    <>
      <Header session={session} view={props} />
      {banner}
      <main>
        <section class={`view ${view.id}`} role="tabpanel" aria-label={view.title}>
          <Guarded key={view.id}>
            <view.Body {...props} />
          </Guarded>
        </section>
        {!view.isWide && (
          <Guarded>
            <Moment {...props} />
          </Guarded>
        )}
      </main>
      <Guarded>
        <Transport {...props} />
      </Guarded>
    </>
  );
}

/** An edited trace can be well formed and still hold an event that no view can draw. */
function Guarded({ children }: { children: ComponentChildren }): ComponentChildren {
  const [error, retry] = useErrorBoundary() as [Error | undefined, () => void];
  if (!error) return children;
  return (
    <Empty icon="error" title="This cannot be shown">
      <p>The trace may be damaged. Write it again. ({printable(String(error.message))})</p>
      <button class="button" onClick={retry}>
        Try again
      </button>
    </Empty>
  );
}

function useLatest<Value>(subject: BehaviorSubject<Value>): Value {
  const [value, setValue] = useState(subject.value);
  useLayoutEffect(() => {
    const subscription = subject.subscribe(setValue);
    return () => subscription.unsubscribe();
  }, [subject]);
  return value;
}

/** Opens a file that is dropped anywhere on the page. It tells whether one is held over it. */
function useDrop(): boolean {
  const [isDropping, setDropping] = useState(false);
  useLayoutEffect(() => {
    addEventListener('dragover', (event) => {
      event.preventDefault();
      setDropping(event.dataTransfer?.types.includes('Files') === true);
    });
    addEventListener('dragleave', ({ relatedTarget }) => relatedTarget || setDropping(false));
    addEventListener('drop', (event) => {
      event.preventDefault();
      setDropping(false);
      const file = event.dataTransfer?.files[0];
      if (file) void openFile(file);
    });
  }, []);
  return isDropping;
}
