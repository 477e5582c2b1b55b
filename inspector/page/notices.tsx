/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { printable } from '../../streams/report/text.js';
import { IconButton } from './controls.js';
import { placeOfFinding } from './cursor.js';
import { Icon } from './icon.js';
import { update, type Session } from './session.js';
import type { ViewProps } from './view.js';

const ORIGINS = { model: 'The model', trace: 'The trace', dropped: 'The dropped file' };

/** Under the header: where the run comes from, how much of it is here, and what has gone wrong. */
export function Notices({ session, view }: { session: Session; view?: ViewProps }): JSX.Element {
  const { origin, notice, progress, status } = session;
  const gaps = view?.recording.gaps;
  const isLong = gaps?.starts.some((index) => index > 0) === true;
  return (
    <>
      {view && (origin || isLong || progress) && (
        <p class="origin">
          {origin && (
            <span>
              {ORIGINS[origin.kind]} <b>{printable(origin.name)}</b>
              {origin.kind !== 'dropped' && status === 'stale' && ', as it was before'}
            </span>
          )}
          {isLong && (
            <span>
              A long run: its figures and findings are whole, and events are kept around each.
            </span>
          )}
          {progress && <output>{printable(progress)}</output>}
        </p>
      )}
      {notice && (
        <div class={`notice ${notice.isFinding ? 'error' : 'warning'}`} role="alert">
          <Icon name={notice.isFinding ? 'error' : 'warning'} />
          <span>{printable(notice.text)}</span>
          {notice.isFinding && view && (
            <button
              class="link"
              onClick={() => view.jump({ ...placeOfFinding(view.recording, 0), view: 'findings' })}
            >
              Show it
            </button>
          )}
          <IconButton icon="close" label="Dismiss" onClick={() => update({ notice: undefined })} />
        </div>
      )}
    </>
  );
}
