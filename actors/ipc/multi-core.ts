import { named } from '../../base/digest.js';
import type { Core } from '../kernel/core.js';
import { Kernel } from '../kernel/kernel.js';
import { Ipc } from './attach/ipc.js';
import { createIpc } from './attach/proc-sync.js';
import {
  declareGateDualCore,
  type GateDualCore,
  type GateDualCoreOptions,
} from './gate-mp/gate-dual-core-handle.js';
import { GateMPModule } from './gate-mp/module.js';
import { GatedObjects } from './gated/module.js';
import type { HeapBufMP, HeapMemMP, HeapMultiBufMP } from './heap/handles.js';
import {
  HEAP_BUF,
  HEAP_MEM,
  HEAP_MULTI_BUF,
  type HeapBufMPParams,
  type HeapMemMPParams,
  type HeapMultiBufMPParams,
} from './heap/modules.js';
import { LIST, ListMPModule } from './list-mp/list-mp.js';
import { CacheModule } from './memory/cache.js';
import { SharedRegion } from './memory/shared-region.js';
import { MessageQModule } from './message-q/message-q.js';
import { MultiProc } from './multi-proc.js';
import { NameServerModule } from './name-server/name-server.js';
import { Node } from './node.js';
import { NotifyModule } from './notify/notify.js';
import { checkMultiCoreOptions, ipcSettings, type MultiCoreOptions } from './settings.js';

type Modules = Omit<MultiCore, keyof Kernel | 'gateDualCore'>;

/** TI's IPC modules, as one processor has them. */
export abstract class MultiCore extends Kernel {
  readonly #core: Core;
  readonly #system: MultiCoreOptions;
  readonly #own: MultiCoreOptions;
  #node: Node | undefined;
  #made: Modules | undefined;

  /** @internal */
  constructor(core: Core, system: MultiCoreOptions, own: MultiCoreOptions) {
    super(core);
    if (own.procSync !== undefined || own.ipc !== undefined) {
      checkMultiCoreOptions(own, `processor '${core.id}'`);
    }
    this.#core = core;
    this.#system = system;
    this.#own = own;
  }

  /** @internal */
  static nodeOf(processor: MultiCore): Node {
    const [core, system, own] = [processor.#core, processor.#system, processor.#own];
    return (processor.#node ??= new Node(core, ipcSettings(system, own), createIpc));
  }

  get multiProc(): MultiProc {
    return this.#modules.multiProc;
  }

  get ipc(): Ipc {
    return this.#modules.ipc;
  }

  get sharedRegion(): SharedRegion {
    return this.#modules.sharedRegion;
  }

  get nameServer(): NameServerModule {
    return this.#modules.nameServer;
  }

  get gateMP(): GateMPModule {
    return this.#modules.gateMP;
  }

  get heapBufMP(): GatedObjects<HeapBufMPParams, HeapBufMP> {
    return this.#modules.heapBufMP;
  }

  get heapMemMP(): GatedObjects<HeapMemMPParams, HeapMemMP> {
    return this.#modules.heapMemMP;
  }

  get heapMultiBufMP(): GatedObjects<HeapMultiBufMPParams, HeapMultiBufMP> {
    return this.#modules.heapMultiBufMP;
  }

  get listMP(): ListMPModule {
    return this.#modules.listMP;
  }

  get cache(): CacheModule {
    return this.#modules.cache;
  }

  get notify(): NotifyModule {
    return this.#modules.notify;
  }

  get messageQ(): MessageQModule {
    return this.#modules.messageQ;
  }

  /** Declare it on both cores, with the same `index`. It needs no `ipc.start()`. */
  gateDualCore(name: string, options: GateDualCoreOptions = {}): GateDualCore {
    return declareGateDualCore(this.#core, name, options);
  }

  /** They are made together, when the model first names one. */
  get #modules(): Modules {
    if (this.#made) return this.#made;
    const node = MultiCore.nodeOf(this);
    this.#made = {
      multiProc: new MultiProc(node),
      ipc: new Ipc(node),
      sharedRegion: new SharedRegion(node),
      nameServer: new NameServerModule(node),
      gateMP: new GateMPModule(node),
      heapBufMP: new GatedObjects(node, HEAP_BUF),
      heapMemMP: new GatedObjects(node, HEAP_MEM),
      heapMultiBufMP: new GatedObjects(node, HEAP_MULTI_BUF),
      listMP: new ListMPModule(node, LIST),
      cache: new CacheModule(node),
      notify: new NotifyModule(node),
      messageQ: new MessageQModule(node),
    };
    for (const [name, module] of Object.entries(this.#made)) named(module, `${this.id}.${name}`);
    return this.#made;
  }
}
