/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { labelOfCaller } from '../../streams/report/findings.js';
import { grouped, plural, printable } from '../../streams/report/text.js';
import type { Site } from '../../base/site.js';
import { formatTime } from '../../base/time.js';
import { stuckIn } from '../recording/stuck.js';
import { waitGraphAt } from '../recording/waits.js';
import { Empty, Named } from './controls.js';
import { placeOfFinding, placeOfStretch, selectionOf, type Selection } from './cursor.js';
import { asOneLine, formatExactTime, formatPlaceInSource } from './format.js';
import { clamp } from './geometry.js';
import { Icon } from './icon.js';
import { Source } from './source.js';
import type { ViewProps } from './view.js';
import { WaitFigure } from './wait-graph.js';

const MOST_LISTED = 500;
const MOST_OCCURRENCES = 40;

export function Findings(view: ViewProps): JSX.Element {
  const { recording, place, jump } = view;
  const { findings } = recording;
  const selection = selectionOf(recording, place) ?? selectionOf(recording, {});
  if (!selection && !recording.end) {
    return (
      <Empty icon="note" title="No findings so far">
        <p>The run is known only up to {formatExactTime(recording.endTime)}.</p>
      </Empty>
    );
  }
  if (!selection) {
    return (
      <Empty icon="check" title="No findings">
        <p>
          Nothing went wrong on this schedule. <code>procsync check</code> searches the others.
        </p>
      </Empty>
    );
  }
  return (
    <>
      <ol class="finding-list" aria-label="Findings">
        {findings.slice(0, MOST_LISTED).map((finding, i) => {
          const { occurrence, message } = selectionOf(recording, { finding: i })!;
          return (
            <li key={i}>
              <button
                class={finding.severity}
                aria-current={finding === selection.finding}
                onClick={() => jump(placeOfFinding(recording, i))}
              >
                <b>
                  <Icon name={finding.severity} />
                  {printable(finding.kind)}
                  <time>{formatTime(occurrence.time)}</time>
                </b>
                <span>{asOneLine(message)}</span>
              </button>
            </li>
          );
        })}
      </ol>
      <Detail selection={selection} view={view} />
    </>
  );
}

function Detail({ selection, view }: { selection: Selection; view: ViewProps }): JSX.Element {
  const { recording, sources, place, now, jump } = view;
  const { finding, occurrence, message } = selection;
  const { kind, severity, id, cure, causeSites, threads, objects } = finding;
  const { time } = occurrence;
  const all = recording.occurrences.of(finding);
  const count = Math.max(finding.count, all.length);
  const sites = [...finding.sites, ...onlySites(causeSites)];
  const at = recording.endOfStep(place.at);
  const hasBegun = at >= recording.momentOf(occurrence);
  const waits = waitGraphAt(recording, at, threads, hasBegun ? occurrence.waits : []);
  const hasWaits = waits.links.length > 0;
  const graph = hasWaits ? waits : waitGraphAt(recording, at, [...threads, ...objects]);
  const caption =
    graph.cycle.length > 0 ? 'The wait cycle' : hasWaits ? 'Who waits for whom' : 'Those involved';
  const moment = placeOfFinding(
    recording,
    recording.findings.indexOf(finding),
    all.indexOf(occurrence),
  );
  return (
    <article class="finding">
      <h2>
        {printable(kind)}
        <span class={`pill ${severity}`}>{printable(severity)}</span>
        <small>
          {count > 1 ? `${plural(count, 'time')}, this one at` : 'at'} {formatTime(time)}
          {id !== undefined && ` · ${printable(id)}`}
        </small>
        <button class="button" onClick={() => jump({ ...moment, view: 'timeline' })}>
          <Icon name="timeline" />
          Show on the timeline
        </button>
      </h2>
      <p class="message">{message.split(/\r?\n/).map(printable).join('\n')}</p>
      <p class="cure">
        <b>Cure</b>
        {printable(cure)}
      </p>
      {count > 1 && <Repeats selection={selection} count={count} view={view} />}
      {recording.round !== undefined && stuckIn(recording).has(threads[0]!) && <Round {...view} />}
      {graph.nodes.length > 0 && recording.events[place.at]!.type !== 'gap' && (
        <figure class={`card ${graph.links.length === 0 && graph.nodes.length < 4 ? 'brief' : ''}`}>
          <figcaption>
            {caption} at {formatExactTime(now)}
            {now !== moment.time && (
              <button class="link" onClick={() => jump(moment)}>
                Go to {formatTime(moment.time!)}
              </button>
            )}
          </figcaption>
          <WaitFigure graph={graph} view={view} at={at} />
        </figure>
      )}
      {sites.length > 0 && (
        <table class="sites" aria-label="Source lines">
          <tbody>
            {sites.flatMap((site, i) =>
              [site, ...onlySites(site.path).slice(1)].map((frame, depth) => (
                <tr key={`${i} ${depth}`}>
                  <th scope="row">
                    {depth > 0 && printable(labelOfCaller(frame))}
                    {depth === 0 && site.thread !== undefined && (
                      <Named id={site.thread} view={view} />
                    )}
                  </th>
                  <td>
                    <code>{formatPlaceInSource(frame)}</code>
                  </td>
                  <td>
                    <Source
                      site={frame}
                      sources={sources}
                      context={sites.length === 1 && !hasWaits && depth === 0 ? 4 : 0}
                    />
                  </td>
                </tr>
              )),
            )}
          </tbody>
        </table>
      )}
    </article>
  );
}

