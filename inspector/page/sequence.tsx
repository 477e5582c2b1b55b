/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { plural, printable } from '../../streams/report/text.js';
import { EVERYONE, type Party } from '../recording/row.js';
import { SequenceRows, type Detail } from '../recording/sequence-rows.js';
import { lastAtMost } from '../recording/track.js';
import { Choice, Filter, InternalsToggle, Named } from './controls.js';
import { formatExactTime } from './format.js';
import { useSize } from './hooks.js';
import { Icon } from './icon.js';
import { passes } from './place.js';
import type { ViewProps } from './view.js';

const ROW = 34;
const HEAD = 48;
const GUTTER = 100;
const NARROWEST_COLUMN = 130;
/** Columns shrink to this if they then all fit. */
const FITTED_COLUMN = 96;
/** Browsers cap an element's height, so a longer diagram is shown a part at a time. */
const MOST_ROWS = 200_000;
const LIFELINES = { cores: 'Cores', threads: 'Threads' };

export function Sequence(view: ViewProps): JSX.Element {
  const { recording, place, go } = view;
  const { threads } = recording;
  const [frame, { width, height }] = useSize<HTMLDivElement>();
  const [scroll, setScroll] = useState(0);
  const options = recording.messageLog ? { ...LIFELINES, objects: 'Objects' } : LIFELINES;
  const hasHosts = threads.running.size > 1 || recording.objects.charts.has('station');
  const mode = [place.lifelines, hasHosts ? 'cores' : 'objects', 'threads'].find((each = '') =>
    Object.hasOwn(options, each),
  )!;
  const detail: Detail = mode !== 'objects' ? 'threads' : place.internals ? 'internals' : 'objects';
  const sequence = useMemo(() => new SequenceRows(recording, detail), [recording, detail]);
  sequence.catchUp();

  const lifelineOf = ({ host, member }: Party): string => (mode !== 'cores' && member) || host;
  const { rows, indices, lifelines } = useMemo(() => {
    const rows = sequence.all.filter(({ from, to, label, style }) => {
      if (style === 'divider') return true;
      if (to && lifelineOf(from) === lifelineOf(to)) return false;
      return (
        !place.filter ||
        passes(`${label} ${lifelineOf(from)} ${to ? lifelineOf(to) : ''}`, place.filter)
      );
    });
    const used = new Set<string>();
    for (const { from, to = from } of rows) used.add(lifelineOf(from)).add(lifelineOf(to));
    used.delete(EVERYONE.host);
    const { ranked } = threads;
    const ordered = [...threads.running.keys()].flatMap((id) => [
      id,
      ...ranked.filter(({ processor }) => processor === id).map((thread) => thread.id),
      ...[...used].filter((each) => each.startsWith(`${id}.`)),
    ]);
    const lifelines = [...new Set([...ordered, ...used])].filter((id) => used.has(id));
    return { rows, indices: rows.map(({ index }) => index), lifelines };
  }, [sequence, sequence.changes, mode, place.filter]);

  const current = lastAtMost(indices, place.at);
  const offset = Math.max(0, current - (current % MOST_ROWS));
  const fitted = (width - GUTTER - 16) / Math.max(1, lifelines.length);
  const column = fitted >= FITTED_COLUMN ? fitted : NARROWEST_COLUMN;
  const xOf = (party: Party): number =>
    party === EVERYONE ? width / 2 : GUTTER + column * (lifelines.indexOf(lifelineOf(party)) + 0.5);
  useLayoutEffect(() => {
    const element = frame.current!;
    const y = (current - offset) * ROW;
    if (height > 0 && (y < element.scrollTop || y > element.scrollTop + height - HEAD - ROW)) {
      element.scrollTop = y - (height - HEAD) / 2;
    }
    const row = rows[current];
    const x = row ? (xOf(row.from) + xOf(row.to ?? row.from)) / 2 : 0;
    if (x < element.scrollLeft || x > element.scrollLeft + width)
      element.scrollLeft = x - width / 2;
    setScroll(element.scrollTop);
  }, [current, height, mode, rows.length === 0]);

  const first = offset + Math.max(0, Math.floor(scroll / ROW) - 2);
  const tall = Math.max(height, HEAD + ROW * (Math.min(rows.length - offset, MOST_ROWS) + 0.5));
  return (
    <>
      <div class="toolbar">
        <Filter {...view} />
        {mode === 'objects' && <InternalsToggle {...view} />}
        <span class="spacer" />
        <small>{plural(rows.length, 'row')}</small>
        {threads.running.size > 0 && (
          <Choice
            label="Lifelines"
            options={options}
            value={mode}
            onChange={(lifelines) => go({ lifelines })}
          />
        )}
      </div>
      <div
        class="scroller"
        ref={frame}
        tabIndex={0}
        onScroll={({ currentTarget }) => setScroll(currentTarget.scrollTop)}
      >
        <div
          class="diagram"
          style={{ height: `${tall}px`, minWidth: `${GUTTER + column * lifelines.length}px` }}
        >
          <ul class="heads" aria-label="Lifelines">
            {lifelines.map((id) => (
              <li key={id} style={{ left: `${xOf({ host: id })}px`, maxWidth: `${column - 8}px` }}>
                {threads.running.has(id) && <Icon name="chip" />}
                {!threads.running.has(id) &&
                  !threads.get(id) &&
                  mode !== 'objects' &&
                  threads.running.size > 0 && <Icon name="host" />}
                <Named id={id} view={view} />
              </li>
            ))}
          </ul>
          {lifelines.map((id) => (
            <i key={id} class="lifeline" style={{ left: `${xOf({ host: id })}px` }} />
          ))}
          {rows
            .slice(first, first + Math.ceil(height / ROW) + 4)
            .map(({ index, from, to, label, style = '' }, i) => {
              const row = first + i;
              const [start, end] = [xOf(from), xOf(to ?? from)];
              const time = recording.times[index]!;
              const shape = to ? `message ${end < start ? 'leftward' : ''}` : 'remark';
              return (
                <button
                  key={row}
                  class={`row ${row > current ? 'ahead' : ''} ${from === EVERYONE ? 'across' : ''}`}
                  style={{ top: `${HEAD + (row - offset) * ROW}px` }}
                  aria-current={index === indices[current]}
                  aria-label={printable(
                    from === EVERYONE
                      ? label
                      : `${lifelineOf(from)}${to ? ` to ${lifelineOf(to)}` : ''}: ${label}`,
                  )}
                  onClick={() => go({ at: index })}
                >
                  <time>
                    {time !== recording.times[indices[row - 1] ?? -1] && formatExactTime(time)}
                  </time>
                  <span
                    class={`${shape} ${style}`}
                    style={{
                      left: `${Math.min(start, end)}px`,
                      width: `${Math.abs(end - start)}px`,
                    }}
                  >
                    <span>{printable(label)}</span>
                  </span>
                </button>
              );
            })}
          {rows.length === 0 && <p class="nothing">Nothing to show.</p>}
        </div>
      </div>
    </>
  );
}
