/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Finding } from '../../streams/finding.js';
import { grouped } from '../../streams/report/text.js';
import { describe } from '../recording/describe.js';
import type { Recording } from '../recording/recording.js';
import { IconButton } from './controls.js';
import { neighbourIn, placeOfFinding, stepFrom } from './cursor.js';
import { formatExactTime } from './format.js';
import { useKeys } from './hooks.js';
import { Icon } from './icon.js';
import { drag, pointOf } from './pointer.js';
import { axisOf, loadAlong, placeAt, sightOf, type Axis } from './timeline/axis.js';
import type { ViewProps } from './view.js';

/** Events a second. */
const SPEEDS = [2, 10, 50, 500, 5000];
const BARS = 150;
const MOST_MARKS = 50;
const MOST_REPEATS = 10;

/** The cursor's controls, which every view shares. */
export function Transport(view: ViewProps): JSX.Element {
  const { recording, place, now, name, go, jump } = view;
  const { at } = place;
  const [isPlaying, setPlaying] = useState(false);
  const [speed, setSpeed] = useState(10);
  const latest = useRef(view);
  latest.current = view;

  useLayoutEffect(() => {
    if (!isPlaying) return;
    const period = Math.max(1000 / speed, 20);
    const timer = setInterval(() => {
      const { recording, place, go } = latest.current;
      const next = stepFrom(recording, place.at, Math.round((speed * period) / 1000));
      if (next === place.at) setPlaying(false);
      else go({ at: next });
    }, period);
    return () => clearInterval(timer);
  }, [isPlaying, speed]);

  const step = (count: number) => () => go({ at: stepFrom(recording, at, count) });
  const hop = (direction: -1 | 1) => () =>
    go({ at: neighbourIn(recording.threads.switches, at, direction) });
  const togglePlay = (): void => {
    if (!isPlaying && at === recording.lastIndex) go({ at: 0 });
    setPlaying(!isPlaying);
  };
  useKeys({
    arrowleft: step(-1),
    arrowright: step(1),
    'shift+arrowleft': hop(-1),
    'shift+arrowright': hop(1),
    home: () => jump({ at: 0 }),
    end: () => jump({ at: recording.lastIndex }),
    ' ': togglePlay,
    f: () =>
      jump(placeOfFinding(recording, ((place.finding ?? -1) + 1) % recording.findings.length)),
  });

  return (
    <footer>
      <div class="buttons">
        <IconButton icon="backMore" label="Previous switch" keys="Shift ←" onClick={hop(-1)} />
        <IconButton icon="back" label="Previous event" keys="←" onClick={step(-1)} />
        <IconButton
          class="play"
          icon={isPlaying ? 'pause' : 'play'}
          label={isPlaying ? 'Pause' : 'Play'}
          keys="Space"
          onClick={togglePlay}
        />
        <IconButton icon="forward" label="Next event" keys="→" onClick={step(1)} />
        <IconButton icon="forwardMore" label="Next switch" keys="Shift →" onClick={hop(1)} />
        <select
          aria-label="Events a second"
          title="Events a second"
          value={speed}
          onChange={({ currentTarget }) => setSpeed(Number(currentTarget.value))}
        >
          {SPEEDS.map((each) => (
            <option key={each} value={each}>
              {each}/s
            </option>
          ))}
        </select>
      </div>
      <output
        class="readout"
        aria-label="Cursor"
        aria-live={isPlaying || !recording.end ? 'off' : 'polite'}
      >
        <b>{formatExactTime(now)}</b>
        <small>#{grouped(at)}</small>
        <span>{describe(recording.events[at]!, name)}</span>
      </output>
      <Overview {...view} />
    </footer>
  );
}

