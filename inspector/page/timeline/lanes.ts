import type { EventOf } from '../../../streams/events.js';
import { printable } from '../../../streams/report/text.js';
import { gaugesOf, type Gauge } from '../../recording/gauges.js';
import type { ObjectHistory } from '../../recording/objects.js';
import type { Recording } from '../../recording/recording.js';
import { lastsForEver, stuckIn } from '../../recording/stuck.js';
import type { Holders, ThreadHistory } from '../../recording/threads.js';
import type { Track } from '../../recording/track.js';
import { formatValue, homeOf } from '../../recording/words.js';
import { clamp } from '../geometry.js';
import { passes, type Place } from '../place.js';

type Subject =
  | { readonly kind: 'processor' }
  | { readonly kind: 'heading' }
  | { readonly kind: 'thread'; readonly thread: ThreadHistory }
  | { readonly kind: 'resource'; readonly holders: Track<Holders> }
  | { readonly kind: 'phases'; readonly phases: Track<string | undefined> }
  | { readonly kind: 'variable'; readonly object: ObjectHistory }
  | { readonly kind: 'gauge'; readonly gauge: Gauge };

export type Lane = Subject & { readonly id: string; readonly top: number; readonly height: number };

const [LEAST_HEIGHT, MOST_HEIGHT] = [34, 60];

/** Each processor, then its threads and resources, as tall as `room` allows. */
export function lanesOf(recording: Recording, { filter, internals }: Place, room: number): Lane[] {
  const { threads, objects } = recording;
  const members = [
    ...threads.ranked.map((thread) => ({ kind: 'thread', id: thread.id, thread }) as const),
    ...[...threads.holders].map(([id, holders]) => ({ kind: 'resource', id, holders }) as const),
    ...[...objects.byId.values()].flatMap(({ id, phases }) =>
      phases && phases.starts.length > 1 && !threads.running.has(id)
        ? [{ kind: 'phases', id, phases } as const]
        : [],
    ),
    ...[...objects.byId.values()].flatMap((object) =>
      object.accesses?.last ? [{ kind: 'variable', id: object.id, object } as const] : [],
    ),
    ...gaugesOf(recording).map((gauge) => ({ kind: 'gauge', id: gauge.object.id, gauge }) as const),
  ].filter(
    ({ id }) => passes(id, filter) && (internals !== undefined || !isInternal(recording, id)),
  );
  const subjects = [...threads.running.keys(), undefined].flatMap((id) => {
    const own = members.filter((member) => homeOf(objects, member.id) === id);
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

/** The locks by which a library keeps one processor's threads apart. */
const LIBRARY_LOCK = /^(GateMP\.gate\w+|HeapMem\.gate|NameServer\.turn:.*)$/;

/** Whether its lane is left out unless internals are asked for. */
export function isInternal({ objects }: Recording, id: string): boolean {
  const object = objects.byId.get(id);
  return object !== undefined && (object.isInternal || LIBRARY_LOCK.test(object.name));
}

/** Whether what a lane shows at the end of the run stays so for ever. */
export function isEndless(recording: Recording, lane: Lane): boolean {
  const stuck = stuckIn(recording);
  if (stuck.size === 0) return false;
  if (lane.kind === 'thread' || recording.end!.reason === 'finished')
    return lastsForEver(recording, lane.id);
  if (lane.kind === 'processor') {
    const running = recording.threads.running.get(lane.id)!.last;
    return running !== undefined && lastsForEver(recording, running.id);
  }
  const { ids = [], abandonedBy } = (lane.kind === 'resource' && lane.holders.last) || {};
  return ids.length > 0 && (abandonedBy !== undefined || ids.every((id) => stuck.has(id)));
}

/** Of a struct or an array in C, that of the part which was used last. */
export function valueOf({ data }: EventOf<'state'>): string {
  const { part, value } = Object(data);
  if (value === undefined) return part ? printable(String(part)) : '';
  const text = formatValue(value);
  return part ? `${printable(String(part))} = ${text}` : text;
}

export function barHeightOf({ height }: Lane): number {
  return 2 * Math.min(12, Math.floor(height / 2) - 7);
}

export function middleOf({ top, height }: Lane): number {
  return top + Math.floor(height / 2);
}
