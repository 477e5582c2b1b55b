import type { Heap, HeapMemMP } from '../../actors/ipc/heap/handles.js';
import type { Processor } from '../../actors/processor.js';
import type { Call } from '../../actors/runtime/call.js';
import type { Bus } from '../../streams/bus.js';
import { MisuseError } from '../../base/errors.js';
import {
  allocation,
  gotten,
  heapAction,
  refused,
  type Extent,
  type HeapAction,
  type HeapRules,
} from './heap-actions.js';
import type { Oracle, Outcome, ActionBatch } from './model.js';
import { SteppedSystem } from './stepped-system.js';

export const REGION = 1;
const BASE = 0x9000_0000;
/** Room for our heap's header, and so aligned that offsets and addresses agree. */
const MOST_ALIGN = 0x2000;
const BUFFER = BASE + MOST_ALIGN;

/** One of our heaps on a simulated processor. Each client holds one block at most. */
export class HeapOracle implements Oracle<HeapAction> {
  readonly bus: Bus;
  private readonly system: SteppedSystem<Processor>;
  private heap!: Heap;
  private readonly held = new Map<string, Extent>();
  /** Since the last allocation, after which nobody could tell a second free from a first. */
  private readonly freed = new Map<string, Extent>();
  private allocations = 0;
  private problems = 0;

  constructor(private readonly rules: HeapRules) {
    const regions = [
      { id: 0, len: 0x4000, createHeap: true },
      {
        id: REGION,
        base: BASE,
        len: MOST_ALIGN + rules.size,
        cacheLineSize: rules.unit,
        createHeap: false,
      },
    ];
    this.system = new SteppedSystem({ name: 'heap', ipc: { regions } }, (system, served) =>
      served(system.processor('cpu')),
    );
    this.bus = this.system.bus;
    this.bus.on('problem', () => this.problems++);
    this.system.run(this.system.parts, () => this.setUp(this.system.parts));
  }

  get key(): string {
    const { held, freed, allocations, rules } = this;
    const extents = [...held.values()].map(({ offset, size }) => [
      offset,
      Math.ceil(size / rules.unit),
    ]);
    const layout = rules.isPool
      ? [held.size, Math.min(allocations, rules.clients.length)]
      : extents.sort();
    return JSON.stringify([layout, rules.verbs.includes('frees again') && freed.size > 0]);
  }

  allows([action, ...others]: ActionBatch<HeapAction>): boolean {
    const { client, verb } = action!;
    const { clients, verbs } = this.rules;
    if (others.length > 0 || !clients.includes(client) || !verbs.includes(verb)) return false;
    if (action!.verb === 'allocates')
      return !this.held.has(client) && MOST_ALIGN % (action!.align ?? 1) === 0;
    return verb === 'restores' || (verb === 'frees' ? this.held : this.freed).has(client);
  }

  next(): ActionBatch<HeapAction>[] {
    const { clients, requests } = this.rules;
    const idle = clients.find((client) => !this.held.has(client));
    return [
      ...(idle ? requests.map((request) => allocation(idle, request)) : []),
      ...clients.flatMap((client) => [
        heapAction(client, 'frees'),
        heapAction(client, 'frees again'),
      ]),
      heapAction(clients[0]!, 'restores'),
    ]
      .map((action) => [action])
      .filter((step) => this.allows(step));
  }

  play([action]: ActionBatch<HeapAction>): Outcome {
    const outcome: string[] = [];
    this.system.run(this.system.parts, () => this.perform(action!, outcome));
    return outcome;
  }

  private *setUp(cpu: Processor): Call {
    const { rules } = this;
    yield* cpu.ipc.start();
    this.heap = yield* rules.create(cpu, BUFFER + rules.size - rules.sharedMemReq(cpu));
  }

  private *perform(action: HeapAction, outcome: string[]): Call {
    const { heap, held, freed } = this;
    const { client } = action;
    if (action.verb === 'allocates') {
      const block = yield* heap.alloc(action.size, action.align);
      const offset = typeof block === 'string' ? undefined : block.address - BUFFER;
      outcome.push(gotten(client, offset, this.rules.isExact));
      if (offset === undefined) return;
      held.set(client, { offset, size: action.size });
      this.allocations++;
      freed.clear();
    } else if (action.verb === 'restores') {
      yield* (heap as HeapMemMP).restore();
      held.clear();
      freed.clear();
    } else {
      const extent = held.get(client) ?? freed.get(client)!;
      if (!(yield* this.free(extent))) outcome.push(refused(client));
      held.delete(client);
      freed.set(client, extent);
    }
  }

  /** Our heap refuses with TI's assertion where TI has one, and with a finding where it has none. */
  private *free({ offset, size }: Extent): Call<boolean> {
    const before = this.problems;
    try {
      yield* this.heap.free(BUFFER + offset, size);
    } catch (error) {
      if (error instanceof MisuseError) return false;
      throw error;
    }
    return this.problems === before;
  }
}
