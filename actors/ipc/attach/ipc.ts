import type { Observable } from 'rxjs';
import { ModelValue } from '../../../base/digest.js';
import { MisuseError, ModelError, show, UNCHECKED } from '../../../base/errors.js';
import { notModelled } from '../../../base/not-modelled.js';
import { passPoint } from '../../kernel/faults.js';
import { call, query, routine, type Call, type Thread } from '../../runtime/call.js';
import { recorded } from '../../runtime/history.js';
import { checkOptions, flag, wholeNumber, word } from '../../runtime/options.js';
import type { Ref, Snapshot } from '../../runtime/ref.js';
import { requireBuilder } from '../../runtime/refusals.js';
import { connections } from '../connection.js';
import { BOARD, BOARD_ROW } from '../layout.js';
import type { Node, ProcessorRef } from '../node.js';
import { MAX_REGION } from '../settings.js';
import { isFailure, type Status } from '../status.js';
import { freeConfig, readConfig, writeConfig } from './config.js';
import { attachedTo } from './handshake.js';
import { checkCallback, type UserFxn } from './hooks.js';
import { callIpc, type IpcData, type IpcTypes } from './proc-sync.js';

/** What `attach` sets up for one remote. The two sides have to agree. */
export interface IpcEntry {
  readonly remoteProcId: ProcessorRef;
  /** The default is true. Without Notify there is no remote name lookup either. */
  readonly setupNotify?: boolean;
  /** The default is true. It needs Notify. */
  readonly setupMessageQ?: boolean;
  /** False if the device cannot interrupt that remote. Under ALL, `start` then skips it. */
  readonly hasInterruptLine?: boolean;
}

const ENTRY = ['remoteProcId', 'setupNotify', 'setupMessageQ', 'hasInterruptLine'] as const;

