import { gaugesOf, type Gauge } from '../../recording/gauges.js';
import type { Recording } from '../../recording/recording.js';
import type { ThreadHistory } from '../../recording/threads.js';
import type { Track } from '../../recording/track.js';
import { passes } from '../controls.js';
import type { Place } from '../place.js';
import { clamp } from './axis.js';

type Subject =
  | { readonly kind: 'processor' }
  | { readonly kind: 'heading' }
  | { readonly kind: 'thread'; readonly thread: ThreadHistory }
  | { readonly kind: 'resource'; readonly holders: Track<readonly string[]> }
  | { readonly kind: 'phases'; readonly phases: Track<string | undefined> }
  | { readonly kind: 'gauge'; readonly gauge: Gauge };

export type Lane = Subject & { readonly id: string; readonly top: number; readonly height: number };

const KIND_ORDER = ['main', 'hwi', 'clock', 'swi', 'task', 'idle'];
const [LEAST_HEIGHT, MOST_HEIGHT] = [30, 60];

/** Threads in the order in which they preempt each other. */
export function byUrgency({ info: a }: ThreadHistory, { info: b }: ThreadHistory): number {
  return KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind) || b.priority - a.priority;
}

/** Each processor, then its threads and resources, as tall as `room` allows. */
export function lanesOf(recording: Recording, { filter, internals }: Place, room: number): Lane[] {
  const { threads, objects } = recording;
  const members = [
    ...[...threads.byId.values()]
      .sort(byUrgency)
      .map((thread) => ({ kind: 'thread', id: thread.id, thread }) as const),
    ...[...threads.holders].map(([id, holders]) => ({ kind: 'resource', id, holders }) as const),
    ...[...objects.byId.values()].flatMap(({ id, phases }) =>
      phases && phases.starts.length > 1 && !threads.running.has(id)
        ? [{ kind: 'phases', id, phases } as const]
        : [],
    ),
    ...gaugesOf(recording).map((gauge) => ({ kind: 'gauge', id: gauge.object.id, gauge }) as const),
  ].filter(
    ({ id }) =>
      passes(id, filter) && (internals !== undefined || !objects.byId.get(id)?.isInternal),
  );
  const subjects = [...threads.running.keys(), undefined].flatMap((id) => {
    const own = members.filter((member) => objects.byId.get(member.id)?.created.processor === id);
    if (own.length === 0 && (id === undefined || !passes(id, filter))) return [];
    return [
      id === undefined
        ? ({ kind: 'heading', id: 'Shared' } as const)
        : ({ kind: 'processor', id } as const),
      ...own,
    ];
  });
  const usual = clamp(Math.floor(room / subjects.length), LEAST_HEIGHT, MOST_HEIGHT);
  let top = 0;
  return subjects.map((subject) => {
    const height = subject.kind === 'heading' ? 24 : usual;
    top += height;
    return { ...subject, top: top - height, height };
  });
}
