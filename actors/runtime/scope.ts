import type { AnyStateMachine } from 'xstate';
import { definitionOf } from '../../machines/definition.js';
import type { Transition } from '../../machines/transitions.js';
import type { Bus } from '../../streams/bus.js';
import type { Entity } from './entity.js';

/** All that an object needs around it: a bus, and someone to publish its state after each step. */
export class Scope {
  /** Told of each object whose snapshot is taken, while an invariant or a goal is evaluated. */
  onLook: ((entity: Entity) => void) | undefined = undefined;
  /** Told of each object whose state or data changes. */
  onTouch: ((entity: Entity) => void) | undefined = undefined;
  /** Collects every transition that is taken. */
  taken: Set<Transition> | undefined = undefined;
  private touched: Entity[] = [];
  private charts: Set<AnyStateMachine> | undefined = undefined;

  constructor(readonly bus: Bus) {}

  /** Tells the streams of a new object. */
  announce(entity: Entity): void {
    const { bus } = this;
    const { id, kind, core, machine, threadInfo, findings, site } = entity;
    if (machine && bus.hears.chart && !(this.charts ??= new Set()).has(machine)) {
      this.charts.add(machine);
      bus.hears.chart.next({ type: 'chart', time: bus.now, definition: definitionOf(machine) });
    }
    bus.hears.create?.next({
      type: 'create',
      time: bus.now,
      object: id,
      kind,
      processor: core?.id,
      machine: machine?.id,
      thread: threadInfo,
      findings,
      site,
    });
    entity.touch();
  }

  publishLater(entity: Entity): void {
    this.touched.push(entity);
  }

  /** Publishes the state of each object that was touched since the last call. */
  flush(): void {
    if (this.touched.length === 0) return;
    const { touched } = this;
    this.touched = [];
    for (const entity of touched) entity.publishState();
  }
}
