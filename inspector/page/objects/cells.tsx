/** @jsxImportSource preact */
import type { JSX } from 'preact';
import type { StateValue } from 'xstate';
import { printable } from '../../../streams/report/text.js';
import type { ObjectHistory } from '../../recording/objects.js';
import { formatState, formatValue, shortState } from '../../recording/words.js';
import { Named } from '../controls.js';
import { toneOf } from '../theme.js';
import type { ViewProps } from '../view.js';

export interface Row {
  readonly object: ObjectHistory;
  readonly state: StateValue;
  readonly data: Readonly<Record<string, unknown>>;
  /** The last event of the step at the cursor. */
  readonly at: number;
  readonly isChanged: boolean;
  readonly view: ViewProps;
}

const MOST_ITEMS = 8;

/** A state by its innermost name. */
export function StatePill({ state }: { state: StateValue }): JSX.Element {
  const leaf = shortState(state);
  return (
    <span class={`pill ${toneOf(leaf) ?? ''}`} title={formatState(state)}>
      {leaf}
    </span>
  );
}

/** Any of an object's data. An id becomes a name, and a list a row of items. */
export function Value({ value, view }: { value: unknown; view: ViewProps }): JSX.Element {
  if (value === null || value === undefined || (Array.isArray(value) && value.length === 0)) {
    return <span class="none">–</span>;
  }
  if (typeof value === 'string' && view.recording.objects.byId.has(value)) {
    return <Named id={value} view={view} />;
  }
  if (typeof value === 'boolean') return <>{value ? 'yes' : 'no'}</>;
  if (typeof value === 'number') return <>{value}</>;
  if (typeof value === 'string' && value.length < 60) return <>{printable(value)}</>;
  if (!Array.isArray(value)) return <code>{formatValue(value)}</code>;
  return (
    <ol class="items">
      {value.slice(0, MOST_ITEMS).map((item, i) => (
        <li key={i}>
          {Array.isArray(item) ? (
            <code>{formatValue(item)}</code>
          ) : (
            <Value value={item} view={view} />
          )}
        </li>
      ))}
      {value.length > MOST_ITEMS && <li class="none">and more</li>}
    </ol>
  );
}

export function Meter({ share, text }: { share: number; text: string }): JSX.Element {
  return (
    <span class="meter">
      <i>
        <i style={{ width: `${100 * Math.min(1, share || 0)}%` }} />
      </i>
      {text}
    </span>
  );
}
