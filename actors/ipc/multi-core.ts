import { named } from '../../base/digest.js';
import type { Core } from '../kernel/core.js';
import { Kernel } from '../kernel/kernel.js';
import { declareGateDualCore } from './gate-mp/gate-dual-core-handle.js';
import type { GateDualCore, GateDualCoreOptions } from './gate-mp/gate-dual-core-handle.js';
import { GateMPModule } from './gate-mp/module.js';
import type { HeapBufMP, HeapMemMP } from './heap/handles.js';
import { HEAP_BUF, HEAP_MEM, HeapModule } from './heap/modules.js';
import type { HeapBufMPParams, HeapMemMPParams } from './heap/modules.js';
import { Ipc } from './attach/ipc.js';
import { MessageQModule } from './message-q/message-q.js';
import { MultiProc } from './multi-proc.js';
import { NameServerModule } from './name-server/name-server.js';
import { NotifyModule } from './notify/notify.js';
import { checkMultiCoreOptions, ipcSettings, type MultiCoreOptions } from './settings.js';
import { SharedRegion } from './memory/shared-region.js';
import { Node } from './node.js';
import { createIpc } from './attach/proc-sync.js';

type Modules = Omit<MultiCore, keyof Kernel | 'gateDualCore'>;

/** TI's IPC modules, as one processor has them. */
export abstract class MultiCore extends Kernel {
  readonly #core: Core;
  readonly #system: MultiCoreOptions;
  readonly #own: MultiCoreOptions;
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

  get heapBufMP(): HeapModule<HeapBufMPParams, HeapBufMP> {
    return this.#modules.heapBufMP;
  }

  get heapMemMP(): HeapModule<HeapMemMPParams, HeapMemMP> {
    return this.#modules.heapMemMP;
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
    const node = new Node(this.#core, ipcSettings(this.#system, this.#own), createIpc);
    this.#made = {
      multiProc: new MultiProc(node),
      ipc: new Ipc(node),
      sharedRegion: new SharedRegion(node),
      nameServer: new NameServerModule(node),
      gateMP: new GateMPModule(node),
      heapBufMP: new HeapModule(node, HEAP_BUF),
      heapMemMP: new HeapModule(node, HEAP_MEM),
      notify: new NotifyModule(node),
      messageQ: new MessageQModule(node),
    };
    for (const [name, module] of Object.entries(this.#made)) named(module, `${this.id}.${name}`);
    return this.#made;
  }
}
