import { Gauge } from '../../streams/timing/gauge.js';
import { HeapMemGauge } from '../../streams/timing/heap-gauge.js';
import type { Meters } from '../../streams/timing/meters.js';
import type { Ref } from '../runtime/ref.js';
import type { Runtime } from '../runtime/runtime.js';

interface Shape {
  readonly region: { readonly pointerBase: number };
  readonly start: number;
  readonly size: number;
  readonly buckets: readonly { readonly blockSize: number }[];
}

interface Heap {
  readonly gauge: Gauge;
  /** How many bytes make one of the gauge's units. */
  readonly grain: number;
}

/** Gives a gauge to each MessageQ and heap. */
export function measureIpc(runtime: Runtime, meters: Meters): void {
  const { bus } = runtime;
  const queues = new Map<string, Gauge>();
  /** Each processor has an object of its own for a heap. They share its pointer. */
  const pointers = new Map<string, number>();
  const heaps = new Map<number, Heap>();
  const heapOf = (object: string): Heap => heaps.get(pointers.get(object)!)!;

  function layOut({ id: object, kind, settings }: Ref): Heap {
    const { region, start, size, buckets } = settings as Shape;
    const isBuf = kind === 'heapBufMP' || kind === 'heapBuf';
    const grain = isBuf ? buckets[0]!.blockSize : 1;
    const gauge = meters.gauge(
      { object, kind, unit: isBuf ? 'blocks' : 'bytes', capacity: size / grain },
      buckets.length > 0 || runtime.platform.isPartial ? Gauge : HeapMemGauge,
    );
    if (gauge instanceof HeapMemGauge) gauge.layOut(region.pointerBase + start, size);
    return { gauge, grain };
  }

  bus.on('create', ({ object, kind }) => {
    if (kind === 'messageQ')
      queues.set(object, meters.gauge({ object, kind, unit: 'messages', capacity: null }));
  });
  bus.on('messageArrive', ({ object, count }) => queues.get(object)!.note(count));
  bus.on('ipcShare', ({ object, pointer, isCreator }) => {
    const made = runtime.find(object)!;
    if (!made.kind.startsWith('heap')) return;
    pointers.set(object, pointer);
    if (isCreator || !heaps.has(pointer)) heaps.set(pointer, layOut(made));
  });
  bus.on('heapAlloc', (event) => {
    const { gauge, grain } = heapOf(event.object);
    gauge.note(event.used / grain);
    if (gauge instanceof HeapMemGauge) gauge.allocated(event);
  });
  bus.on('heapFree', (event) => {
    const { gauge } = heapOf(event.object);
    if (gauge instanceof HeapMemGauge) gauge.freed(event);
  });
  bus.on('heapRefuse', (event) => {
    const { gauge } = heapOf(event.object);
    gauge.refusals++;
    if (gauge instanceof HeapMemGauge) gauge.refused(event);
  });
}
