import { MultiCore } from '../../../actors/ipc/multi-core.js';
import { Queue } from '../../../actors/kernel/queue.js';
import { nodeOf } from '../../../actors/kernel/ring.js';
import { query, type Call } from '../../../actors/runtime/call.js';
import { recorded } from '../../../actors/runtime/history.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { Program } from '../../program.js';
import type { Binding, Bindings } from '../binding.js';
import { create, lifeOf, methodsOf, type Kept, type Module } from '../instances.js';

export interface Element {
  readonly address: string;
}

type Link = Element | Queue<Element>;

export const QUEUE: Module<Kept<Queue<Element>>> = { module: 'Queue' };

/** The bytes of an element's links. */
const LINKS = 8;
/** A queue tells elements apart by identity, so each address has one. It never changes. */
const elements = new WeakMap<Program, Map<number, Element>>();

export const QUEUE_CALLS = {
  ...lifeOf('Queue', QUEUE),
  procsync_Queue_create: (program, at, label) =>
    create(program, QUEUE, { at, label }, (name) => ({ object: program.cpu.queue<Element>(name) })),
  Queue_put: adding('put'),
  Queue_putHead: adding('putHead'),
  Queue_enqueue: adding('enqueue'),
  Queue_get: giving('get'),
  Queue_getTail: giving('getTail'),
  Queue_dequeue: giving('dequeue'),
  Queue_head: giving('head'),
  Queue_empty: methodsOf(QUEUE)((queue) => queue.empty()),
  Queue_next: following('next'),
  Queue_prev: following('prev'),
  *Queue_insert(program, at, address) {
    const [place, element] = [yield* linkAt(program, at), yield* linkAt(program, address)];
    yield* requireQueue(program, place).insert(place, element as Element);
  },
  *procsync_Queue_remove(program, address) {
    const element = yield* linkAt(program, address);
    yield* requireQueue(program, element).remove(element as Element);
  },
  *Queue_isQueued(program, address) {
    const element = yield* linkAt(program, address);
    return yield* query(undefined, 'isQueued', () => queueOf(program, element) !== undefined, [
      element,
    ]);
  },
} satisfies Bindings;

function adding(call: 'put' | 'putHead' | 'enqueue'): Binding {
  return function* (program, handle, address) {
    const { object } = program.objects.get(QUEUE, handle);
    const element = yield* linkAt(program, address);
    yield* object[call](element as Element);
  };
}

function giving(call: 'get' | 'getTail' | 'dequeue' | 'head'): Binding {
  return function* (program, handle) {
    const { object } = program.objects.get(QUEUE, handle);
    const link = yield* object[call]();
    return link === object ? handle : addressOf(program, link);
  };
}

/** An element that has left its queue keeps its links, and any queue can follow those. */
function following(call: 'next' | 'prev'): Binding {
  return function* (program, address) {
    const { objects } = program;
    const link = yield* linkAt(program, address);
    const queue =
      queueOf(program, link) ??
      objects.get(
        QUEUE,
        objects.handleOf(QUEUE, () => true),
      ).object;
    return addressOf(program, yield* queue[call](link));
  };
}

function* linkAt(program: Program, address: number): Call<Link> {
  const queue = program.objects.find(QUEUE, address);
  if (queue) return queue.object;
  yield* program.read(address, LINKS);
  const known = elements.get(program) ?? new Map<number, Element>();
  if (!known.has(address))
    elements.set(program, known.set(address, { address: hex(address >>> 0) }));
  return known.get(address)!;
}

function addressOf({ objects }: Program, link: Link): number {
  if (link instanceof Queue) return objects.handleOf(QUEUE, ({ object }) => object === link);
  return Number(link.address);
}

function queueOf({ cpu }: Program, link: Link): Queue<Element> | undefined {
  if (link instanceof Queue) return link;
  const { runtime } = MultiCore.nodeOf(cpu).core;
  return recorded(() => nodeOf(runtime, link).ring?.element as Queue<Element> | undefined);
}

function requireQueue(program: Program, link: Link): Queue<Element> {
  const queue = queueOf(program, link);
  if (queue) return queue;
  const problem = `The element at ${(link as Element).address} is in no queue.`;
  throw new MisuseError(
    UNCHECKED,
    problem,
    'Its links are stale, so the call would tear the queue that it has left.',
  );
}
