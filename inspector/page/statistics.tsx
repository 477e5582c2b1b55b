/** @jsxImportSource preact */
import type { JSX } from 'preact';
import type { ThreadStatistics } from '../../streams/analyses/statistics.js';
import { percent } from '../../streams/report/figures.js';
import { grouped } from '../../streams/report/text.js';
import { formatTime } from '../../base/time.js';
import { byUrgency } from '../recording/threads.js';
import { Named } from './controls.js';
import { placeOfStretch } from './cursor.js';
import { Icon } from './icon.js';
import { Meter } from './objects/cells.js';
import type { ViewProps } from './view.js';

const MOST_ROWS = 300;

/** The figures that `procsync run` prints, each a way into the timeline. */
export function Statistics(view: ViewProps): JSX.Element {
  const { statistics, threads } = view.recording;
  const all = statistics
    .ofThreads()
    .sort((a, b) => byUrgency(threads.get(a.thread)!, threads.get(b.thread)!));
  const waits = all
    .flatMap(({ thread, blocked }) => blocked.map((wait) => ({ thread, ...wait })))
    .sort(
      (a, b) =>
        Number(b.purpose === 'resource') - Number(a.purpose === 'resource') || b.time - a.time,
    )
    .slice(0, MOST_ROWS);
  const length = view.recording.endTime || 1;
  return (
    <div class="cards">
      {statistics.ofProcessors().map(({ processor, load, kernelLoad }) => (
        <section key={processor} class="card wide">
          <h2>
            <Icon name="chip" />
            <Named id={processor} view={view} />
            <small>
              {percent(load)} load{kernelLoad > 0 && `, of which the kernel ${percent(kernelLoad)}`}
            </small>
          </h2>
          <table class="figures" aria-label={`Threads of ${processor}`}>
            <thead>
              <tr>
                <th>Thread</th>
                <th>CPU</th>
                {['Activations', 'Least response', 'Mean', 'Worst', 'Deadline'].map((title) => (
                  <th key={title} class="figure">
                    {title}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {all
                .filter((thread) => thread.processor === processor)
                .slice(0, MOST_ROWS)
                .map((thread) => (
                  <ThreadRow key={thread.thread} row={thread} view={view} />
                ))}
            </tbody>
          </table>
        </section>
      ))}
      {waits.length > 0 && (
        <section class="card wide">
          <h2>Time blocked</h2>
          <table class="figures" aria-label="Time blocked">
            <thead>
              <tr>
                <th>Thread</th>
                <th>For</th>
                <th>On</th>
                <th>Cause</th>
              </tr>
            </thead>
            <tbody>
              {waits.map(({ thread, on, by, purpose, time }, i) => (
                <tr key={i}>
                  <th scope="row">
                    <Named id={thread} view={view} />
                  </th>
                  <td>
                    <Meter share={time / length} text={formatTime(time)} />
                  </td>
                  <td>{view.name(on)}</td>
                  <td>
                    {by === null
                      ? 'nobody posted'
                      : `${purpose === 'resource' ? 'held by' : 'until posted by'} ${view.name(by)}`}
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </section>
      )}
    </div>
  );
}

function ThreadRow({ row, view }: { row: ThreadStatistics; view: ViewProps }): JSX.Element {
  const { recording, go } = view;
  const { thread, cpuShare, activations, response } = row;
  const { deadline } = recording.threads.get(thread)!.info;
  const isMissed = response !== null && response.worst > (deadline ?? Infinity);
  const timeOf = (time: number | undefined): JSX.Element | string =>
    time === undefined ? <span class="none">–</span> : formatTime(time);
  return (
    <tr>
      <th scope="row">
        <Named id={thread} view={view} isLocal />
      </th>
      <td>
        <Meter share={cpuShare} text={percent(cpuShare)} />
      </td>
      <td class="figure">{grouped(activations)}</td>
      <td class="figure">{timeOf(response?.least)}</td>
      <td class="figure">{timeOf(response?.mean)}</td>
      <td class="figure">
        {response ? (
          <button
            class={`link worst ${isMissed ? 'error' : ''}`}
            title="Go to that activation"
            onClick={() =>
              go({
                at: recording.releaseOf(thread, response.worstAt),
                ...placeOfStretch(response.worstAt, response.worstAt + response.worst),
              })
            }
          >
            {isMissed && <Icon name="error" />}
            {formatTime(response.worst)}
          </button>
        ) : (
          timeOf(undefined)
        )}
      </td>
      <td class="figure">{timeOf(deadline)}</td>
    </tr>
  );
}
