import { queueMachine } from '../../machines/kernel/queue.js';
import { MisuseError, ModelError, show, UNCHECKED } from '../../base/errors.js';
import { toTime, type Duration, type Time } from '../../base/time.js';
import type { Gauge } from '../../streams/timing/gauge.js';
import { call, NO_ARGS, query, request, type Call, type ThreadRef } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkOptions, type ObjectOptions } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import type { Core, OfCore } from './core.js';
import { KernelHandle } from './handle.js';
import {
  empty,
  nodeOf,
  readLinks,
  RingNode,
  walk,
  writeLinks,
  type Edit,
  type Links,
} from './ring.js';

export interface QueueOptions extends ObjectOptions {
  /**
   * The time between the two halves of a call that is not atomic. The default is none: then only
   * `check` lands an interrupt there.
   */
  readonly callTime?: Duration;
}

export interface QueueData<Element = object> {
  /** The head first. */
  elements: Element[];
}

type Change = Edit & {
  readonly type: 'change';
  readonly isAtomic: boolean;
  /** The call gives the element that moved. */
  readonly isTake?: boolean;
};
type Finish = { readonly type: 'finish'; readonly links: Links; readonly isTake?: boolean };

interface QueueTypes<Element = object> {
  readonly settings: OfCore & {
    readonly ring: RingNode;
    readonly callTime: Time;
    readonly gauge: Gauge | undefined;
  };
  readonly record: {
    depth: number;
    /** What the present step has read. */
    links: Links | undefined;
    /** The last thread to stop half way through a call. */
    halfWay: string | undefined;
  };
  readonly view: QueueData<Element>;
  readonly event: Change | Finish | { readonly type: 'clear' | 'delete' };
}

const queue = /* @__PURE__ */ defineObject<QueueTypes, typeof queueMachine>({
  kind: 'queue',
  machine: queueMachine,
  initial: () => ({ depth: 0, links: undefined, halfWay: undefined }),
  view: ({ settings }, limit) => ({
    elements: walk(settings.ring, limit).map(({ element }) => element),
  }),
  stateOf({ settings, record }, store) {
    store.describeAlways();
    return [walk(settings.ring, Infinity), record.links];
  },
  facts: {
    change: ({ settings: { ring } }, { isAtomic, node, at }) => ({
      isAtomic,
      isQueuedTwice: !!node && (!!node.ring || node.element instanceof Queue),
      isNotQueued: at instanceof RingNode && at.ring !== ring,
    }),
  },
  effects: {
    readLinks({ record, settings }, edit: Change) {
      record.links = readLinks(settings.ring, edit);
    },
    writeLinks(self, event: Change | Finish, thread: ThreadRef) {
      const { record, settings } = self;
      const { node, isLink } = writeLinks(event.type === 'finish' ? event.links : record.links!);
      const isEmpty = node === settings.ring;
      record.links = undefined;
      if (!isEmpty) record.depth += isLink ? 1 : -1;
      else if (settings.gauge) settings.gauge.refusals++;
      settings.gauge?.note(record.depth);
      const value = event.isTake ? node.element : undefined;
      self.send(thread, { type: 'reply', value, impact: isEmpty ? 'reads' : 'changes' });
    },
    writeLinksLater(self, { isTake }: Change, thread: ThreadRef) {
      const { record, settings } = self;
      record.halfWay = thread.id;
      if (settings.callTime === 0) self.send(thread, { type: 'impact', impact: 'neutral' });
      else self.send(thread, { type: 'work', duration: settings.callTime });
      self.send(thread, {
        type: 'continue',
        event: { type: 'finish', links: record.links, isTake },
      });
      record.links = undefined;
    },
    emptyRing,
    reportTear({ record, settings, bus, id }, _, thread: ThreadRef) {
      settings.ring.misused();
      bus.report({
        kind: 'torn-queue',
        threads: [record.halfWay!, thread.id],
        objects: [id],
        message: `${thread.id} changed ${id} while ${record.halfWay} was half way through a call that is not atomic, so elements may be lost or linked twice.`,
        cure: 'Use put and get, which are atomic, or see that every other call, in every thread, is inside one gate that keeps all of those threads out.',
      });
    },
    refuseQueued({ id }, _, thread: ThreadRef) {
      throw new MisuseError(
        UNCHECKED,
        `${thread.id} added something to ${id} that is in a queue already, or is a queue.`,
        'An element has one pair of links. Take it out of its queue first.',
      );
    },
    refuseStranger({ id }, _, thread: ThreadRef) {
      throw new MisuseError(
        UNCHECKED,
        `${thread.id} named an element that is not in ${id}, or the queue's own node.`,
        'A call that finds no element gives the queue itself: compare with it first.',
      );
    },
  },
  on: {
    delete: (self, event) => (self.raise(event), emptyRing(self)),
    reboot: (self) => (self.restart(), emptyRing(self)),
  },
});

