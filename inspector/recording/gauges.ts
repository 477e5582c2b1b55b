import type { ObjectHistory } from './objects.js';
import type { Recording } from './recording.js';

type Data = Readonly<Record<string, unknown>>;

interface Scale {
  readonly unit: string;
  used(data: object): number;
  capacity(data: object): number;
}

/** An object that fills and empties, such as a heap. */
export interface Gauge extends Scale {
  readonly object: ObjectHistory;
}

const SCALES: Readonly<Record<string, Scale>> = {
  mailbox: {
    unit: 'messages',
    used: ({ count }: Data) => Number(count),
    capacity: ({ capacity }: Data) => Number(capacity),
  },
};

export function gaugesOf({ objects }: Recording): Gauge[] {
  return [...objects.byId.values()]
    .filter(({ created }) => Object.hasOwn(SCALES, created.kind))
    .map((object) => ({ object, ...SCALES[object.created.kind]! }));
}
