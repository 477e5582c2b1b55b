import { ModelError, show } from '../../base/errors.js';
import type { Duration } from '../../base/time.js';
import { driverMachine } from '../../machines/kernel/driver.js';
import { argsOf, request, sendStep, timeoutOf, type Call } from '../runtime/call.js';
import type { Chooser } from '../runtime/chooser.js';
import { copyOf } from '../runtime/copy.js';
import { defineObject } from '../runtime/definition.js';
import { checkOptions, wholeNumber, type ObjectOptions } from '../runtime/options.js';
import type { Ref } from '../runtime/ref.js';
import { waitRefusals } from '../runtime/refusals.js';
import { partOf } from '../runtime/scope.js';
import type { Waiter, WaitEvent } from '../runtime/waiter.js';
import type { Core, OfCore } from './core.js';
import { KernelHandle } from './handle.js';
import { spawnLibraryHwi, type HwiRef } from './hwi.js';
import { drawLength, readLength, type Length, type OpenLength } from './lengths.js';

export interface DriverOptions<Result = 'S_SUCCESS'> extends ObjectOptions {
  /** From the start of a transfer to its interrupt, unless the transfer gives its own. */
  readonly duration?: Length;
  /** What a transfer may end with. `run` picks one, and `check` tries each. The default is `'S_SUCCESS'`. */
  readonly results?: readonly Result[];
  /** A fault: how likely it is that an interrupt never comes. `check` tries it for any above 0. */
  readonly loss?: number;
  /** Of its interrupt, from 0 (the default) to 255. */
  readonly priority?: number;
}

export interface TransferOptions {
  readonly duration?: Length;
  /** It counts from the call, so the wait for the device is part of it. By default there is none. */
  readonly timeout?: Duration;
}

export interface DriverData {
  /** The first one's transfer is under way. */
  waiters: string[];
}

interface Transfer {
  readonly type: 'transfer';
  readonly duration: OpenLength;
  readonly timeout: number;
}

interface DriverTypes {
  readonly settings: OfCore & {
    readonly hwi: HwiRef;
    readonly duration: OpenLength | undefined;
    readonly results: readonly unknown[];
    readonly loss: number;
  };
  readonly record: {
    readonly transfers: { waiter: Waiter; duration: OpenLength; hasTimeout: boolean }[];
  };
  readonly view: DriverData;
  readonly event: Transfer | WaitEvent | { readonly type: 'complete' | 'delete' };
}

type DriverRef = Ref<DriverTypes>;

const OPTIONS = ['duration', 'results', 'loss', 'priority', 'findings'] as const;

const driver = /* @__PURE__ */ defineObject<DriverTypes, typeof driverMachine>({
  kind: 'driver',
  machine: driverMachine,
  initial: () => ({ transfers: [] }),
  parts: ({ hwi }) => [hwi],
  view: ({ record }, limit) => ({
    waiters: record.transfers.slice(0, limit).map(({ waiter }) => waiter.id),
  }),
  stateOf: ({ record }) =>
    record.transfers.map(({ waiter, duration, hasTimeout }) => [
      waiter,
      duration instanceof Float64Array ? [...duration] : duration,
      hasTimeout,
    ]),

  facts: {
    transfer: (_, __, { caller }: Waiter) => ({ caller }),
    started: ({ record }, { isLost }: { type: 'started'; isLost: boolean }) => ({
      isLost,
      hasTimeout: record.transfers[0]!.hasTimeout,
    }),
    complete: ({ record }) => ({ hasNext: record.transfers.length > 1 }),
    withdraw: ({ record: { transfers } }, _, waiter) => ({
      isUnderWay: transfers[0]?.waiter === waiter,
      hasNext: transfers.length > 1,
    }),
  },

  effects: {
    ...waitRefusals,
    enqueue(self, { duration, timeout }: Transfer, waiter: Waiter) {
      self.record.transfers.push({ waiter, duration, hasTimeout: timeout !== Infinity });
      self.send(waiter, { type: 'block', purpose: 'resource', timeout, value: 'E_TIMEOUT' });
    },
    dequeue({ record: { transfers } }, _, from) {
      transfers.splice(
        transfers.findIndex(({ waiter }) => waiter === from),
        1,
      );
    },
    startFirst(self) {
      const { loss } = self.settings;
      const isLost = loss > 0 && chooserOf(self).chance(loss, 'completion', self.id);
      self.raise({ type: 'started', isLost });
    },
    interruptLater(self) {
      const { waiter, duration } = self.record.transfers[0]!;
      const delay = drawLength(duration, chooserOf(self), 'delay', self.id);
      self.send(self.settings.hwi, { type: 'raiseAfter', delay, by: waiter.id });
    },
    wakeFirst(self, _, by) {
      const { results } = self.settings;
      const index =
        results.length > 1 ? chooserOf(self).pick(results.length, 'choose', self.id) : 0;
      const { waiter } = self.record.transfers.shift()!;
      self.send(waiter, { type: 'wake', value: copyOf(results[index]), by });
    },
    cancelTransfer(self) {
      self.send(self.settings.hwi, { type: 'cancelRaises' });
      self.send(self.settings.hwi, { type: 'clear' });
    },
    reportLoss({ bus, id, record }) {
      const { waiter } = record.transfers[0]!;
      bus.report({
        kind: 'lost-completion',
        threads: [waiter.id],
        objects: [id],
        message: `The interrupt for the transfer of ${waiter.id} on ${id} never comes. It waits with no timeout, so it hangs, and so does every later transfer.`,
        cure: "Give the transfer a timeout, and handle E_TIMEOUT. If a supervisor deletes the task or resets the processor, allow 'lost-completion'.",
      });
    },
  },
});

