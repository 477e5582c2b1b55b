/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { printable } from '../../streams/report/text.js';
import { describe, explainSwitch, siteOfEvent } from '../recording/describe.js';
import { selectionOf, stepFrom } from './cursor.js';
import { asOneLine, formatExactTime, formatPlaceInSource } from './format.js';
import { useSize } from './hooks.js';
import { Icon } from './icon.js';
import type { Place } from './place.js';
import { Source } from './source.js';
import type { ViewProps } from './view.js';

const ROW_HEIGHT = 24;

/** Explains the event at the cursor: why it happened, its source line, and its neighbours. */
export function Moment(view: ViewProps): JSX.Element {
  const { recording, sources, place, name, jump } = view;
  const { events } = recording;
  const event = events[place.at]!;
  const cause = events[event.cause ?? -1];
  const site = siteOfEvent(recording, place.at);
  const why = explainSwitch(recording, place.at);
  const here = findingAtCursor(view);
  const selection = here && selectionOf(recording, here);
  const found = selection?.finding;
  return (
    <aside class="moment" aria-label="This moment">
      {found && (
        <button
          class={`callout ${found.severity}`}
          onClick={() => jump({ view: 'findings', ...here })}
        >
          <b>
            <Icon name={found.severity} />
            {printable(found.kind)}
          </b>
          <span>{asOneLine(selection.message)}</span>
        </button>
      )}
      <section>
        <h3>
          {event.type === 'switch' ? `Context switch · ${printable(event.reason)}` : 'Event'}
          <span>{formatExactTime(event.time)}</span>
        </h3>
        <h2>{describe(event, name)}</h2>
        {why && <p class="why">{why}</p>}
        {cause && (
          <p class="cause">
            After{' '}
            <button class="link" onClick={() => jump({ at: event.cause! })}>
              {describe(cause, name)}
            </button>
          </p>
        )}
      </section>
      {site && (
        <section>
          <h3>
            Source<span title={printable(String(site.file))}>{formatPlaceInSource(site)}</span>
          </h3>
          <Source site={site} sources={sources} context={1} />
        </section>
      )}
      <Neighbours {...view} />
    </aside>
  );
}

/** The one that is selected, if several are at the cursor. */
function findingAtCursor({
  recording,
  place,
  now,
}: ViewProps): Pick<Place, 'finding' | 'occurrence'> | undefined {
  const { findings, occurrences } = recording;
  for (const finding of [place.finding ?? 0, ...findings.keys()]) {
    const occurrence = (findings[finding] ? occurrences.of(findings[finding]) : []).findIndex(
      (each) => recording.timeOfMoment(each) === now && recording.momentOf(each) === place.at,
    );
    if (occurrence >= 0) return { finding, occurrence };
  }
  return undefined;
}

function Neighbours({ recording, place: { at }, name, go }: ViewProps): JSX.Element {
  const [ref, { height }] = useSize<HTMLOListElement>();
  const rows = Math.floor(height / ROW_HEIGHT);
  const indices = [at];
  for (let turn = 0; indices.length < rows && turn < 2 * rows; turn++) {
    const end = turn % 2 === 0 ? indices.at(-1)! : indices[0]!;
    const next = stepFrom(recording, end, turn % 2 === 0 ? 1 : -1);
    if (next > end) indices.push(next);
    else if (next < end) indices.unshift(next);
  }
  // A row may take several lines, and so push the current one out of sight.
  useLayoutEffect(() => {
    const list = ref.current!;
    const row = list.querySelector<HTMLElement>('[aria-current=true]')!;
    list.scrollTop = row.offsetTop - (height - row.offsetHeight) / 2;
  });
  const scroll = ({ deltaY }: WheelEvent): void =>
    go({ at: stepFrom(recording, at, Math.sign(deltaY)) });
  return (
    <section class="neighbours">
      <h3>Events</h3>
      <ol ref={ref} onWheel={scroll}>
        {indices.map((index, row) => {
          const event = recording.events[index]!;
          const text = describe(event, name);
          const isNewTime = event.time !== recording.times[indices[row - 1] ?? -1];
          return (
            <li key={row}>
              <button
                class={event.type === 'transition' ? 'minor' : ''}
                tabIndex={-1}
                title={text}
                aria-current={index === at}
                onClick={() => go({ at: index })}
              >
                <time>{(isNewTime || index === at) && formatExactTime(event.time)}</time>
                <span>{text}</span>
              </button>
            </li>
          );
        })}
      </ol>
    </section>
  );
}
