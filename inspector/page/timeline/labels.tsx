/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { percent } from '../../../streams/report/figures.js';
import { printable } from '../../../streams/report/text.js';
import { hasGapWithin, loadMeter } from '../../recording/load.js';
import { stateAt } from '../../recording/objects.js';
import { stuckIn } from '../../recording/stuck.js';
import {
  formatActivity,
  formatHolders,
  HALTS,
  shortState,
  shortStateAt,
  THREAD_KINDS,
} from '../../recording/words.js';
import { Named, toStatechart } from '../controls.js';
import { Icon } from '../icon.js';
import type { ViewProps } from '../view.js';
import type { Scale } from './axis.js';
import { valueOf, type Lane } from './lanes.js';

const LEGEND = [
  'running',
  'ready',
  'blocked',
  'waiting',
  'asleep',
  'spinning',
  'in a gate',
  'new priority',
  'wakes',
];

/** A lane's name, and its state at the cursor. */
export function LaneLabel({
  lane,
  view,
  scale,
}: {
  lane: Lane;
  view: ViewProps;
  scale: Scale;
}): JSX.Element {
  const { recording } = view;
  const [badge, state] = detailsOf(lane, view, scale);
  const isUnknown = recording.events[view.place.at]!.type === 'gap';
  const hasChart = recording.objects.byId.get(lane.id)?.created.machine !== undefined;
  return (
    <li class={lane.kind} style={{ top: `${lane.top}px`, height: `${lane.height}px` }}>
      <button disabled={!hasChart} {...(hasChart && toStatechart(view, lane.id))}>
        {lane.kind === 'processor' && <Icon name="chip" />}
        {lane.kind === 'resource' && <Icon name="lock" />}
        {lane.kind === 'phases' && <Icon name="chart" />}
        {lane.kind === 'variable' && <Icon name="variable" />}
        {lane.kind === 'gauge' && <Icon name="gauge" />}
        <Named id={lane.id} view={view} isLocal />
        <em>{isUnknown && lane.kind === 'gauge' ? '' : badge}</em>
        <small title={printable(state)}>{printable(isUnknown ? 'not recorded' : state)}</small>
      </button>
    </li>
  );
}

export function Legend({ recording }: ViewProps): JSX.Element {
  return (
    <ul class="legend" aria-label="Legend">
      {[...LEGEND, ...(recording.hasPrinted ? ['prints'] : [])].map((title) => (
        <li key={title}>
          <i class={title.split(' ').pop()} />
          {title}
        </li>
      ))}
    </ul>
  );
}

function detailsOf(
  lane: Lane,
  { recording, place: { at } }: ViewProps,
  { axis, from, to }: Scale,
): [badge: string, state: string] {
  const name = (id = ''): string => recording.objects.nameOf(id);
  switch (lane.kind) {
    case 'processor': {
      const [start, end] = [axis.timeAt(from), axis.timeAt(to)];
      const isPart = end > start && end - start < recording.endTime - recording.startTime;
      const whole = recording.figures.processors.find(({ processor }) => processor === lane.id);
      const badge =
        isPart && !hasGapWithin(recording, start, end)
          ? `${percent(loadMeter(recording, lane.id)(start, end))} in sight`
          : `${percent(whole?.load ?? 0)} load`;
      const running = recording.threads.running.get(lane.id)!.at(at);
      if (running) return [badge, `runs ${name(running.id)}`];
      const state = shortState(
        stateAt(recording.objects.byId.get(lane.id)!, recording.settledAt(at)),
      );
      const halt = state === 'halted' && recording.threads.halts.get(lane.id)!.at(at);
      return [badge, halt ? HALTS[halt.reason] : state];
    }
    case 'thread': {
      const { info, priority, activity } = lane.thread;
      const isRanked = !info.internal && (info.kind === 'task' || info.kind === 'swi');
      const rank = isRanked ? ` ${priority.at(at) ?? info.priority}` : '';
      const { since = Infinity, retries } = stuckIn(recording).get(lane.id) ?? {};
      const isRetrying = retries !== undefined && at >= since;
      const doing = isRetrying
        ? `stuck on ${name(retries)}`
        : formatActivity(activity.at(at), name);
      return [`${THREAD_KINDS[info.kind]}${rank}`, doing];
    }
    case 'resource':
      return ['', formatHolders(recording, lane.holders.at(at) ?? { ids: [] }, at)];
    case 'variable': {
      const state = lane.object.states.at(recording.endOfStep(at));
      return ['', state ? valueOf(state) : ''];
    }
    case 'phases':
      return ['', shortStateAt(recording.objects.byId.get(lane.id)!, recording.settledAt(at))];
    case 'gauge': {
      const { states, used, capacity, unit } = lane.gauge;
      const data = states.at(recording.endOfStep(at))?.data;
      if (!data) return ['', ''];
      return [
        `${Math.round((100 * used(data)) / capacity(data) || 0)}%`,
        `${used(data)} of ${capacity(data)} ${unit}`,
      ];
    }
    default:
      return ['', ''];
  }
}
