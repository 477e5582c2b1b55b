import { IpcAnalyses } from '../../streams/ipc/analyses.js';
import { coreOf, type Core } from '../kernel/core.js';
import { currentThread } from '../runtime/call.js';
import type { Runtime } from '../runtime/runtime.js';
import { measureIpc } from './gauges.js';
import type { UserFxn } from './attach/hooks.js';
import { Node } from './node.js';
import { IpcActor } from './attach/proc-sync.js';
import { ipcSettings, type IpcSettings, type MultiCoreOptions } from './settings.js';
import type { SharedMemory } from '../runtime/shared-memory.js';

/** What `setEntryMeta` says about one remote. */
export interface Entry {
  readonly setupNotify: boolean;
  readonly setupMessageQ: boolean;
  readonly hasInterruptLine: boolean;
}

/** What the processors of one run share, made when the first of them uses IPC. */
interface Fabric {
  readonly memory: SharedMemory;
  /** The processors that have declared a GateDualCore, by the address of its array. */
  readonly dualCores: Map<number, Core[]>;
}

const FULL_ENTRY: Entry = { setupNotify: true, setupMessageQ: true, hasInterruptLine: true };
const fabrics = new WeakMap<Runtime, Fabric>();

/** One processor's IPC as it is configured. That outlasts a reset, which its `node` does not. */
export class Station {
  readonly fabric: Fabric;
  readonly settings: IpcSettings;
  readonly hooks: { readonly fxn: UserFxn<unknown>; readonly arg: unknown }[] = [];
  readonly entries: (Entry | undefined)[] = [];
  /** For each GateDualCore index, the boot at which it was taken: 0 in the builder. */
  readonly dualCoreGates = new Map<number, number>();
  private ipcActor: IpcActor | undefined = undefined;
  private present: Node | undefined = undefined;
  private boot = 0;

  constructor(
    readonly core: Core,
    system: MultiCoreOptions,
    own: MultiCoreOptions,
  ) {
    this.settings = ipcSettings(system, own);
    this.fabric = fabricOf(core.runtime);
  }

  get memory(): SharedMemory {
    return this.fabric.memory;
  }

  /** The target of every module-wide call. */
  get actor(): IpcActor {
    if (this.ipcActor && !this.ipcActor.isDeleted) return this.ipcActor;
    return (this.ipcActor = this.core.runtime.add(new IpcActor(this), { site: undefined }));
  }

  /** The node of this boot, if any call has needed one yet. */
  get node(): Node | undefined {
    return this.boot === this.core.power.record.boots ? this.present : undefined;
  }

  /** The node, for the call `name` of the running thread. */
  nodeFor(name: string): Node {
    const core = coreOf(currentThread(name));
    if (core !== this.core) core.checkAccess(this.actor);
    if (this.node) return this.node;
    this.present = new Node(this, this.settings);
    this.boot = core.power.record.boots;
    return this.present;
  }

  entryFor(remote: number): Entry {
    return this.entries[remote] ?? FULL_ENTRY;
  }
}

function fabricOf(runtime: Runtime): Fabric {
  let fabric = fabrics.get(runtime);
  if (fabric) return fabric;
  const { memory } = runtime.platform;
  if (runtime.meters) measureIpc(runtime, runtime.meters);
  fabrics.set(runtime, (fabric = { memory, dualCores: new Map() }));
  if (runtime.platform.isPartial) return fabric;
  const { bus, analyses, cores } = runtime;
  new IpcAnalyses(bus, analyses, (id) => cores.find((core) => core.id === id)!.bootStatus);
  return fabric;
}
