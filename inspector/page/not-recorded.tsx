/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { describe } from '../recording/describe.js';
import { Empty } from './controls.js';
import type { ViewProps } from './view.js';

/** In place of a view of the objects, while the cursor is in a gap. */
export function NotRecorded({ recording, place: { at }, name, go }: ViewProps): JSX.Element {
  return (
    <Empty icon="timeline" title="Not recorded">
      <p>{describe(recording.events[at]!, name)}.</p>
      <button class="button" onClick={() => go({ at: at + 1 })}>
        Go to the next event
      </button>
    </Empty>
  );
}
