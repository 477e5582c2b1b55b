/** @jsxImportSource preact */
import type { JSX } from 'preact';
import type { Finding } from '../../streams/finding.js';
import { labelOfCaller } from '../../streams/report/findings.js';
import { plural, printable } from '../../streams/report/text.js';
import type { Site } from '../../base/site.js';
import { formatTime } from '../../base/time.js';
import { waitGraphAt } from '../recording/waits.js';
import { Empty, Named } from './controls.js';
import { placeOfFinding, placeOfStretch, stretchOf } from './cursor.js';
import { asOneLine, formatExactTime, formatPlaceInSource } from './format.js';
import { Icon } from './icon.js';
import { Source } from './source.js';
import type { ViewProps } from './view.js';
import { WaitFigure } from './wait-graph.js';

const MOST_LISTED = 500;

export function Findings(view: ViewProps): JSX.Element {
  const { recording, place, go } = view;
  const { findings } = recording;
  const selected = findings[place.finding ?? 0] ?? findings[0];
  if (!selected) {
    return (
      <Empty icon="check" title={recording.end ? 'No findings' : 'No findings so far'}>
        <p>
          Nothing went wrong on this schedule. <code>procsync check</code> searches the others.
        </p>
      </Empty>
    );
  }
  return (
    <>
      <ol class="finding-list" aria-label="Findings">
        {findings.slice(0, MOST_LISTED).map((finding, i) => (
          <li key={i}>
            <button
              class={finding.severity}
              aria-current={finding === selected}
              onClick={() => go(placeOfFinding(recording, i))}
            >
              <b>
                <Icon name={finding.severity} />
                {printable(finding.kind)}
                <time>{formatTime(finding.time)}</time>
              </b>
              <span>{asOneLine(finding.message)}</span>
            </button>
          </li>
        ))}
      </ol>
      <Detail finding={selected} view={view} />
    </>
  );
}

function Detail({ finding, view }: { finding: Finding; view: ViewProps }): JSX.Element {
  const { recording, sources, place, now, go } = view;
  const { kind, severity, time, count, id, message, cure, causeSites, threads, objects } = finding;
  const sites = [...finding.sites, ...onlySites(causeSites)];
  const at = recording.endOfStep(place.at);
  const waits = waitGraphAt(recording, at, threads);
  const hasWaits = waits.links.length > 0;
  const graph = hasWaits ? waits : waitGraphAt(recording, at, [...threads, ...objects]);
  const caption =
    graph.cycle.length > 0 ? 'The wait cycle' : hasWaits ? 'Who waits for whom' : 'Those involved';
  const moment = placeOfFinding(recording, recording.findings.indexOf(finding));
  return (
    <article class="finding">
      <h2>
        {printable(kind)}
        <span class={`pill ${severity}`}>{printable(severity)}</span>
        <small>
          {count > 1 ? `${plural(count, 'time')}, first at` : 'at'} {formatTime(time)}
          {id !== undefined && ` · ${printable(id)}`}
        </small>
        <button
          class="button"
          onClick={() => go({ ...moment, ...placeOfStretch(...stretchOf(recording, finding)) })}
        >
          <Icon name="timeline" />
          Show on the timeline
        </button>
      </h2>
      <p class="message">{message.split(/\r?\n/).map(printable).join('\n')}</p>
      <p class="cure">
        <b>Cure</b>
        {printable(cure)}
      </p>
      {graph.nodes.length > 0 && (
        <figure class={`card ${graph.links.length === 0 && graph.nodes.length < 4 ? 'brief' : ''}`}>
          <figcaption>
            {caption} at {formatExactTime(now)}
            {now !== time && (
              <button class="link" onClick={() => go(moment)}>
                Go to {formatTime(time)}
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

/** The list may come from an edited trace, whose fields can hold anything. */
function onlySites<Each extends Site>(list: readonly Each[] | undefined): Each[] {
  return Array.isArray(list) ? list.filter((each) => typeof each?.file === 'string') : [];
}
