import { from, type Observable, type ObservableInput, type Subscription } from 'rxjs';
import { ModelError, show } from '../../base/errors.js';
import { Fifo } from '../../base/fifo.js';
import { ARRIVAL_OPTIONS, type ArrivalOptions } from '../../actors/kernel/arrivals.js';
import { choose } from '../../actors/kernel/calls.js';
import type { Hwi, HwiOptions, HwiRef } from '../../actors/kernel/hwi.js';
import { THREAD_OPTIONS } from '../../actors/kernel/thread-options.js';
import { Processor } from '../../actors/processor.js';
import { checkBody, startBody } from '../../actors/runtime/body.js';
import type { Call } from '../../actors/runtime/call.js';
import { definePlainObject } from '../../actors/runtime/definition.js';
import { checkOptions } from '../../actors/runtime/options.js';
import type { Self } from '../../actors/runtime/ref.js';
import { LiveDriver } from './driver.js';

export interface HwiFromOptions<Value> extends Omit<HwiOptions, keyof ArrivalOptions> {
  /** An Observable, a promise or an iterable. For a DOM event, use RxJS's `fromEvent`. */
  readonly source: ObservableInput<Value>;
  /** When it comes in virtual time, and with which of `values`. Without this it never comes there. */
  readonly standIn?: ArrivalOptions & { readonly values?: readonly Value[] };
}

const OPTIONS = ['source', 'standIn', 'priority', 'mask', 'intNum', ...THREAD_OPTIONS] as const;

interface DeviceTypes {
  readonly settings: {
    readonly hwi: HwiRef;
    readonly source: Observable<unknown>;
    readonly driver: LiveDriver;
  };
  readonly record: { values: Fifo<unknown>; subscription: Subscription | undefined };
  readonly view: { unread: number };
  readonly event:
    | { readonly type: 'arrive'; readonly value: unknown }
    /** The Hwi has read the oldest value. */
    | { readonly type: 'acknowledge' };
}

/** The device behind an interrupt: it keeps each value until the Hwi has read it. */
const device = /* @__PURE__ */ definePlainObject<DeviceTypes>({
  kind: 'device',
  initial: () => ({ values: new Fifo(), subscription: undefined }),
  view: ({ record }) => ({ unread: record.values.size }),
  on: {
    powerOn(self) {
      const { record } = self;
      const { hwi, source, driver } = self.settings;
      const { values } = record;
      const release = driver.keepOpen();
      const deliver = (value: unknown): void => {
        // A value that was on its way when the processor halted is lost.
        if (values === record.values) self.forward(self, { type: 'arrive', value }, undefined);
      };
      record.subscription = source.subscribe({
        next: (value) => driver.inject(() => deliver(value)),
        error: (error: unknown) => driver.inject(() => failRun(hwi, error)),
      });
      record.subscription.add(release);
    },
    arrive(self, { value }) {
      self.record.values.push(value);
      self.changed();
      if (self.record.values.size === 1) raise(self);
    },
    /** The line stays up for as long as there is a value, so the Hwi runs once for each. */
    acknowledge(self) {
      self.record.values.shift();
      self.changed();
      if (self.record.values.size > 0) self.settings.driver.inject(() => raise(self));
    },
    powerOff: disconnect,
    runEnded: disconnect,
  },
});

function raise(self: Self<DeviceTypes>): void {
  const { hwi } = self.settings;
  if (self.record.values.size > 0 && !hwi.isDeleted) self.send(hwi, { type: 'raise' });
}

function disconnect({ record }: Self<DeviceTypes>): void {
  record.subscription?.unsubscribe();
  record.values = new Fifo();
}

function failRun({ id, settings }: HwiRef, error: unknown): void {
  settings.core.runtime.fail({
    kind: 'exception',
    threads: [id],
    objects: [],
    message: `The source of ${id} failed with ${error instanceof Error ? String(error) : show(error)}`,
    cure: 'Handle it in the source, with catchError or retry.',
  });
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
  const core = Processor.coreOf(processor, 'hwiFrom');
  const { source, standIn = {}, ...wiring } = checkOptions(options, OPTIONS, owner);
  const { values, ...arrivals } = checkOptions(
    standIn,
    ['values', ...ARRIVAL_OPTIONS],
    `the standIn of ${owner}`,
  );
  const source$ = observableOf(source, owner);
  checkBody(body, owner);
  const serve = (value: Value): Call<unknown> => startBody(() => body(value), owner);
  const { runtime } = core;
  const driver = LiveDriver.of(runtime);
  if (!driver) {
    return processor.hwi(name, { ...wiring, ...arrivals }, function* () {
      yield* serve(values ? yield* choose(values) : (undefined as Value));
    });
  }
  const hwi = processor.hwi(name, wiring, function* () {
    if (input.record.values.size === 0) return;
    const value = input.record.values.first as Value;
    runtime.send(input, { type: 'acknowledge' }, settings.hwi);
    yield* serve(value);
  });
  const settings = { hwi: runtime.find(hwi.id) as HwiRef, source: source$, driver };
  const input = runtime.create(device, core.originOf(`(${name})`), settings);
  runtime.bus.on('delete', ({ object }) => {
    if (object !== hwi.id) return;
    runtime.tell(input, { type: 'powerOff' });
    runtime.remove(input);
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
