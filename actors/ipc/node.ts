import { DIGEST } from '../../base/digest.js';
import { MisuseError, ModelError, show } from '../../base/errors.js';
import { nearest } from '../../base/nearest.js';
import type { Bus } from '../../streams/bus.js';
import { hex } from '../../streams/report/text.js';
import { coreOf, type Core } from '../kernel/core.js';
import type { Origin } from '../runtime/actor.js';
import { currentThread, type ThreadRef } from '../runtime/call.js';
import type { Definition } from '../runtime/definition.js';
import { Handle } from '../runtime/handle.js';
import { recorded, recording } from '../runtime/history.js';
import { isWholeIn, type ObjectOptions } from '../runtime/options.js';
import type { Ref, Types } from '../runtime/ref.js';
import type { Segment, SharedMemory } from '../runtime/shared-memory.js';
import type { Hook } from './attach/hooks.js';
import { directory, regions, type DirectoryTypes } from './directory.js';
import { BOARD_ROW } from './layout.js';
import { checkRegionId, declaredRegions, type Region } from './memory/region.js';
import { observeIpc } from './observers.js';
import type { IpcSettings } from './settings.js';

/** A processor, its name or its MultiProc id. */
export type ProcessorRef = { readonly name: string } | string | number;

/** What `setEntryMeta` says about one remote. */
export interface Entry {
  readonly setupNotify: boolean;
  readonly setupMessageQ: boolean;
  readonly hasInterruptLine: boolean;
}

const FULL_ENTRY: Entry = { setupNotify: true, setupMessageQ: true, hasInterruptLine: true };
const DIRECTORY = '(IPC directory)';

/**
 * One processor as IPC has it: how it is configured, and the way to its directory. It holds nothing
 * that changes in a run, and reaches other processors through `memory` alone.
 */
export class Node {
  readonly bus: Bus;
  /** Its MultiProc id. */
  readonly self: number;
  readonly memory: SharedMemory;
  readonly offsetBits: number;
  /** The builder fills these two. */
  readonly hooks: Hook[] = [];
  readonly entries: (Entry | undefined)[] = [];
  /** The heap that the builder has declared as the default, if it has. */
  defaultHeap: { readonly ref: Ref; readonly isGated: boolean } | undefined = undefined;
  private lastIpc: Ref | undefined = undefined;
  private lastDirectory: Ref<DirectoryTypes> | undefined = undefined;

  constructor(
    readonly core: Core,
    readonly settings: IpcSettings,
    private readonly createIpc: (node: Node) => Ref,
  ) {
    this.bus = core.runtime.bus;
    this.self = core.index;
    this.memory = core.runtime.platform.memory;
    this.offsetBits = 32 - Math.max(1, Math.ceil(Math.log2(settings.numEntries)));
  }

  /** How many processors there are. */
  get size(): number {
    return this.core.runtime.cores.length;
  }

  get hasCache(): boolean | undefined {
    const { runtime, settings } = this.core;
    return runtime.cores.some((core) => core.settings.cache) ? settings.cache !== false : undefined;
  }

  /** Whether an SRPtr differs from an address. */
  get translates(): boolean {
    return this.settings.translate && this.size > 1;
  }

  get board(): Segment {
    return this.memory.segment('IPC board', this.size * BOARD_ROW);
  }

  /** The object of the Ipc module, which is the target of every module-wide call. */
  get ipc(): Ref {
    return recording.isOn ? recorded(this.findIpc.bind(this)) : this.findIpc();
  }

  /** Of this boot, if any call has needed one yet. */
  get directory(): Ref<DirectoryTypes> | undefined {
    return recording.isOn ? recorded(this.findDirectory.bind(this)) : this.findDirectory();
  }

  /** The owner of region 0. */
  get owner(): number {
    return regions.get(this, 0)?.owner ?? -1;
  }

