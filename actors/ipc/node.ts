import type { Bus } from '../../streams/bus.js';
import { MisuseError, show } from '../../base/errors.js';
import { nearest } from '../../base/nearest.js';
import { hex } from '../../streams/report/text.js';
import type { Core } from '../kernel/core.js';
import type { Entity, Origin } from '../legacy/entity.js';
import { Handle } from '../runtime/handle.js';
import { isWholeIn, type ObjectOptions } from '../runtime/options.js';
import type { Thread } from '../runtime/call.js';
import type { Connection } from './attach/connection.js';
import type { GateMPActor } from './gate-mp/gate-mp.js';
import type { HandshakeActor } from './attach/handshake.js';
import type { HeapActor } from './heap/heap.js';
import { Inbox } from './notify/inbox.js';
import { BOARD, BOARD_ROW } from './layout.js';
import type { QueueActor } from './message-q/queue.js';
import type { NameTable } from './name-server/table.js';
import type { NotifyLine } from './notify/line.js';
import { checkRegionId, Region } from './memory/region.js';
import type { IpcSettings } from './settings.js';
import type { Segment, SharedMemory } from '../runtime/shared-memory.js';
import type { Station } from './station.js';

/** A processor, its name or its MultiProc id. */
export type ProcessorRef = { readonly name: string } | string | number;

/**
 * What IPC keeps in one processor's own memory, from a boot to the next reset. It reaches other
 * processors through `memory` alone.
 */
export class Node {
  readonly core: Core;
  readonly bus: Bus;
  /** Its MultiProc id. */
  readonly self: number;
  /** How many processors there are. */
  readonly size: number;
  readonly memory: SharedMemory;
  readonly board: Segment;
  readonly offsetBits: number;
  readonly inbox: Inbox;
  readonly regions: (Region | undefined)[] = [];
  /** By remote id. */
  readonly handshakes: (HandshakeActor | undefined)[] = [];
  readonly connections: (Connection | undefined)[] = [];
  /** The shared objects that are created or open here, by their portable pointers. */
  readonly gates = new Map<number, GateMPActor>();
  readonly heaps = new Map<number, HeapActor>();
  readonly tables = new Map<string, NameTable>();
  /** By index; null where one was deleted. */
  readonly queues: (QueueActor | null)[] = [];
  readonly messageHeaps: (HeapActor | undefined)[] = [];
  defaultGate: GateMPActor | undefined = undefined;
  loopback: NotifyLine | undefined = undefined;
  messagesMade = 0;

  constructor(
    readonly station: Station,
    readonly settings: IpcSettings,
  ) {
    const { core, memory } = station;
    this.core = core;
    this.bus = core.runtime.bus;
    this.self = core.index;
    this.size = core.runtime.cores.length;
    this.memory = memory;
    this.board = memory.segment('IPC board', this.size * BOARD_ROW);
    this.offsetBits = 32 - Math.max(1, Math.ceil(Math.log2(settings.numEntries)));
    this.inbox = new Inbox(this);
    if (!settings.regions[0]) this.regions[0] = new Region(this, { id: 0 });
    settings.regions.forEach((options) => {
      if (options.isValid ?? true) this.regions[options.id] = new Region(this, options);
    });
  }

  /** The owner of region 0. */
  get owner(): number {
    return this.regions[0]?.owner ?? -1;
  }

  idOf(processor: ProcessorRef): number {
    return idIn(this.core, processor);
  }

  nameOf(processor: number): string {
    return this.core.runtime.cores[processor]?.id ?? `processor ${processor}`;
  }

  isAttached(remote: number): boolean {
    return (this.handshakes[remote]?.count ?? 0) > 0;
  }

  /** The ids of the processors that it counts as attached. */
  attached(): number[] {
    return this.handshakes.flatMap((handshake) => (handshake?.count ? [handshake.remote] : []));
  }

  needDefaultGate(): GateMPActor {
    if (this.defaultGate) return this.defaultGate;
    throw new MisuseError(
      'A_nullPointer',
      `${this.core.id} has no default gate, which this call needs.`,
      `The owner of region 0, ${this.nameOf(this.owner)}, has it from ipc.start() to ipc.stop(), and the others while they are attached to it.`,
    );
  }

  region(id: number): Region {
    checkRegionId(this, id);
    const region = this.regions[id];
    if (region) return region;
    throw new MisuseError(
      'A_regionInvalid',
      `Region ${id} is not valid on ${this.core.id}.`,
      `Declare it: { ipc: { regions: [{ id: ${id} }] } }.`,
    );
  }

  regionAt(address: number): Region | undefined {
    return this.regions.find((region) => region?.contains(address));
  }

  /** The region of an address that must be in one. */
  regionAround(address: number): Region {
    const region = this.regionAt(address);
    if (region) return region;
    throw new MisuseError(
      'A_addrNotInSharedRegion',
      `${typeof address === 'number' ? hex(address) : show(address)} is in no shared region of ${this.core.id}.`,
      'An address from another processor must be translated: pass an SRPtr, and use sharedRegion.getPtr.',
    );
  }

  regionOf(pointer: number): Region {
    return this.regions[pointer >>> this.offsetBits] ?? this.region(pointer >>> this.offsetBits);
  }

  /** A number that no other shared object has had. The step must be covered. */
  newStamp(thread: Thread): number {
    const offset = this.self * BOARD_ROW + BOARD.creations;
    const count = this.board.read(thread, offset) + 1;
    this.board.write(thread, offset, count);
    return (count << 8) | this.self;
  }

  /** For an object such as `dsp.GateMP:log`. A name that is in use here gets a number. */
  originOf(module: string, label: string, options?: ObjectOptions): Origin & { id: string } {
    const { core } = this;
    let name = `${module}:${label}`;
    for (let n = 2; core.runtime.find(`${core.id}.${name}`); n++) name = `${module}:${label}#${n}`;
    return core.originOf(name, 'object', options);
  }

  /** Takes in an object that a call made, and gives it the line of that call. */
  add<Added extends Entity>(entity: Added, by?: Thread): Added {
    return this.core.runtime.add(entity, { site: by?.callSite });
  }
}

/** The MultiProc id of a processor, as seen from `core`. */
export function idIn({ runtime: { cores } }: Core, processor: ProcessorRef): number {
  if (isWholeIn(processor, 0, cores.length - 1)) return processor;
  const name: unknown = processor instanceof Handle ? processor.id : processor;
  const index = cores.findIndex(({ id }) => id === name);
  if (index >= 0) return index;
  const names = cores.map(({ id }) => id);
  const guess = typeof name === 'string' ? nearest(name, names) : undefined;
  throw new MisuseError(
    'A_invalidMultiProcId',
    `${show(name)} is not a processor of this system.`,
    guess
      ? `Did you mean '${guess}'?`
      : `Pass a processor, its name, or its id from 0 to ${cores.length - 1}.`,
  );
}