function emptyRing({ record, settings }: Self<QueueTypes>): void {
  empty(settings.ring);
  record.depth = 0;
}

/**
 * DSP/BIOS's QUE and SYS/BIOS's Queue: a ring of objects in which the queue itself is one node.
 * So a call that finds no element gives **the queue**, not null. Nothing blocks.
 */
export class Queue<Element extends object = object> extends KernelHandle<QueueData<Element>> {
  /** @internal */
  declare readonly refType: Ref<QueueTypes<Element>>;

  /** Appends, atomically. */
  put(element: Element): Call {
    return this.#add('put', element, 'end', true);
  }

  /** Takes the first, atomically. */
  get(): Call<Element | this> {
    return this.#edit('get', NO_ARGS, { at: 'first', isAtomic: true, isTake: true });
  }

  /** Puts in front, atomically. SYS/BIOS only. */
  putHead(element: Element): Call {
    return this.#add('putHead', element, 'first', true);
  }

  /** Takes the last, atomically. SYS/BIOS only. */
  getTail(): Call<Element | this> {
    return this.#edit('getTail', NO_ARGS, { at: 'last', isAtomic: true, isTake: true });
  }

  /** Appends. It can be interrupted half way. */
  enqueue(element: Element): Call {
    return this.#add('enqueue', element, 'end', false);
  }

  /** Takes the first. It can be interrupted half way. */
  dequeue(): Call<Element | this> {
    return this.#edit('dequeue', NO_ARGS, { at: 'first', isAtomic: false, isTake: true });
  }

  /** Links `element` just before `at`. It can be interrupted half way. */
  insert(at: Element | this, element: Element): Call {
    const place = at === this ? 'end' : this.#nodeOf(at);
    return this.#edit('insert', [at, element], {
      at: place,
      node: this.#nodeOf(element),
      isAtomic: false,
    });
  }

  /** Unlinks `element`. It can be interrupted half way. */
  remove(element: Element): Call {
    return this.#edit('remove', [element], { at: this.#nodeOf(element), isAtomic: false });
  }

  head(): Call<Element | this> {
    return query(this.ref, 'head', () => this.ref.settings.ring.next.element as Element);
  }

  next(element: Element | this): Call<Element | this> {
    const node = this.#nodeOf(element);
    return query(this.ref, 'next', () => node.next.element as Element, [element]);
  }

  prev(element: Element | this): Call<Element | this> {
    const node = this.#nodeOf(element);
    return query(this.ref, 'prev', () => node.previous.element as Element, [element]);
  }

  /** Whether it is empty. */
  empty(): Call<boolean> {
    const { ring } = this.ref.settings;
    return query(this.ref, 'empty', () => ring.next === ring);
  }

  /** `QUE_new`: makes it empty, whatever it held. */
  clear(): Call {
    return request(this.ref, 'clear', NO_ARGS, { type: 'clear' });
  }

  #nodeOf(element: unknown): RingNode {
    if (element instanceof Queue) return element.ref.settings.ring;
    if (typeof element === 'object' && element !== null)
      return nodeOf(this.ref.settings.core.runtime, element);
    throw new ModelError(
      `${show(element)} cannot be an element of ${this.id}.`,
      'A queue links its elements, so each is an object: { value: 3 }.',
    );
  }

  #add(name: string, element: Element, at: Edit['at'], isAtomic: boolean): Call {
    return this.#edit(name, [element], { at, node: this.#nodeOf(element), isAtomic });
  }

  #edit<Result>(
    name: string,
    args: readonly unknown[],
    change: Omit<Change, 'type'>,
  ): Call<Result> {
    const ref = this.ref;
    return call(ref, name, args, 'changes', (thread) => {
      const isSysBiosOnly = name === 'putHead' || name === 'getTail';
      if (isSysBiosOnly && ref.settings.core.settings.kernel === 'DSP/BIOS') {
        const problem = `DSP/BIOS's QUE has no ${name}.`;
        throw new MisuseError(UNCHECKED, problem, 'Use insert or remove with interrupts disabled.');
      }
      thread.send(ref, { type: 'change', ...change });
    });
  }
}

export function declareQueue<Element extends object>(
  core: Core,
  name: string,
  options: QueueOptions,
): Queue<Element> {
  checkOptions(options, ['callTime', 'findings'], `queue ${show(name)}`);
  const callTime = toTime(options.callTime ?? 0, core.settings, 'a callTime');
  const { runtime } = core;
  const origin = core.originOf(name, 'queue', options);
  const shape = { object: origin.id, kind: 'queue', unit: 'elements', capacity: null } as const;
  const ring = nodeOf(runtime, origin);
  const settings = { core, ring, callTime, gauge: runtime.meters?.gauge(shape) };
  const ref = runtime.create(queue, origin, settings) as Queue<Element>['ref'];
  return (ring.element = new Queue<Element>(ref));
}