/** The whole run: its CPU load, its findings, what the timeline has in sight, and the cursor. */
function Overview({ recording, place, now, go, jump }: ViewProps): JSX.Element {
  const axis = axisOf(recording, place);
  const bars = useMemo(
    () => barsOf(recording, axis),
    [recording, recording.lastIndex, axis.isTime],
  );
  const marks = useMemo(() => marksOf(recording), [recording, recording.lastIndex]);
  const share = (position: number): number =>
    (100 * (position - axis.least)) / (axis.most - axis.least);
  const sight = sightOf(axis, place);
  const [from, to] = [share(sight[0]), share(sight[1])];
  function scrub(event: PointerEvent): void {
    const { clientWidth } = event.currentTarget as Element;
    const move = (x: number): void =>
      go(placeAt(axis, axis.least + ((axis.most - axis.least) * x) / clientWidth));
    move(pointOf(event)[0]);
    drag(event, move);
  }
  return (
    <div class="overview">
      <div
        class="scrubber"
        role="slider"
        tabIndex={0}
        aria-label="Time"
        aria-valuemin={0}
        aria-valuemax={recording.lastIndex}
        aria-valuenow={place.at}
        aria-valuetext={formatExactTime(now)}
        onPointerDown={scrub}
      >
        <svg viewBox={`0 0 ${BARS} 1`} preserveAspectRatio="none" aria-hidden="true">
          <path d={bars} />
        </svg>
        {recording.gaps.values.map(({ time, until }, i) => {
          const [left, right] = [share(axis.ofTime(time)), share(axis.ofTime(until))];
          const style = { left: `${left}%`, width: `${right - left}%` };
          return axis.isTime && <i key={i} class="gap" title="Not recorded" style={style} />;
        })}
        {place.view === 'timeline' && to - from < 99.9 && (
          <i class="sight" style={{ left: `${from}%`, width: `${to - from}%` }} />
        )}
        <i class="needle" style={{ left: `${share(axis.isTime ? now : place.at)}%` }} />
      </div>
      {marks.map(({ kind, severity, time, finding, occurrence }, i) => (
        <button
          key={i}
          class={`mark ${severity}`}
          style={{ left: `${share(axis.ofTime(time))}%`, zIndex: MOST_MARKS - i }}
          tabIndex={-1}
          title={`${kind} at ${formatExactTime(time)}`}
          aria-label={`Go to ${kind} at ${formatExactTime(time)}`}
          onClick={() => jump(placeOfFinding(recording, finding, occurrence))}
        >
          <Icon name={severity} />
        </button>
      ))}
    </div>
  );
}

interface Mark extends Pick<Finding, 'kind' | 'severity' | 'time'> {
  readonly finding: number;
  readonly occurrence: number;
}

/** Each finding's worst occurrence, and then as many of its first ones as there is room for. */
function marksOf({ findings, occurrences }: Recording): Mark[] {
  const marks = findings.slice(0, MOST_MARKS).map((found, finding) => {
    const all = occurrences.of(found);
    const first = [...all.slice(0, MOST_REPEATS).keys()];
    return [...new Set([Math.max(0, occurrences.toldOf(found)), ...first])].map((occurrence) => ({
      ...found,
      time: all[occurrence]!.time,
      finding,
      occurrence,
    }));
  });
  return [...marks.map(([worst]) => worst!), ...marks.flatMap(([, ...rest]) => rest)].slice(
    0,
    MOST_MARKS,
  );
}

/** The load over the run, relative to its peak. */
function barsOf(recording: Recording, axis: Axis): string {
  const meters = [...recording.threads.running.keys()].map((id) => loadAlong(recording, id, axis));
  const positionOf = (bar: number): number => axis.least + ((axis.most - axis.least) * bar) / BARS;
  const loads = Array.from({ length: BARS }, (_, bar) =>
    meters.reduce((sum, meter) => sum + meter(positionOf(bar), positionOf(bar + 1)), 0),
  );
  const peak = Math.max(...loads) || 1;
  return loads
    .map((load, bar) => `M${bar + 0.15} 1h.7v-${(0.08 + (0.92 * load) / peak).toFixed(2)}h-.7z`)
    .join('');
}
