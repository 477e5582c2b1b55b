/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { printable } from '../../../streams/report/text.js';
import type { ObjectRow } from '../../recording/object-rows.js';
import { formatValue, shortState, stateInWords } from '../../recording/words.js';
import { Named } from '../controls.js';
import { toneOf } from '../theme.js';
import type { ViewProps } from '../view.js';

export interface Row extends ObjectRow {
  /** The last event of the step at the cursor. */
  readonly at: number;
  readonly view: ViewProps;
}

/** The rows that pass the filter, and all those of their table. */
export interface Rows {
  readonly rows: readonly Row[];
  readonly all: readonly Row[];
}

const MOST_ITEMS = 8;

/** A state by its innermost name. */
export function StatePill({ row: { state, object } }: { row: Row }): JSX.Element {
  const leaf = object.created.kind === 'machine' ? stateInWords(state) : shortState(state);
  return (
    <span class={`pill ${toneOf(leaf) ?? ''}`} title={stateInWords(state)}>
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