/** The times that a finding happened. Of many, those around the one that is selected. */
function Repeats({
  selection: { finding, occurrence },
  count,
  view: { recording, jump },
}: {
  selection: Selection;
  count: number;
  view: ViewProps;
}): JSX.Element {
  const all = recording.occurrences.of(finding);
  const worst = finding.length === undefined ? -1 : recording.occurrences.toldOf(finding);
  const first = clamp(
    all.indexOf(occurrence) - MOST_OCCURRENCES / 2,
    0,
    all.length - MOST_OCCURRENCES,
  );
  const around = all.slice(first, first + MOST_OCCURRENCES).map((_, i) => first + i);
  const listed = [...new Set([0, Math.max(0, worst), ...around])].sort((a, b) => a - b);
  return (
    <ol class={`repeats ${finding.severity}`} aria-label="Each time">
      {listed.map((i) => (
        <li key={i}>
          <button
            aria-current={all[i] === occurrence}
            onClick={() => jump(placeOfFinding(recording, recording.findings.indexOf(finding), i))}
          >
            {formatExactTime(all[i]!.time)}
            {all[i]!.length !== undefined && <small> took {formatTime(all[i]!.length!)}</small>}
            {i === worst && all.length > 1 && <small>, the worst</small>}
          </button>
        </li>
      ))}
      {count > listed.length && <li>and {grouped(count - listed.length)} more</li>}
    </ol>
  );
}

function Round({ recording, jump }: ViewProps): JSX.Element {
  const { times, endTime, lastIndex, round = 0 } = recording;
  const from = times[round]!;
  const room = (lastIndex - round) / 4;
  // A round may take no time at all.
  const sight = from === endTime && { axis: 'events', from: round - room, to: lastIndex + room };
  const place = { ...placeOfStretch(recording, [from, endTime], undefined, round), ...sight };
  return (
    <p class="round">
      The rest of the system goes round for ever.{' '}
      <button
        class="link"
        onClick={() => jump({ ...place, start: undefined, end: undefined, view: 'timeline' })}
      >
        Show the round, from {formatExactTime(from)}
      </button>
    </p>
  );
}

/** The list may come from an edited trace, whose fields can hold anything. */
function onlySites<Each extends Site>(list: readonly Each[] | undefined): Each[] {
  return Array.isArray(list) ? list.filter((each) => typeof each?.file === 'string') : [];
}
