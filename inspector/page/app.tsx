/** @jsxImportSource preact */
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect, useState } from 'preact/hooks';
import type { BehaviorSubject } from 'rxjs';
import { printable } from '../../streams/report/text.js';
import type { Recording } from '../recording/recording.js';
import { namerOf } from '../recording/words.js';
import { Empty } from './controls.js';
import { pickFile } from './files.js';
import { Header } from './header.js';
import { Moment } from './moment.js';
import { useNavigation } from './navigation.js';
import { NotRecorded } from './not-recorded.js';
import { Notices } from './notices.js';
import { openFile, session$, type Session } from './session.js';
import { isDark$ } from './theme.js';
import { Transport } from './transport.js';
import type { ViewProps } from './view.js';
import { viewsOf } from './views.js';

export function App(): JSX.Element {
  const session = useLatest(session$);
  const { recording, status, progress, opened } = session;
  useLatest(isDark$);
  const isDropping = useDrop();
  return (
    <>
      {recording && recording.events.length > 0 ? (
        <Workspace key={opened} session={session} recording={recording} />
      ) : (
        <>
          <Header session={session} />
          <Notices session={session} />
          <main>
            {status === 'loading' || status === 'running' || status === 'live' ? (
              <Empty
                icon="timeline"
                title={
                  status === 'loading'
                    ? 'Opening the trace…'
                    : printable(progress ?? 'Waiting for events…')
                }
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
}: {
  session: Session;
  recording: Recording;
}): JSX.Element {
  const props: ViewProps = {
    ...useNavigation(recording, session),
    recording,
    sources: session.sources,
    name: namerOf(recording),
  };
  const view = viewsOf(recording).find(({ id }) => id === props.place.view)!;
  const isUnknown = view.isOfMoment && recording.events[props.place.at]!.type === 'gap';
  useEffect(() => {
    document.title = `${printable(recording.header.system)} · procsync`;
  }, [recording]);

  return (
    <>
      <Header session={session} view={props} />
      <Notices session={session} view={props} />
      <main>
        <section class={`view ${view.id}`} role="tabpanel" aria-label={view.title}>
          <Guarded key={view.id}>
            {isUnknown ? <NotRecorded {...props} /> : <view.Body {...props} />}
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
