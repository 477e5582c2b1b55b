import type { StateValue } from 'xstate';
import type { ObjectHistory } from './objects.js';
import type { Recording } from './recording.js';

/** An object as the run published it. */
export interface ObjectRow {
  readonly object: ObjectHistory;
  readonly state: StateValue;
  readonly data: Readonly<Record<string, unknown>>;
  /** The step at the cursor touched it. */
  readonly isChanged: boolean;
}

/** The fields that show shared memory, which any processor that has the object open can change. */
const IN_SHARED_MEMORY = ['used', 'blocks', 'elements'];

/** Each object that exists after the step at the cursor. */
export function objectsAt(recording: Recording, cursor: number): ObjectRow[] {
  const { objects, events, ipc } = recording;
  const at = recording.endOfStep(cursor);
  const stepStart = events[cursor]!.cause ?? cursor;
  return [...objects.byId.values()].flatMap((object) => {
    const own = object.states.at(at);
    if (!own || !object.exists.at(at)) return [];
    const latest = Object.entries(Object(ipc.states.get(ipc.firstOf(object.id))?.at(at)?.data));
    const shared = latest.filter(([field]) => IN_SHARED_MEMORY.includes(field));
    const data = { ...Object(own.data), ...Object.fromEntries(shared) };
    const published = object.states.startAt(at);
    const isChanged = published >= stepStart && !recording.isRestated(published);
    return { object, state: own.state, data, isChanged };
  });
}
