import type { EffectOf } from '../../machines/effects.js';
import { queueMachine } from '../../machines/kernel/queue.js';
import { MisuseError, ModelError, show, UNCHECKED } from '../../streams/errors.js';
import { toTime, type Duration, type Time } from '../../streams/time.js';
import type { Gauge } from '../../streams/timing/gauge.js';
import { Actor } from '../runtime/actor.js';
import { call, NO_ARGS, query, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import { KernelHandle, type Deletable } from '../runtime/handle.js';
import { checkOptions, type ObjectOptions } from '../runtime/options.js';
import type { Scope } from '../runtime/scope.js';
import type { Thread } from '../runtime/thread.js';
import type { Core } from './core.js';
import { linkBefore, RingNode, unlink, walk, type Change } from './ring.js';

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

interface Edit {
  readonly change: Change;
  readonly isAtomic: boolean;
  /** The node that must be in no queue, and the node that must be in this one. */
  readonly outsider?: RingNode;
  readonly member?: RingNode;
  /** The call gives the element that moved. */
  readonly isTake?: boolean;
}

interface Envelope {
  readonly thread: Thread;
  readonly edit: Edit;
  write?: () => RingNode;
}

/** An element's links are its own, so that it can be in only one queue of a run at a time. */
const nodesOfRun = new WeakMap<Scope, WeakMap<object, RingNode>>();

export class QueueActor extends Actor<typeof queueMachine, QueueData, Envelope | undefined> {
  readonly handle: Queue<object> = new Queue(this);
  readonly ring = new RingNode(this.handle);
  gauge: Gauge | undefined = undefined;
  declare readonly core: Core;
  private depth = 0;
  private readonly nodes: WeakMap<object, RingNode>;
  private halfWay: Thread | undefined = undefined;

  constructor(
    origin: Origin,
    private readonly callTime: Time,
  ) {
    super('queue', origin, queueMachine);
    this.nodes = nodesOfRun.get(origin.scope) ?? new WeakMap();
    nodesOfRun.set(origin.scope, this.nodes.set(this.handle, this.ring));
  }

  view(limit: number): QueueData {
    return { elements: walk(this.ring, limit).map(({ element }) => element) };
  }

  override clear(): void {
    super.clear();
    this.emptyRing();
  }

  nodeOf(element: unknown): RingNode {
    if (typeof element !== 'object' || element === null) {
      throw new ModelError(
        `${show(element)} cannot be an element of ${this.id}.`,
        'A queue links its elements, so each is an object: { value: 3 }.',
      );
    }
    let node = this.nodes.get(element);
    if (!node) this.nodes.set(element, (node = new RingNode(element)));
    return node;
  }

  change(thread: Thread, edit: Edit): void {
    const { isAtomic, outsider, member } = edit;
    const isQueuedTwice = !!outsider && (!!outsider.ring || outsider.element instanceof Queue);
    const isNotQueued = !!member && member.ring !== this.ring;
    this.send({ type: 'change', isAtomic, isQueuedTwice, isNotQueued }, { thread, edit });
  }

  empty(): void {
    this.send({ type: 'clear' }, undefined);
  }

  delete(): void {
    this.send({ type: 'delete' }, undefined);
    this.emptyRing();
  }

  protected perform(effect: EffectOf<typeof queueMachine>, envelope: Envelope | undefined): void {
    if (effect === 'emptyRing') return this.emptyRing();
    const { thread, edit, write } = envelope!;
    switch (effect) {
      case 'readLinks':
        envelope!.write = edit.change();
        return;
      case 'writeLinks': {
        const moved = write!();
        if (moved === this.ring) {
          thread.impact = 'reads';
          if (this.gauge) this.gauge.refusals++;
        } else this.depth += edit.outsider ? 1 : -1;
        this.gauge?.note(this.depth);
        return thread.reply(edit.isTake ? moved.element : undefined);
      }
      case 'writeLinksLater':
        this.halfWay = thread;
        if (this.callTime === 0) thread.impact = 'neutral';
        this.core.work(thread, this.callTime);
        return thread.onResume(() => {
          thread.impact = 'changes';
          this.send({ type: 'finish' }, envelope);
        });
      case 'reportTear':
        return this.bus.report({
          kind: 'torn-queue',
          threads: [this.halfWay!.id, thread.id],
          objects: [this.id],
          message: `${thread.id} changed ${this.id} while ${this.halfWay!.id} was half way through a call that is not atomic, so elements may be lost or linked twice.`,
          cure: 'Use put and get, which are atomic, or see that every other call, in every thread, is inside one gate that keeps all of those threads out.',
        });
      case 'refuseQueued':
        throw new MisuseError(
          UNCHECKED,
          `${thread.id} added something to ${this.id} that is in a queue already, or is a queue.`,
          'An element has one pair of links. Take it out of its queue first.',
        );
      case 'refuseStranger':
        throw new MisuseError(
          UNCHECKED,
          `${thread.id} named an element that is not in ${this.id}, or the queue's own node.`,
          'A call that finds no element gives the queue itself: compare with it first.',
        );
    }
  }

  private emptyRing(): void {
    for (const node of walk(this.ring, Infinity)) node.ring = undefined;
    this.ring.next = this.ring.previous = this.ring;
    this.depth = 0;
  }
}

/**
 * DSP/BIOS's QUE and SYS/BIOS's Queue: a ring of objects in which the queue itself is one node.
 * So a call that finds no element gives **the queue**, not null. Nothing blocks.
 */
export class Queue<Element extends object = object> extends KernelHandle<QueueData<Element>> {
  readonly #actor: QueueActor;

  /** @internal */
  constructor(actor: QueueActor) {
    super(actor as Deletable<QueueData> as Deletable<QueueData<Element>>);
    this.#actor = actor;
  }

  /** Appends, atomically. */
  put(element: Element): Call {
    return this.#add('put', element, () => this.#actor.ring, true);
  }

  /** Takes the first, atomically. */
  get(): Call<Element | this> {
    return this.#take('get', () => this.#actor.ring.next, true);
  }

  /** Puts in front, atomically. SYS/BIOS only. */
  putHead(element: Element): Call {
    return this.#add('putHead', element, () => this.#actor.ring.next, true);
  }

  /** Takes the last, atomically. SYS/BIOS only. */
  getTail(): Call<Element | this> {
    return this.#take('getTail', () => this.#actor.ring.previous, true);
  }

  /** Appends. It can be interrupted half way. */
  enqueue(element: Element): Call {
    return this.#add('enqueue', element, () => this.#actor.ring, false);
  }

  /** Takes the first. It can be interrupted half way. */
  dequeue(): Call<Element | this> {
    return this.#take('dequeue', () => this.#actor.ring.next, false);
  }

  /** Links `element` just before `at`. It can be interrupted half way. */
  insert(at: Element | this, element: Element): Call {
    const actor = this.#actor;
    const [place, outsider] = [actor.nodeOf(at), actor.nodeOf(element)];
    const change = linkBefore(actor.ring, () => place, outsider);
    const edit = { change, isAtomic: false, outsider, ...(at !== this && { member: place }) };
    return this.#edit('insert', [at, element], edit);
  }

  /** Unlinks `element`. It can be interrupted half way. */
  remove(element: Element): Call {
    const member = this.#actor.nodeOf(element);
    return this.#edit('remove', [element], {
      change: unlink(() => member),
      isAtomic: false,
      member,
    });
  }

  head(): Call<Element | this> {
    return query(this.#actor, 'head', () => this.#actor.ring.next.element as Element);
  }

  next(element: Element | this): Call<Element | this> {
    const node = this.#actor.nodeOf(element);
    return query(this.#actor, 'next', () => node.next.element as Element, [element]);
  }

  prev(element: Element | this): Call<Element | this> {
    const node = this.#actor.nodeOf(element);
    return query(this.#actor, 'prev', () => node.previous.element as Element, [element]);
  }

  /** Whether it is empty. */
  empty(): Call<boolean> {
    const { ring } = this.#actor;
    return query(this.#actor, 'empty', () => ring.next === ring);
  }

  /** `QUE_new`: makes it empty, whatever it held. */
  clear(): Call {
    return call(this.#actor, 'clear', NO_ARGS, 'changes', () => this.#actor.empty());
  }

  #add(name: string, element: Element, place: () => RingNode, isAtomic: boolean): Call {
    const outsider = this.#actor.nodeOf(element);
    const change = linkBefore(this.#actor.ring, place, outsider);
    return this.#edit(name, [element], { change, isAtomic, outsider });
  }

  #take(name: string, place: () => RingNode, isAtomic: boolean): Call<Element | this> {
    return this.#edit(name, NO_ARGS, { change: unlink(place), isAtomic, isTake: true });
  }

  #edit<Result>(name: string, args: readonly unknown[], edit: Edit): Call<Result> {
    return call(this.#actor, name, args, 'changes', (thread) => {
      if (name === 'putHead' || name === 'getTail') this.#requireSysBios(name);
      this.#actor.change(thread, edit);
    });
  }

  #requireSysBios(name: string): void {
    if (this.#actor.core.settings.kernel !== 'DSP/BIOS') return;
    const problem = `DSP/BIOS's QUE has no ${name}.`;
    throw new MisuseError(UNCHECKED, problem, 'Use insert or remove with interrupts disabled.');
  }
}

export function declareQueue<Element extends object>(
  core: Core,
  name: string,
  options: QueueOptions,
): Queue<Element> {
  checkOptions(options, ['callTime', 'findings'], `queue ${show(name)}`);
  const callTime = toTime(options.callTime ?? 0, core.settings, 'a callTime');
  const actor = core.runtime.add(new QueueActor(core.originOf(name, 'queue', options), callTime));
  return actor.handle as unknown as Queue<Element>;
}
