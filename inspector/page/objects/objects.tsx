/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { printable } from '../../../streams/report/text.js';
import { objectsAt } from '../../recording/object-rows.js';
import { Empty, Filter, InternalsToggle, Named, toStatechart } from '../controls.js';
import { formatExactTime } from '../format.js';
import { passes } from '../place.js';
import type { ViewProps } from '../view.js';
import { StatePill, type Row, type Rows } from './cells.js';
import { everyField, tableOfKind, TABLES, type Table } from './tables.js';

const MOST_ROWS = 200;

/** Every object as it is after the step at the cursor, in a table for each kind. */
export function Objects(view: ViewProps): JSX.Element {
  const { recording, place, now } = view;
  const at = recording.endOfStep(place.at);
  const rowsOf = new Map<Table, Row[]>(TABLES.map((table) => [table, []]));
  for (const row of objectsAt(recording, place.at)) {
    if (row.object.isInternal && place.internals === undefined) continue;
    // `main` has neither a state nor data.
    if (row.object.created.kind === 'main') continue;
    const table = tableOfKind(row.object.created.kind);
    if (!rowsOf.has(table)) rowsOf.set(table, []);
    rowsOf.get(table)!.push({ ...row, at, view });
  }
  const tables = [...rowsOf].flatMap(([table, all]) => {
    const rows = all.filter(({ object }) => passes(`${object.id} ${table.title}`, place.filter));
    return rows.length > 0 ? { table, rows, all } : [];
  });
  return (
    <>
      <div class="toolbar">
        <Filter {...view} />
        <InternalsToggle {...view} />
        <span class="spacer" />
        <small>
          At {formatExactTime(now)}. <i class="changed-mark" /> marks what this step touched.
        </small>
      </div>
      <div class="cards">
        {tables.map((each) => (
          <Card key={each.table.title} {...each} />
        ))}
        {tables.length === 0 && (
          <Empty
            icon="table"
            title={place.filter ? 'No object passes the filter' : 'No object exists yet'}
          />
        )}
      </div>
    </>
  );
}

function Card({ table, rows, all }: Rows & { table: Table }): JSX.Element {
  const columns = Object.entries((table.columns ?? everyField)(all));
  const shown = Math.min(rows.length, MOST_ROWS);
  const hasStates = all.some(({ object }) => object.created.machine !== undefined);
  return (
    <section class={`card ${table.isWide || columns.length > 2 ? 'wide' : ''}`}>
      <h2>
        {printable(table.title)}
        {!table.Figure && <small>{shown < all.length ? `${shown} of ${all.length}` : shown}</small>}
      </h2>
      {table.Figure ? (
        <table.Figure rows={rows} all={all} />
      ) : (
        <table aria-label={table.title}>
          <thead>
            <tr>
              <th>Name</th>
              {hasStates && <th>State</th>}
              {columns.map(([title]) => (
                <th key={title}>{printable(title)}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.slice(0, MOST_ROWS).map((row) => (
              <tr key={row.object.id} class={row.isChanged ? 'changed' : ''}>
                <th scope="row">
                  <Name row={row} short={table.name?.(row)} />
                </th>
                {hasStates && (
                  <td>
                    <StatePill row={row} />
                  </td>
                )}
                {columns.map(([title, cell]) => (
                  <td key={title}>{cell(row)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </section>
  );
}

function Name({
  row: { object, view },
  short,
}: {
  row: Row;
  short: string | undefined;
}): JSX.Element {
  const { id, created } = object;
  const host = view.recording.threads.running.size > 1 ? `${created.processor}: ` : '';
  const named =
    short === undefined ? <Named id={id} view={view} /> : <>{printable(host + short)}</>;
  if (created.machine === undefined) return named;
  return (
    <button class="link" {...toStatechart(view, id)}>
      {named}
    </button>
  );
}
