import { semMachine } from '../../machines/kernel/sem.js';
import { MisuseError, show, UNCHECKED } from '../../base/errors.js';
import type { Duration } from '../../base/time.js';
import { argsOf, NO_ARGS, query, request, timeoutOf, type Call } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkOptions, type ObjectOptions } from '../runtime/options.js';
import type { Ref } from '../runtime/ref.js';
import { wrongContext } from '../runtime/refusals.js';
import type { Waiter } from '../runtime/waiter.js';
import type { Core, OfCore } from './core.js';
import { KernelHandle } from './handle.js';
import {
  checkCount,
  permitGauge,
  permits,
  resetCount,
  type PermitTypes,
  type SemaphoreData,
} from './permits.js';

export interface SemOptions extends ObjectOptions {
  /** The default is 0. */
  readonly count?: number;
}

type Post = { readonly type: 'post' | 'postBinary' };

interface SemTypes extends Omit<PermitTypes, 'event'> {
  readonly settings: PermitTypes['settings'] & OfCore;
  readonly record: PermitTypes['record'] & { deferredPosts: number };
  readonly event:
    | PermitTypes['event']
    | { readonly type: 'pendBinary'; readonly timeout: number }
    | { readonly type: 'postBinary' }
    | { readonly type: 'postDeferred'; readonly post: Post };
}

type SemRef = Ref<SemTypes>;

const postFacts = ({ record, settings }: SemRef) => ({
  tasksAreDisabled: settings.core.scheduler.hasTag('task'),
  isLast: record.waiters.size === 1,
});

const sem = /* @__PURE__ */ defineObject<SemTypes, typeof semMachine>({
  kind: 'sem',
  machine: semMachine,
  input: ({ count }) => ({ hasCount: count > 0 }),
  initial: (settings) => ({ ...permits.initial(settings), deferredPosts: 0 }),
  stateOf: permits.stateOf,
  view: ({ record }, limit) => ({
    count: record.count + record.deferredPosts,
    waiters: record.waiters.ids(limit),
  }),
  facts: {
    ...permits.facts,
    pendBinary: permits.facts.pend,
    post: postFacts,
    postBinary: postFacts,
  },
  effects: {
    ...permits.effects,
    takeAll(self, event, caller: Waiter) {
      self.record.count = 1;
      permits.effects.take(self, event, caller);
    },
    deferPost(self, post: Post, caller: Waiter) {
      self.record.deferredPosts++;
      const event = { type: 'postDeferred', post };
      self.send(self.settings.core.scheduler, { type: 'defer', event, caller });
    },
    refuseInMain({ id }, _, caller: Waiter) {
      throw wrongContext(UNCHECKED, caller, `pend on ${id}`, 'Under DSP/BIOS, pend in a task.');
    },
    reportMixedCalls({ bus, id }, _, caller: Waiter) {
      bus.report({
        kind: 'mixed-semaphore-calls',
        threads: [caller.id],
        objects: [id],
        message: `${id} gets both binary and counting calls, so its count means nothing.`,
        cure: 'Use pend with post, or pendBinary with postBinary, but one pair for each SEM.',
      });
    },
  },
  on: {
    postDeferred(self, { post }, caller) {
      self.record.deferredPosts--;
      self.raise(post, caller);
    },
  },
});

/** DSP/BIOS 5's semaphore. Use either the counting pair of calls on it, or the binary pair. */
export class Sem extends KernelHandle<SemaphoreData> {
  /** @internal */
  declare readonly refType: SemRef;

  /** Takes 1 from the count, waiting if it is 0. It gives false if no post came in time. */
  pend(timeout?: Duration): Call<boolean> {
    return this.#pend('pend', timeout);
  }

  /** Like `pend`, but it leaves the count at 0. */
  pendBinary(timeout?: Duration): Call<boolean> {
    return this.#pend('pendBinary', timeout);
  }

  /** While tasks are disabled, the whole post waits until they are enabled. */
  post(): Call {
    return request(this.ref, 'post', NO_ARGS, { type: 'post' });
  }

  postBinary(): Call {
    return request(this.ref, 'postBinary', NO_ARGS, { type: 'postBinary' });
  }

  /** The count, with the posts that are not yet processed. */
  count(): Call<number> {
    return query(this.ref, 'count', () => this.ref.view(0).count);
  }

  /** Overwrites the count. No task may be waiting. */
  reset(count: number): Call {
    return resetCount(this.ref, count);
  }

  #pend(type: 'pend' | 'pendBinary', timeout: Duration | undefined): Call<boolean> {
    return request(this.ref, type, argsOf(timeout), { type, timeout: timeoutOf(timeout, type) });
  }
}

export function declareSem(core: Core, name: string, options: SemOptions): Sem {
  const owner = `SEM ${show(name)}`;
  const origin = core.originOf(name, 'SEM', checkOptions(options, ['count', 'findings'], owner));
  if (core.settings.kernel !== 'DSP/BIOS') {
    throw new MisuseError(
      UNCHECKED,
      `SEM belongs to DSP/BIOS 5, which ${core.id} does not run.`,
      `Use ${core.id}.semaphore(${show(name)}), or declare the processor with { kernel: 'DSP/BIOS' }.`,
    );
  }
  const count = checkCount(options.count ?? 0, owner);
  const gauge = permitGauge(core.runtime, origin, 'sem', count, false);
  return new Sem(core.runtime.create(sem, origin, { core, count, gauge }));
}
