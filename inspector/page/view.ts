import type { FunctionComponent } from 'preact';
import type { Time } from '../../base/time.js';
import type { Sources } from '../feed.js';
import type { Recording } from '../recording/recording.js';
import type { Namer } from '../recording/words.js';
import type { IconName } from './icon.js';
import type { Place } from './place.js';

/** What every view gets. A live recording grows in place, so `recording.lastIndex` dates a memo. */
export interface ViewProps {
  readonly recording: Recording;
  readonly sources: Sources;
  readonly place: Place;
  /** The cursor's time. */
  readonly now: Time;
  readonly name: Namer;
  /** Changes the place. Moving `at` puts the cursor on that event, unless `time` is given too. */
  readonly go: (change: Partial<Place>) => void;
  /** The same for a leap, from which Back returns, as it does from any change of view. */
  readonly jump: (change: Partial<Place>) => void;
}

/** A tab of the page. To add one, list it in `views.ts`. */
export interface View {
  readonly id: string;
  readonly title: string;
  readonly icon: IconName;
  readonly Body: FunctionComponent<ViewProps>;
  /** It takes the room of the panel that explains the event at the cursor. */
  readonly isWide?: boolean;
  /** It shows how things stand at the cursor, which is not known in a gap. */
  readonly isOfMoment?: boolean;
}