function chooserOf({ settings }: DriverRef): Chooser {
  return settings.core.runtime.platform.chooser;
}

/** A device that tasks use one at a time, each waiting for the interrupt that ends its transfer. */
export class Driver<Result = 'S_SUCCESS'> extends KernelHandle<DriverData> {
  /** @internal */
  declare readonly refType: DriverRef;

  /**
   * Waits for the device, starts a transfer, and waits for its interrupt. A timeout cancels it.
   *
   * @example
   * if ((yield* i2c.transfer({ timeout: '5ms' })) === 'E_TIMEOUT') yield* resetBus();
   */
  transfer(options?: TransferOptions & { readonly timeout?: undefined }): Call<Result>;
  transfer(options: TransferOptions): Call<Result | 'E_TIMEOUT'>;
  transfer(options?: TransferOptions): Call<Result | 'E_TIMEOUT'> {
    const ref = this.ref;
    const given = checkOptions(options ?? {}, ['duration', 'timeout'], `a transfer on ${ref.id}`);
    const duration = durationOf(ref.settings.core, given) ?? ref.settings.duration;
    const timeout = timeoutOf(given.timeout, 'transfer');
    if (duration === undefined) {
      const cure = "Give one to the driver or to the transfer, as in { duration: '200us' }.";
      throw new ModelError(`A transfer on ${ref.id} has no duration.`, cure);
    }
    if (timeout === 0) {
      const problem = `A transfer on ${ref.id} has a timeout of 0, within which none can end.`;
      throw new ModelError(problem, 'Give it at least one tick, or leave the timeout out.');
    }
    return request(ref, 'transfer', argsOf(options), { type: 'transfer', duration, timeout });
  }
}

export function declareDriver<Result>(
  core: Core,
  name: string,
  options: DriverOptions<Result>,
): Driver<Result> {
  const owner = `driver ${show(name)}`;
  const origin = core.originOf(name, 'driver', checkOptions(options, OPTIONS, owner));
  const { results = ['S_SUCCESS'], loss = 0, priority = 0 } = options;
  if (!Array.isArray(results) || results.length === 0)
    throw new ModelError(`${owner} has no list of results.`, "List them: ['ACK', 'NACK'].");
  if (typeof loss !== 'number' || !(loss >= 0 && loss <= 1))
    throw new ModelError(`${show(loss)} is not valid as the loss of ${owner}.`, 'Use 0 to 1.');
  const duration = durationOf(core, options);
  const hwi = spawnLibraryHwi(core, partOf(origin, 'hwi'), {
    priority: wholeNumber(priority, 0, 255, `the priority of ${owner}`),
    body: () => sendStep(ref, { type: 'complete' }),
  });
  const ref: DriverRef = core.runtime.create(driver, origin, {
    core,
    hwi,
    duration,
    results,
    loss,
  });
  return new Driver<Result>(ref);
}

function durationOf(core: Core, { duration }: { duration?: Length }): OpenLength | undefined {
  return duration === undefined ? undefined : readLength(duration, core.settings, 'a duration');
}
