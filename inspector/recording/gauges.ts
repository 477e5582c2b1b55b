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
  /** Of a shared heap: those of every processor that has it open. */
  readonly states: ObjectHistory['states'];
}

const HEAP: Scale = {
  unit: 'bytes',
  used: ({ used }: Data) => Number(used),
  capacity: ({ totalSize }: Data) => Number(totalSize),
};

const SCALES: Readonly<Record<string, Scale>> = {
  heapBufMP: HEAP,
  heapMemMP: HEAP,
  heapMultiBufMP: HEAP,
  heapBuf: HEAP,
  heapMem: HEAP,
  heapMultiBuf: HEAP,
  mailbox: {
    unit: 'messages',
    used: ({ count }: Data) => Number(count),
    capacity: ({ capacity }: Data) => Number(capacity),
  },
};

export function gaugesOf({ objects, ipc }: Recording): Gauge[] {
  return [...objects.byId.values()]
    .filter(({ id, created }) => Object.hasOwn(SCALES, created.kind) && ipc.firstOf(id) === id)
    .map((object) => ({
      object,
      states: ipc.states.get(object.id) ?? object.states,
      ...SCALES[object.created.kind]!,
    }));
}