  /** Begins the call `name` of the running thread. */
  for(name: string): this {
    const core = coreOf(currentThread(name));
    if (core !== this.core) core.checkAccess(this.ipc);
    if (!this.directory) recorded(this.createDirectory.bind(this));
    return this;
  }

  entryFor(remote: number): Entry {
    return this.entries[remote] ?? FULL_ENTRY;
  }

  /** The MultiProc id of a processor. */
  idOf(processor: ProcessorRef): number {
    if (isWholeIn(processor, 0, this.size - 1)) return processor;
    const name: unknown = processor instanceof Handle ? processor.id : processor;
    const { cores } = this.core.runtime;
    const index = cores.findIndex(({ id }) => id === name);
    if (index >= 0) return index;
    const names = cores.map(({ id }) => id);
    const guess = typeof name === 'string' ? nearest(name, names) : undefined;
    throw new MisuseError(
      'A_invalidMultiProcId',
      `${show(name)} is not a processor of this system.`,
      guess
        ? `Did you mean '${guess}'?`
        : `Pass a processor, its name, or its id from 0 to ${this.size - 1}.`,
    );
  }

  /** @internal The object of a handle that the model has passed to one of this processor's modules. */
  refOf<Made extends Handle<object>>(
    handle: unknown,
    Kind: abstract new (ref: never) => Made,
    what: string,
  ): Made['refType'] {
    if (!(handle instanceof Kind))
      throw new ModelError(`${show(handle)} is not ${what}.`, 'Pass what create or open gave.');
    this.core.checkAccess(handle.ref);
    return handle.ref;
  }

  nameOf(processor: number): string {
    return this.core.runtime.cores[processor]?.id ?? `processor ${processor}`;
  }

  region(id: number): Region {
    const region = regions.get(this, checkRegionId(this, id));
    if (region) return region;
    throw new MisuseError(
      'A_regionInvalid',
      `Region ${id} is not valid on ${this.core.id}.`,
      `Declare it: { ipc: { regions: [{ id: ${id} }] } }.`,
    );
  }

  regionAt(address: number): Region | undefined {
    return regions.all(this).find((region) => region.contains(address));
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
    return this.region(pointer >>> this.offsetBits);
  }

  /** For an object such as `dsp.GateMP:log`. A name that is in use here gets a number. */
  originOf(module: string, label: string, options?: ObjectOptions): Origin {
    let name = `${module}:${label}`;
    for (let n = 2; this.find(name); n++) name = `${module}:${label}#${n}`;
    return this.core.originOf(name, 'object', options);
  }

  /** Makes an object for a call, and gives it the line of that call. */
  create<T extends Types>(
    definition: Definition<T>,
    origin: Origin,
    settings: NoInfer<T['settings']>,
    by?: ThreadRef,
  ): Ref<T> {
    return this.core.runtime.create(definition, origin, settings, { site: by?.callSite });
  }

  createHidden<T extends Types>(
    definition: Definition<T>,
    name: string,
    settings: NoInfer<T['settings']>,
  ): Ref<T> {
    return this.create(definition, { ...this.core.originOf(name), isHidden: true }, settings);
  }

  [DIGEST](): unknown {
    return this.core.id;
  }

  private findIpc(): Ref {
    if (this.lastIpc?.isDeleted === false) return this.lastIpc;
    const found = this.find('Ipc');
    return (this.lastIpc = found?.kind === 'ipc' ? found : this.createIpc(this));
  }

  private findDirectory(): Ref<DirectoryTypes> | undefined {
    if (this.lastDirectory?.isDeleted === false) return this.lastDirectory;
    return (this.lastDirectory = this.find(DIRECTORY) as Ref<DirectoryTypes> | undefined);
  }

  private createDirectory(): void {
    observeIpc(this.core.runtime);
    this.createHidden(directory, DIRECTORY, { regions: declaredRegions(this) });
  }

  private find(name: string): Ref | undefined {
    return this.core.runtime.find(`${this.core.id}.${name}`);
  }
}
