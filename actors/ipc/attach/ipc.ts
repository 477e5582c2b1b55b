import { passPoint } from '../../kernel/faults.js';
import type { Observable } from 'rxjs';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { call, NO_ARGS, query, routine, type Call } from '../../runtime/call.js';
import type { Snapshot } from '../../runtime/ref.js';
import { checkOptions, flag } from '../../runtime/options.js';
import { requireBuilder } from '../../runtime/refusals.js';
import type { Thread } from '../../runtime/call.js';
import { checkCallback, type UserFxn } from './hooks.js';
import { BOARD, BOARD_ROW } from '../layout.js';
import { idIn, type ProcessorRef } from '../node.js';
import type { IpcData } from './proc-sync.js';
import type { Station } from '../station.js';
import { statusCode, type Status } from '../status.js';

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
  readonly #station: Station;

  /** @internal */
  constructor(station: Station) {
    this.#station = station;
  }

  /** Its state now, and after each step that touches it. */
  get state$(): Observable<Snapshot<IpcData>> {
    return this.#station.actor.state$;
  }

  /** Under `procSync: 'ALL'`, it returns once every other processor is attached. */
  start(): Call<Status> {
    const node = this.#station.nodeFor('start');
    const { actor } = this.#station;
    return routine(actor, 'start', NO_ARGS, 'reads', (thread) =>
      passing('Ipc.start', thread, actor.start(thread, node)),
    );
  }

  stop(): Call<Status> {
    const node = this.#station.nodeFor('stop');
    const { actor } = this.#station;
    return routine(actor, 'stop', NO_ARGS, 'reads', (thread) => actor.stop(thread, node));
  }

  /**
   * Takes the handshake as far as it can go. Attach to the owner of region 0 before any other.
   *
   * @example
   * while ((yield* dsp.ipc.attach(arm)) === 'E_NOTREADY') yield* sleep(1);
   */
  attach(remote: ProcessorRef): Call<Status> {
    return this.#handshake('attach', remote);
  }

  /** The higher id goes first: until it has, the lower id gets `E_NOTREADY`. */
  detach(remote: ProcessorRef): Call<Status> {
    return this.#handshake('detach', remote);
  }

  /** This processor's own view, whatever the remote thinks. */
  isAttached(remote: ProcessorRef): Call<boolean> {
    const node = this.#station.nodeFor('isAttached');
    const id = node.idOf(remote);
    return query(this.#station.actor, 'isAttached', () => node.isAttached(id), [node.nameOf(id)]);
  }

  /** From the host: lets the `start` of a processor without `sr0MemorySetup` go on. */
  grantRegion0(remote: ProcessorRef): Call {
    const node = this.#station.nodeFor('grantRegion0');
    const { bus, board, settings, self } = node;
    const [id, host] = [node.idOf(remote), node.idOf(settings.hostProcId ?? self)];
    if (host !== self) {
      const cure = `Call it on ${node.nameOf(host)}, or change hostProcId.`;
      throw new MisuseError(UNCHECKED, `${node.core.id} is not the host.`, cure);
    }
    return call(this.#station.actor, 'grantRegion0', [node.nameOf(id)], 'changes', (thread) => {
      board.write(thread, id * BOARD_ROW + BOARD.hasRegion0, 1);
      bus.hears.ipcGrant?.next({ type: 'ipcGrant', time: bus.now, processor: node.nameOf(id) });
    });
  }

  /** In the builder: adds hooks, each called as `hook(arg, remoteId)`. */
  addUserFxn<Arg = undefined>(fxn: UserFxn<Arg>, arg?: Arg): void {
    this.#configuring('addUserFxn');
    const { attach, detach } = checkOptions(fxn, ['attach', 'detach'], 'a pair of hooks');
    if (attach !== undefined) checkCallback(attach, 'The attach hook');
    if (detach !== undefined) checkCallback(detach, 'The detach hook');
    this.#station.hooks.push({ fxn: fxn as UserFxn<unknown>, arg });
  }

  /** In the builder, after the remote is declared. */
  setEntryMeta(entry: IpcEntry): void {
    const { core, entries } = this.#configuring('setEntryMeta');
    const { hasInterruptLine = true } = checkOptions(entry, ENTRY, 'an Ipc entry');
    entries[idIn(core, entry.remoteProcId)] = {
      hasInterruptLine: flag(hasInterruptLine, 'hasInterruptLine'),
      setupNotify: flag(entry.setupNotify ?? hasInterruptLine, 'setupNotify'),
      setupMessageQ: flag(entry.setupMessageQ ?? hasInterruptLine, 'setupMessageQ'),
    };
  }

  #handshake(name: 'attach' | 'detach', processor: ProcessorRef): Call<Status> {
    const node = this.#station.nodeFor(name);
    const remote = node.idOf(processor);
    if (remote === node.self) {
      const problem = `${node.core.id} tried to ${name} itself.`;
      throw new MisuseError('A_invArgument', problem, 'Pass another processor.');
    }
    const { actor } = this.#station;
    return routine(actor, name, [node.nameOf(remote)], 'reads', (thread) => {
      const steps = actor.attachOrDetach(name, { thread, node, remote });
      return name === 'attach' ? passing('Ipc.attach', thread, steps) : steps;
    });
  }

  #configuring(name: string): Station {
    requireBuilder(this.#station.core.runtime, `ipc.${name}`);
    return this.#station;
  }
}

/** Makes a call whose success is a point that a fault can name. */
function* passing(point: string, thread: Thread, steps: Call<Status>): Call<Status> {
  const status = yield* steps;
  if (statusCode(status) >= 0) passPoint(thread, point);
  return status;
}
