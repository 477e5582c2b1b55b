/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { formatValue } from '../../recording/describe.js';
import { printable } from '../../../streams/report/text.js';
import { Named } from '../controls.js';
import type { ViewProps } from '../view.js';

const TONES = {
  good: /^(running|attached|resolved|started|up|open)$/,
  busy: /^(ready|pending|posted|uncontended|held|resolving)$/,
  bad: /^(contended|halted|failed|dead|down|exhausted|full)$/,
};
const MOST_ITEMS = 8;

/** A state by its innermost name. */
export function StatePill({ state }: { state: string }): JSX.Element {
  const leaf = state.includes('(') ? state : state.split('.').pop()!;
  const [tone = ''] = Object.entries(TONES).find(([, names]) => names.test(leaf)) ?? [];
  return (
    <span class={`pill ${tone}`} title={state}>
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
