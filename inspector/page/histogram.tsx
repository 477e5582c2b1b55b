/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { grouped } from '../../streams/report/text.js';
import { formatTime, type Time } from '../../base/time.js';
import type { Bin } from '../../streams/timing/distribution.js';
import { clamp } from './geometry.js';

const MOST_LABELS = 7;
/** A few bins are set on a wider axis, so that one alone does not fill the figure. */
const FEWEST_SLOTS = 12;

interface HistogramProps {
  readonly bins: readonly Bin[];
  readonly deadline: Time | null;
  /** How many were past it. */
  readonly missed: number;
}

/** Heights are logarithmic, since the rare long ones are what matters. */
export function Histogram({ bins, deadline, missed }: HistogramProps): JSX.Element {
  const { from, to } = bins[0]!;
  const width = to - from;
  const toDeadline = deadline === null ? 0 : Math.floor((deadline - from) / width) + 1;
  const slots = Math.max(FEWEST_SLOTS, bins.length, toDeadline <= 2 * bins.length ? toDeadline : 0);
  const placeOf = (time: Time): number => (time - from) / (slots * width);
  const most = Math.max(...bins.map(({ count }) => count));
  const heightOf = (count: number): string =>
    `${count === 0 ? 0 : (100 * Math.log(3 * count)) / Math.log(3 * most)}%`;
  const isPast = (bin: Bin): boolean => deadline !== null && bin.from > deadline;
  /** Those that are late in the bin that the deadline falls in. */
  const barelyLate = bins.filter(isPast).reduce((left, { count }) => left - count, missed);
  const decades = Array.from({ length: Math.floor(Math.log10(most)) + 1 }, (_, i) => 10 ** i);
  const stride = width * [1, 2, 5, 10, 20].find((each) => slots / each <= MOST_LABELS)!;
  const labels = Array.from({ length: slots + 1 }, (_, i) => from + i * width).filter(
    (time) => time % stride === 0,
  );
  return (
    <figure class="histogram" aria-label="Histogram of lengths, with counts on a logarithmic scale">
      {decades.map((count) => (
        <span key={count} class="level" style={{ bottom: heightOf(count) }}>
          <small>{grouped(count)}</small>
        </span>
      ))}
      <ol>
        {bins.map((bin) => {
          const hasDeadline = deadline !== null && bin.from <= deadline && deadline < bin.to;
          const late = isPast(bin) ? bin.count : hasDeadline ? Math.max(0, barelyLate) : 0;
          const some = late > 0 && late < bin.count ? `, ${grouped(late)} of them late` : '';
          const text = `${formatTime(bin.from)} to ${formatTime(bin.to)}: ${grouped(bin.count)}${some}`;
          return (
            <li key={bin.from} title={text} aria-label={text} style={{ width: `${100 / slots}%` }}>
              {(late < bin.count || late === 0) && (
                <i style={{ height: heightOf(bin.count - late) }} />
              )}
              {late > 0 && <i class="error" style={{ height: heightOf(late) }} />}
            </li>
          );
        })}
      </ol>
      {labels.map((time) => (
        <small key={time} class="tick" style={{ left: `${100 * placeOf(time)}%` }}>
          {formatTime(time)}
        </small>
      ))}
      {deadline !== null && <Deadline time={deadline} place={placeOf(deadline)} />}
    </figure>
  );
}

/** `place` is from 0 to 1 if the deadline is on the axis. */
function Deadline({ time, place }: { time: Time; place: number }): JSX.Element {
  const isBeyond = place < 0 || place > 1;
  return (
    <span
      class={`deadline ${isBeyond ? 'beyond' : ''} ${place > 0.5 ? 'right' : ''}`}
      style={{ left: `${100 * clamp(place, 0, 1)}%` }}
    >
      <small>
        {place < 0 && '← '}deadline {formatTime(time)}
        {place > 1 && ' →'}
      </small>
    </span>
  );
}
