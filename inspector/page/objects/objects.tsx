/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { printable } from '../../../streams/report/text.js';
import { Empty, Filter, InternalsToggle, Named, toStatechart } from '../controls.js';
import { formatExactTime } from '../format.js';
import { passes } from '../place.js';
import type { ViewProps } from '../view.js';
import { StatePill, type Row } from './cells.js';
import { everyField, tableOfKind, TABLES, type Table } from './tables.js';

const MOST_ROWS = 200;

/** Every object as it is after the step at the cursor, in a table for each kind. */
export function Objects(view: ViewProps): JSX.Element {
  const { recording, place, now } = view;
  const at = recording.endOfStep(place.at);
  const stepStart = recording.events[place.at]!.cause ?? place.at;
  const rowsOf = new Map<Table, Row[]>(TABLES.map((table) => [table, []]));
  for (const object of recording.objects.byId.values()) {
    const { id, created, exists, states, isInternal } = object;
    const state = states.at(at);
    if (!state || !exists.at(at) || (isInternal && place.internals === undefined)) continue;
    const table = tableOfKind(created.kind);
    if (!passes(`${id} ${table.title}`, place.filter)) continue;
    const row = {
      object,
      state: state.state,
      data: Object(state.data),
      at,
      view,
      isChanged: states.startAt(at) >= stepStart,
    };
    if (!rowsOf.has(table)) rowsOf.set(table, []);
    rowsOf.get(table)!.push(row);
  }
  const tables = [...rowsOf].filter(([, rows]) => rows.length > 0);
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
        {tables.map(([table, rows]) => (
          <Card key={table.title} table={table} rows={rows} />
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

function Card({ table, rows }: { table: Table; rows: readonly Row[] }): JSX.Element {
  const columns = Object.entries((table.columns ?? everyField)(rows));
  const hasStates = rows.some(({ object }) => object.created.machine !== undefined);
  return (
    <section class={`card ${table.isWide || columns.length > 3 ? 'wide' : ''}`}>
      <h2>
        {printable(table.title)}
        {!table.Figure && (
          <small>{rows.length > MOST_ROWS ? `${MOST_ROWS} of ${rows.length}` : rows.length}</small>
        )}
      </h2>
      {table.Figure ? (
        <table.Figure rows={rows} />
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
                    <StatePill state={row.state} />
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
