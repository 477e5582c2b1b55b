/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { percent } from '../../../streams/report/figures.js';
import { printable } from '../../../streams/report/text.js';
import { loadMeter } from '../../recording/load.js';
import { stateAt } from '../../recording/objects.js';
import { formatActivity, shortState, shortStateAt } from '../../recording/words.js';
import { Named, toStatechart } from '../controls.js';
import { Icon } from '../icon.js';
import type { ViewProps } from '../view.js';
import type { Scale } from './axis.js';
import type { Lane } from './lanes.js';

const KINDS = { hwi: 'Hwi', swi: 'Swi', clock: 'Clock', main: 'main', idle: 'Idle', task: 'Task' };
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
  const hasChart = recording.objects.byId.get(lane.id)?.created.machine !== undefined;
  return (
    <li
      class={`${lane.kind} ${lane.height < 38 ? 'low' : ''}`}
      style={{ top: `${lane.top}px`, height: `${lane.height}px` }}
    >
      <button disabled={!hasChart} {...(hasChart && toStatechart(view, lane.id))}>
        {lane.kind === 'processor' && <Icon name="chip" />}
        {lane.kind === 'resource' && <Icon name="lock" />}
        {lane.kind === 'phases' && <Icon name="chart" />}
        {lane.kind === 'gauge' && <Icon name="gauge" />}
        <Named id={lane.id} view={view} isLocal />
        <em>{badge}</em>
        <small>{printable(state)}</small>
      </button>
    </li>
  );
}

export function Legend(): JSX.Element {
  return (
    <ul class="legend" aria-label="Legend">
      {LEGEND.map((title) => (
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
      const load = loadMeter(recording, lane.id)(axis.timeAt(from), axis.timeAt(to));
      const running = recording.threads.running.get(lane.id)!.at(at);
      return [
        `${percent(load)} load`,
        running
          ? `runs ${name(running.id)}`
          : shortState(stateAt(recording.objects.byId.get(lane.id)!, at)),
      ];
    }
    case 'thread': {
      const { info, priority, activity } = lane.thread;
      const isRanked = !info.internal && (info.kind === 'task' || info.kind === 'swi');
      const rank = isRanked ? ` ${priority.at(at) ?? info.priority}` : '';
      return [`${KINDS[info.kind]}${rank}`, formatActivity(activity.at(at), name)];
    }
    case 'resource': {
      const holders = lane.holders.at(at) ?? [];
      return [
        '',
        holders.length > 0 ? `held by ${holders.map((id) => name(id)).join(', ')}` : 'free',
      ];
    }
    case 'phases':
      return ['', shortStateAt(recording.objects.byId.get(lane.id)!, at)];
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
