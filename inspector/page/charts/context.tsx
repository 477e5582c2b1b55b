/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { plural, printable } from '../../../streams/report/text.js';
import type { ObjectHistory } from '../../recording/objects.js';
import type { ViewProps } from '../view.js';

/** An object with more fields than this starts out closed. */
const MOST_OPEN = 10;
/** How `toPlain` marks what it left out. */
const MARK = /^\[(circular|cut|function|unreadable)\]$|\[cut: \d+ more\]$/;

/** A machine's context after the step at the cursor, with what that step changed marked. */
export function Context({ view, object }: { view: ViewProps; object: ObjectHistory }): JSX.Element {
  const at = view.recording.endOfStep(view.place.at);
  const { states } = object;
  const [data, earlier] = [at, states.startAt(at) - 1].map((index) => states.at(index)?.data);
  const { context, output, error } = Object(data);
  return (
    <aside class="context" aria-label="Context">
      <h3>Context</h3>
      <Fields value={context} before={earlier ? Object(earlier).context : context} depth={0} />
      {output !== undefined && [
        <h3>Output</h3>,
        <Fields value={output} before={output} depth={0} />,
      ]}
      {error !== undefined && [<h3>Error</h3>, <Fields value={error} before={error} depth={0} />]}
    </aside>
  );
}

function Fields({
  value,
  before,
  depth,
}: {
  value: unknown;
  before: unknown;
  depth: number;
}): JSX.Element {
  if (!hasFields(value)) return <Leaf value={value} />;
  return (
    <ul>
      {Object.entries(value).map(([key, field]) => {
        const earlier: unknown = Object(before)[key];
        const isChanged = JSON.stringify(field) !== JSON.stringify(earlier);
        const name = <b class={isChanged ? 'changed' : ''}>{printable(key)}:</b>;
        return (
          <li key={key}>
            {hasFields(field) ? (
              <details open={depth < 2 && Object.keys(field).length <= MOST_OPEN}>
                <summary>
                  {name} {Array.isArray(field) && <Size list={field} />}
                </summary>
                <Fields value={field} before={earlier} depth={depth + 1} />
              </details>
            ) : (
              [name, ' ', <Leaf value={field} />]
            )}
          </li>
        );
      })}
    </ul>
  );
}

function Leaf({ value }: { value: unknown }): JSX.Element {
  const [mark] = (typeof value === 'string' && MARK.exec(value)) || [];
  if (mark === undefined) return <code>{printable(JSON.stringify(value) ?? 'none')}</code>;
  const kept = (value as string).slice(0, -mark.length);
  return (
    <code>
      {kept && printable(JSON.stringify(kept))}
      <mark>{mark}</mark>
    </code>
  );
}

function Size({ list }: { list: readonly unknown[] }): JSX.Element {
  const [, cut] = /^\[cut: (\d+) more\]$/.exec(String(list.at(-1))) ?? [];
  const length = cut === undefined ? list.length : list.length - 1 + Number(cut);
  return <small>{plural(length, 'item')}</small>;
}

function hasFields(value: unknown): value is object {
  return typeof value === 'object' && value !== null && Object.keys(value).length > 0;
}
