/** @jsxImportSource preact */
import type { JSX } from 'preact';
import type { Share, SpanStatistics } from '../../streams/measured.js';
import { percent } from '../../streams/report/figures.js';
import { grouped, printable } from '../../streams/report/text.js';
import { describeShare, describeSpan } from '../../streams/report/timing.js';
import { formatTime } from '../../base/time.js';
import type { Lengths } from '../../streams/timing/distribution.js';
import { Empty } from './controls.js';
import { placeOfWorst } from './cursor.js';
import { Histogram } from './histogram.js';
import { Icon } from './icon.js';
import { Coverage } from './statistics.js';
import { hueOf } from './theme.js';
import type { ViewProps } from './view.js';

const MOST_SPANS = 100;
const MOST_SHARES = 12;
const FIGURES = {
  least: 'Least',
  mean: 'Mean',
  p50: '50%',
  p90: '90%',
  p99: '99%',
  p999: '99.9%',
  worst: 'Worst',
};

/** Each span's histogram and percentiles, and where the time of its worst case went. */
export function Spans(view: ViewProps): JSX.Element {
  const { spans } = view.recording.figures;
  if (spans.length === 0) {
    return (
      <Empty icon="gauge" title="No spans">
        <p>
          Declare one with <code>system.span('loop')</code>, to time a job from one thread to
          another.
        </p>
      </Empty>
    );
  }
  return (
    <div class="cards">
      {view.recording.figuresCover && <Coverage {...view} />}
      {spans.slice(0, MOST_SPANS).map((span) => (
        <section key={span.span} class="card wide span" aria-label={printable(span.span)}>
          <h2>
            <Icon name="gauge" />
            {printable(span.span)}
            <small class={span.missed > 0 ? 'error' : ''}>{describeSpan(span)}</small>
          </h2>
          {span.length && (
            <div class="span-body">
              <div>
                <Histogram bins={span.histogram} deadline={span.deadline} missed={span.missed} />
                <Percentiles lengths={span.length} />
              </div>
              <WorstCase span={span} lengths={span.length} view={view} />
            </div>
          )}
        </section>
      ))}
    </div>
  );
}

function Percentiles({ lengths }: { lengths: Lengths }): JSX.Element {
  return (
    <dl class="percentiles">
      {Object.entries(FIGURES).map(([figure, title]) => (
        <div key={figure}>
          <dt>{title}</dt>
          <dd>{formatTime(lengths[figure as keyof Lengths])}</dd>
        </div>
      ))}
    </dl>
  );
}

function WorstCase({
  span: { breakdown, deadline },
  lengths: { worst, worstAt },
  view: { recording, name, jump },
}: {
  span: SpanStatistics;
  lengths: Lengths;
  view: ViewProps;
}): JSX.Element {
  const colourOf = ({ cause, by }: Share): string => {
    const thread = recording.threads.get(by);
    if (cause === 'kernel') return 'var(--gate)';
    return thread && cause !== 'wait' && cause !== 'delay'
      ? `var(--${hueOf(thread)})`
      : 'var(--faint)';
  };
  const rest = breakdown.length - MOST_SHARES;
  return (
    <div class="worst-case">
      <h3>
        The worst, from {formatTime(worstAt)}
        <button
          class={`link worst ${worst > (deadline ?? Infinity) ? 'error' : ''}`}
          title="Show it on the timeline"
          onClick={() => jump(placeOfWorst(recording, { worstAt, worst }))}
        >
          {formatTime(worst)}
        </button>
      </h3>
      <div class="shares" aria-hidden="true">
        {breakdown.map((share, i) => (
          <i key={i} style={{ flex: share.time / worst, background: colourOf(share) }} />
        ))}
      </div>
      <table aria-label="Where its time went">
        <tbody>
          {breakdown.slice(0, MOST_SHARES).map((share, i) => (
            <tr key={i}>
              <th scope="row">
                <i class="dot" style={{ background: colourOf(share) }} />
                {describeShare(share, name)}
              </th>
              <td>{formatTime(share.time)}</td>
              <td>{percent(share.time / worst)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {rest > 0 && <small>and {grouped(rest)} smaller</small>}
    </div>
  );
}
