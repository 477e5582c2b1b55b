import { gaugesOf, type Gauge } from '../../recording/gauges.js';
import type { Recording } from '../../recording/recording.js';
import { byUrgency, type ThreadHistory } from '../../recording/threads.js';
import type { Track } from '../../recording/track.js';
import { clamp } from '../geometry.js';
import { passes, type Place } from '../place.js';

type Subject =
  | { readonly kind: 'processor' }
  | { readonly kind: 'heading' }
  | { readonly kind: 'thread'; readonly thread: ThreadHistory }
  | { readonly kind: 'resource'; readonly holders: Track<readonly string[]> }
  | { readonly kind: 'phases'; readonly phases: Track<string | undefined> }
  | { readonly kind: 'gauge'; readonly gauge: Gauge };

export type Lane = Subject & { readonly id: string; readonly top: number; readonly height: number };

const [LEAST_HEIGHT, MOST_HEIGHT] = [30, 60];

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

export function barHeightOf({ height }: Lane): number {
  return 2 * Math.min(12, Math.floor(height / 2) - 7);
}

export function middleOf({ top, height }: Lane): number {
  return top + Math.floor(height / 2);
}
