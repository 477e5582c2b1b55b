/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { plural, printable } from '../../streams/report/text.js';
import { lastAtMost } from '../recording/track.js';
import { Filter, Named } from './controls.js';
import { formatExactTime } from './format.js';
import { clamp } from './geometry.js';
import { passes } from './place.js';
import type { ViewProps } from './view.js';

/** So many lines around the cursor are listed. */
const MOST_LINES = 400;

/** What a program in C has printed. A click on a line moves the cursor there. */
export function Output(view: ViewProps): JSX.Element {
  const { recording, place, now, go } = view;
  const { printed = [], linesDropped = 0 } = recording.figures;
  const [lines, indices] = useMemo(() => {
    const events = recording.eventsOfLines(printed);
    const passing = printed
      .map((line, i) => ({ ...line, index: events[i]! }))
      .filter(({ thread, text }) => passes(`${thread} ${text}`, place.filter));
    return [passing, passing.map(({ index }) => index)] as const;
  }, [recording, recording.lastIndex, place.filter]);
  let current = lastAtMost(indices, place.at);
  // The lines of one gap have its one event.
  while (lines[current] && lines[current]!.time > now) current--;
  const first = clamp(current - MOST_LINES / 2, 0, lines.length - MOST_LINES);
  const shown = lines.slice(first, first + MOST_LINES);
  const list = useRef<HTMLOListElement>(null);
  useLayoutEffect(() => {
    list.current!.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
  }, [current]);
  return (
    <>
      <div class="toolbar">
        <Filter {...view} />
        <span class="spacer" />
        <small>
          {shown.length < lines.length && `${shown.length} around the cursor, of `}
          {plural(lines.length, 'line')}
          {linesDropped > 0 && `; ${plural(linesDropped, 'later one')} not kept`}
        </small>
      </div>
      <ol class="printed" aria-label="Printed lines" ref={list}>
        {shown.map(({ time, thread, text, index }, i) => (
          <li key={first + i}>
            <button
              class={first + i > current ? 'ahead' : ''}
              aria-current={first + i === current}
              onClick={() => go({ at: index, time })}
            >
              <time>{formatExactTime(time)}</time>
              <Named id={thread} view={view} />
              <code>{printable(text.replaceAll('\t', '    '))}</code>
            </button>
          </li>
        ))}
      </ol>
    </>
  );
}
