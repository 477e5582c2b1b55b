import { from, type Observable, type ObservableInput, type Subscription } from 'rxjs';
import { ModelError, show } from '../../base/errors.js';
import { Fifo } from '../../base/fifo.js';
import { ARRIVAL_OPTIONS, type ArrivalOptions } from '../../actors/kernel/arrivals.js';
import { choose } from '../../actors/kernel/calls.js';
import type { Hwi, HwiActor, HwiOptions } from '../../actors/kernel/hwi.js';
import { THREAD_OPTIONS } from '../../actors/kernel/thread-options.js';
import type { Processor } from '../../actors/processor.js';
import { checkBody, startBody } from '../../actors/runtime/body.js';
import type { Call } from '../../actors/runtime/call.js';
import { Entity } from '../../actors/legacy/entity.js';
import { checkOptions } from '../../actors/runtime/options.js';
import { coreOf } from './core-of.js';
import { LiveDriver } from './driver.js';

export interface HwiFromOptions<Value> extends Omit<HwiOptions, keyof ArrivalOptions> {
  /** An Observable, a promise or an iterable. For a DOM event, use RxJS's `fromEvent`. */
  readonly source: ObservableInput<Value>;
  /** When it comes in virtual time, and with which of `values`. Without this it never comes there. */
  readonly standIn?: ArrivalOptions & { readonly values?: readonly Value[] };
}

const OPTIONS = ['source', 'standIn', 'priority', 'mask', 'intNum', ...THREAD_OPTIONS] as const;

/** The device behind an interrupt: it keeps each value until the Hwi has read it. */
class Device<Value> extends Entity<{ unread: number }> {
  values = new Fifo<Value>();
  private subscription: Subscription | undefined = undefined;

  constructor(
    private readonly hwi: HwiActor,
    private readonly source: Observable<Value>,
    private readonly driver: LiveDriver,
  ) {
    super('device', hwi.core.originOf(`(${hwi.name})`));
  }

  view(): { unread: number } {
    return { unread: this.values.size };
  }

  override powerOn(): void {
    const { driver } = this;
    const values = (this.values = new Fifo());
    const letGo = driver.hold();
    this.subscription = this.source.subscribe({
      next: (value) => driver.inject(() => values === this.values && this.receive(value)),
      error: (error: unknown) => driver.inject(() => this.fail(error)),
    });
    this.subscription.add(letGo);
  }

  override powerOff(): void {
    this.subscription?.unsubscribe();
    this.values = new Fifo();
  }

  override close(): void {
    this.powerOff();
    super.close();
  }

  /** The line stays up for as long as there is a value, so the Hwi runs once for each. */
  read(): Value {
    const value = this.values.shift() as Value;
    this.touch();
    if (this.values.size > 0) this.driver.inject(() => this.raise());
    return value;
  }

  private receive(value: Value): void {
    this.values.push(value);
    this.touch();
    if (this.values.size === 1) this.raise();
  }

  private raise(): void {
    if (this.values.size > 0 && !this.hwi.isDeleted) this.hwi.raise(undefined);
  }

  private fail(error: unknown): void {
    const { id, core } = this.hwi;
    core.runtime.fail({
      kind: 'exception',
      threads: [id],
      objects: [],
      message: `The source of ${id} failed with ${error instanceof Error ? String(error) : show(error)}`,
      cure: 'Handle it in the source, with catchError or retry.',
    });
  }
}

/**
 * Declares a Hwi that runs once for each value of an outside source, in order. The source is
 * subscribed to while the processor is up, and the run stays open until it completes.
 *
 * @example
 * hwiFrom(ui, 'click', { source: fromEvent(button, 'click') }, function* (click) {
 *   yield* clicks.post(click, 0);
 * });
 */
export function hwiFrom<Value>(
  processor: Processor,
  name: string,
  options: HwiFromOptions<Value>,
  body: (value: Value) => Call<unknown>,
): Hwi {
  const owner = `Hwi ${show(name)}`;
  const core = coreOf(processor, 'hwiFrom');
  const { source, standIn = {}, ...wiring } = checkOptions(options, OPTIONS, owner);
  const { values, ...arrivals } = checkOptions(
    standIn,
    ['values', ...ARRIVAL_OPTIONS],
    `the standIn of ${owner}`,
  );
  const source$ = observableOf(source, owner);
  checkBody(body, owner);
  const serve = (value: Value): Call<unknown> => startBody(() => body(value), owner);
  const driver = LiveDriver.of(core.runtime);
  if (!driver) {
    return processor.hwi(name, { ...wiring, ...arrivals }, function* () {
      yield* serve(values ? yield* choose(values) : (undefined as Value));
    });
  }
  const hwi = processor.hwi(name, wiring, function* () {
    if (device.values.size > 0) yield* serve(device.read());
  });
  const actor = core.runtime.find(hwi.id) as HwiActor;
  const device: Device<Value> = core.runtime.add(new Device(actor, source$, driver));
  core.bus.on('delete', ({ object }) => {
    if (object !== hwi.id) return;
    device.powerOff();
    core.runtime.remove(device);
  });
  return hwi;
}

function observableOf<Value>(source: ObservableInput<Value>, owner: string): Observable<Value> {
  try {
    return from(source);
  } catch {
    throw new ModelError(
      `The source of ${owner} is ${show(source)}.`,
      "Give an Observable, a promise or an iterable. For a DOM event, use fromEvent(target, 'click').",
    );
  }
}
