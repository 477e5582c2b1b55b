import { Gauge, type Usage } from '../../streams/timing/gauge.js';
import { HeapMemGauge } from '../../streams/timing/heap-gauge.js';
import type { HeapBufActor } from '../ipc/heap-buf-mp.js';
import type { HeapActor } from '../ipc/heap.js';
import type { MailboxActor } from '../kernel/mailbox.js';
import type { QueueActor } from '../kernel/queue.js';
import type { SemActor } from '../kernel/sem.js';
import type { SemaphoreActor } from '../kernel/semaphore.js';
import type { Entity } from '../runtime/entity.js';
import type { Runtime } from '../runtime/runtime.js';

interface Heap {
  readonly gauge: Gauge;
  /** How many bytes make one of the gauge's units. */
  readonly grain: number;
}

/** Gives a gauge to each semaphore, mailbox, queue and heap. One that is made again keeps its gauge. */
export class Gauges {
  private readonly gauges = new Map<string, Gauge>();
  private readonly parts = new WeakSet<Entity>();
  /** Each processor has an object of its own for a heap. They share its pointer. */
  private readonly pointers = new Map<string, number>();
  private readonly heaps = new Map<number, Heap>();
  private hearsIpc = false;

  constructor(private readonly runtime: Runtime) {}

  usage(): Usage[] {
    return [...this.gauges.values()].map(({ usage }) => usage);
  }

  attachTo(entity: Entity): void {
    if (this.parts.has(entity)) return;
    switch (entity.kind) {
      case 'sem':
      case 'semaphore':
        return this.attachToSemaphore(entity as SemActor | SemaphoreActor);
      case 'mailbox': {
        const { free, data, capacity } = entity as MailboxActor;
        this.parts.add(free).add(data);
        free.gauge = this.gaugeOf(entity, 'messages', capacity);
        return;
      }
      case 'queue':
        (entity as QueueActor).gauge = this.gaugeOf(entity, 'elements', null);
        return;
      case 'messageQ':
        this.gaugeOf(entity, 'messages', null);
        return this.hearIpc();
      case 'heapBufMP':
      case 'heapMemMP':
        return this.hearIpc();
      default:
    }
  }

  private attachToSemaphore(semaphore: SemActor | SemaphoreActor): void {
    const isBinary = 'mode' in semaphore && semaphore.mode.startsWith('binary');
    semaphore.gauge =
      semaphore.purpose === 'resource'
        ? this.gaugeOf(semaphore, 'permits', semaphore.initialCount)
        : this.gaugeOf(semaphore, 'posts', isBinary ? 1 : null);
  }

  private gaugeOf(
    { id: object, kind }: Entity,
    unit: Usage['unit'],
    capacity: number | null,
  ): Gauge {
    const shape = { object, kind, unit, capacity };
    let gauge = this.gauges.get(object);
    if (gauge?.shape.kind === kind) gauge.shape = shape;
    else {
      const followsRanges = kind === 'heapMemMP' && !this.runtime.platform.isPartial;
      gauge = new (followsRanges ? HeapMemGauge : Gauge)(this.runtime.bus, shape);
      this.gauges.set(object, gauge);
    }
    return gauge;
  }

  private hearIpc(): void {
    if (this.hearsIpc) return;
    this.hearsIpc = true;
    const { bus } = this.runtime;
    const heapOf = (object: string): Heap => this.heaps.get(this.pointers.get(object)!)!;
    bus.on('messageArrive', ({ object, count }) => this.gauges.get(object)!.note(count));
    bus.on('ipcShare', ({ object, pointer, isCreator }) => {
      const entity = this.runtime.find(object)!;
      if (entity.kind !== 'heapBufMP' && entity.kind !== 'heapMemMP') return;
      this.pointers.set(object, pointer);
      if (isCreator || !this.heaps.has(pointer)) {
        this.heaps.set(pointer, this.layOut(entity as HeapActor));
      }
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

  private layOut(heap: HeapActor): Heap {
    const { kind, region, start, size } = heap;
    const grain = kind === 'heapBufMP' ? (heap as HeapBufActor).blockSize : 1;
    const gauge = this.gaugeOf(heap, kind === 'heapBufMP' ? 'blocks' : 'bytes', size / grain);
    if (gauge instanceof HeapMemGauge) gauge.layOut(region.pointerBase | start, size);
    return { gauge, grain };
  }
}