/** `dsp.ipc`: brings up the connections between processors. */
export class Ipc {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  /** Its state now, and after each step that touches it. */
  get state$(): Observable<Snapshot<IpcData>> {
    return (this.#node.ipc as Ref<IpcTypes>).state$;
  }

  /** Under `procSync: 'ALL'`, it returns once every other processor is attached. */
  start(): Call<Status> {
    return this.#call('start');
  }

  stop(): Call<Status> {
    return this.#call('stop');
  }

  /**
   * Takes the handshake as far as it can go. Attach to the owner of region 0 before any other.
   *
   * @example
   * while ((yield* dsp.ipc.attach(arm)) === 'E_NOTREADY') yield* sleep(1);
   */
  attach(remote: ProcessorRef): Call<Status> {
    return this.#call('attach', remote);
  }

  /** The higher id goes first: until it has, the lower id gets `E_NOTREADY`. */
  detach(remote: ProcessorRef): Call<Status> {
    return this.#call('detach', remote);
  }

  /** This processor's own view, whatever the remote thinks. */
  isAttached(remote: ProcessorRef): Call<boolean> {
    const node = this.#node.for('isAttached');
    const id = node.idOf(remote);
    return query(node.ipc, 'isAttached', () => attachedTo(node).includes(id), [node.nameOf(id)]);
  }

  /** From the host: lets the `start` of a processor without `sr0MemorySetup` go on. */
  grantRegion0(remote: ProcessorRef): Call {
    const node = this.#node.for('grantRegion0');
    const { bus, board, settings, self } = node;
    const [id, host] = [node.idOf(remote), node.idOf(settings.hostProcId ?? self)];
    if (host !== self) {
      const cure = `Call it on ${node.nameOf(host)}, or change hostProcId.`;
      throw new MisuseError(UNCHECKED, `${node.core.id} is not the host.`, cure);
    }
    return call(node.ipc, 'grantRegion0', [node.nameOf(id)], 'changes', (thread) => {
      board.write(thread, id * BOARD_ROW + BOARD.hasRegion0, 1);
      bus.publish({ type: 'ipcGrant', time: bus.now, processor: node.nameOf(id) });
    });
  }

  /**
   * Leaves bytes for one remote under a tag, as an attach hook may. With `null` and their `size`, it
   * frees them again.
   */
  writeConfig(
    remote: ProcessorRef,
    tag: number,
    config: Uint8Array | null,
    size?: number,
  ): Call<'S_SUCCESS' | 'E_FAIL'> {
    const [node, id] = this.#connectedTo(remote, 'writeConfig');
    const key = word(tag, 'a tag');
    if (config !== null && !(config instanceof Uint8Array))
      throw new ModelError(
        `${show(config)} is not a configuration.`,
        'Pass a Uint8Array, or null to free one.',
      );
    const bytes = config?.slice(0, size);
    const length = wholeNumber(bytes?.length ?? size, 0, MAX_REGION, 'the size of a configuration');
    return routine(node.ipc, 'writeConfig', [node.nameOf(id), tag], 'reads', () =>
      bytes ? writeConfig(node, id, key, bytes) : freeConfig(node, id, key, length),
    );
  }

  /** What the remote last wrote for this processor under the tag, if that has this `size`. */
  readConfig(remote: ProcessorRef, tag: number, size: number): Call<Uint8Array | 'E_FAIL'> {
    const [node, id] = this.#connectedTo(remote, 'readConfig');
    const [key, length] = [word(tag, 'a tag'), wholeNumber(size, 0, MAX_REGION, 'a size')];
    const read = (thread: Thread): Uint8Array | 'E_FAIL' =>
      readConfig(node, thread, id, key, length);
    return query(node.ipc, 'readConfig', read, [node.nameOf(id), tag]);
  }

  /** The processors are one cluster, which is configured from the start. */
  clusterConfig(): 'S_SUCCESS' {
    return 'S_SUCCESS';
  }

  /** @deprecated Not modelled. */
  transportConfig(..._args: unknown[]): never {
    throw notModelled('Ipc_transportConfig', 'transports');
  }

  /** In the builder: adds hooks, each called as `hook(arg, remoteId)`. */
  addUserFxn<Arg = undefined>(fxn: UserFxn<Arg>, arg?: Arg): void {
    this.#configuring('addUserFxn');
    const { attach, detach } = checkOptions(fxn, ['attach', 'detach'], 'a pair of hooks');
    if (attach !== undefined) checkCallback(attach, 'The attach hook');
    if (detach !== undefined) checkCallback(detach, 'The detach hook');
    const { hooks, bus, core } = this.#node;
    const place = hooks.push({ fxn: fxn as UserFxn<unknown>, arg });
    bus.store?.willChange({
      save: () => () => {},
      describe: () => [core, place, new ModelValue([fxn, arg])],
    });
  }

  /** In the builder, after the remote is declared. */
  setEntryMeta(entry: IpcEntry): void {
    const node = this.#configuring('setEntryMeta');
    const { hasInterruptLine = true } = checkOptions(entry, ENTRY, 'an Ipc entry');
    node.entries[node.idOf(entry.remoteProcId)] = {
      hasInterruptLine: flag(hasInterruptLine, 'hasInterruptLine'),
      setupNotify: flag(entry.setupNotify ?? hasInterruptLine, 'setupNotify'),
      setupMessageQ: flag(entry.setupMessageQ ?? hasInterruptLine, 'setupMessageQ'),
    };
  }

  #call(name: 'start' | 'stop' | 'attach' | 'detach', processor?: ProcessorRef): Call<Status> {
    const node = this.#node.for(name);
    const hasRemote = name === 'attach' || name === 'detach';
    const remote = hasRemote ? node.idOf(processor!) : -1;
    if (remote === node.self) {
      const problem = `${node.core.id} tried to ${name} itself.`;
      throw new MisuseError('A_invArgument', problem, 'Pass another processor.');
    }
    const args = hasRemote ? [node.nameOf(remote)] : [];
    return routine(node.ipc, name, args, 'reads', function* (thread) {
      const status = yield* callIpc(name, thread, node, remote);
      // A fault can wait for the success of a call.
      if (!isFailure(status)) recorded(() => passPoint(thread, `Ipc.${name}`));
      return status;
    });
  }

  #connectedTo(remote: ProcessorRef, name: string): [Node, number] {
    const node = this.#node.for(name);
    const id = node.idOf(remote);
    if (connections.get(node, id)?.isNotifyAlone === false) return [node, id];
    throw new MisuseError(
      'A_nullPointer',
      `${node.core.id} calls ${name} while it is not attached to ${node.nameOf(id)}. TI does not check, and has no list for it.`,
      'Call it after the attach, or in an attach hook.',
    );
  }

  #configuring(name: string): Node {
    requireBuilder(this.#node.core.runtime, `ipc.${name}`);
    return this.#node;
  }
}
