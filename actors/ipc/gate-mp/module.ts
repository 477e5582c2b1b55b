import type { RemoteProtect } from '../../../machines/ipc/gate-mp.js';
import { MisuseError, ModelError, show, UNCHECKED } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { checkKey } from '../../runtime/options.js';
import { holdGate, queryGate } from '../../gates/gate.js';
import type { GateProvider, GateQuality } from '../../gates/gate.js';
import { argsOf, call, NO_ARGS, query, routine, step, type Call } from '../../runtime/call.js';
import { Handle } from '../../runtime/handle.js';
import { checkOptions, oneOf } from '../../runtime/options.js';
import type { Thread } from '../../runtime/call.js';
import { GATE, layOutGate, LOCAL_PROTECTS, REMOTE_PROTECTS } from './layout.js';
import type { LocalProtect, Protection } from './layout.js';
import { GateMPActor, type GateMPData } from './gate-mp.js';
import { GATE_SIZE, LOCKS_IN_USE, roundUp } from '../layout.js';
import { moduleTable } from '../name-server/table.js';
import type { Node, ProcessorRef } from '../node.js';
import { placeFor, placeOf, pointerTo, regionFor, releaseIn, SHARED_PARAMS } from '../memory/placement.js';
import type { SharedParams } from '../memory/placement.js';
import { STAMP_WORD } from '../memory/shared-object.js';
import type { Station } from '../station.js';
import { privately } from '../steps.js';

export interface GateMPParams extends SharedParams {
  /** What it holds back on the holder's own processor. The default is `'THREAD'`. */
  readonly localProtect?: LocalProtect;
  /** `'SYSTEM'` (the default) is a hardware spinlock, and `'CUSTOM1'` Peterson's algorithm. */
  readonly remoteProtect?: RemoteProtect;
}

type CreateError = 'E_gateUnavailable' | 'E_nameFailed' | 'E_memory';

const PARAMS = [...SHARED_PARAMS, 'localProtect', 'remoteProtect'] as const;
const PETERSON_LOCKS = 512;
const handles = new WeakMap<GateMPActor, GateMP>();

/** A gate between processors, as one of them has created or opened it. */
export class GateMP extends Handle<GateMPData> implements GateProvider {
  readonly #actor: GateMPActor;

  /** @internal */
  constructor(actor: GateMPActor) {
    super(actor);
    this.#actor = actor;
  }

  /** @internal */
  static of(actor: GateMPActor): GateMP {
    if (!handles.has(actor)) handles.set(actor, new GateMP(actor));
    return handles.get(actor)!;
  }

  /** @internal */
  static actorOf(gate: unknown, node: Node): GateMPActor {
    if (!(gate instanceof GateMP)) {
      throw new ModelError(`${show(gate)} is not a GateMP.`, 'Pass what create or open gave.');
    }
    node.core.checkAccess(gate.#actor);
    return gate.#actor;
  }

  /** Takes the local lock, then spins for the other. There is no timeout, queue or fairness. */
  enter(): Call<number> {
    return call(this.#actor, 'enter', NO_ARGS, 'neutral', (thread) => this.#actor.enter(thread));
  }

  leave(key: number): Call {
    const actor = this.#actor;
    checkKey(key, actor.id);
    return call(actor, 'leave', [key], 'neutral', (thread) => actor.leave(thread, key));
  }

  hold<Result>(body: () => Call<Result>): Call<Result> {
    return holdGate(this.#actor, this, body);
  }

  /** Answers for its local protection. */
  query(quality: GateQuality): Call<boolean> {
    const actor = this.#actor;
    const preempting = actor.localProtect !== 'INTERRUPT';
    return queryGate(actor, { blocking: actor.mayBlock, preempting, other: false }, quality);
  }

  getLocalProtect(): LocalProtect {
    return this.#actor.localProtect;
  }

  getRemoteProtect(): RemoteProtect {
    return this.#actor.remoteProtect;
  }

  /** The name of the processor that holds it, which may be one that is down. */
  getHolder(): Call<string | undefined> {
    const actor = this.#actor;
    return query(actor, 'getHolder', (thread) => {
      const holder = actor.holder(thread);
      return holder < 0 ? undefined : actor.node.nameOf(holder);
    });
  }

  /** Takes the lock from a processor that died with it. False if that one does not hold it. */
  recover(dead: ProcessorRef): Call<boolean> {
    const actor = this.#actor;
    const id = actor.node.idOf(dead);
    return call(actor, 'recover', [dead], 'changes', (thread) => {
      const wasHeld = actor.recover(thread, id);
      if (!wasHeld) thread.impact = 'reads';
      thread.reply(wasHeld);
    });
  }

  close(): Call<'S_SUCCESS'> {
    return call(this.#actor, 'close', NO_ARGS, 'changes', (thread) => {
      closeGate(this.#actor, thread);
      thread.reply('S_SUCCESS');
    });
  }

  /** On the processor that created it. Its lock goes back to the pool. */
  delete(): Call<'S_SUCCESS'> {
    const actor = this.#actor;
    const { node, params } = actor;
    return routine(actor, 'delete', NO_ARGS, 'neutral', function* (thread) {
      if (actor === node.defaultGate) {
        const cure = 'It goes when the owner of region 0 stops.';
        throw new MisuseError(UNCHECKED, 'The default gate cannot be deleted.', cure);
      }
      yield* privately(node, () => {
        actor.closeOrDelete('delete', thread);
        actor.erase(thread);
        if (params?.name !== undefined) moduleTable(node, 'GateMP').remove(thread, params.name);
      });
      yield* returnLock(node, actor);
      if (params?.sharedAddr === undefined) yield* releaseIn(actor, GATE_SIZE);
      return 'S_SUCCESS' as const;
    });
  }
}

/** `dsp.gateMP`. */
export class GateMPModule {
  readonly #station: Station;

  /** @internal */
  constructor(station: Station) {
    this.#station = station;
  }

  create(params: GateMPParams = {}): Call<GateMP | CreateError> {
    const node = this.#station.nodeFor('create');
    checkOptions(params, PARAMS, 'a GateMP');
    oneOf(params.localProtect ?? 'THREAD', LOCAL_PROTECTS, 'localProtect');
    oneOf(params.remoteProtect ?? 'SYSTEM', REMOTE_PROTECTS, 'remoteProtect');
    const { actor } = this.#station;
    return routine(actor, 'GateMP.create', argsOf(params.name), 'reads', (thread) =>
      createGate(node, thread, params),
    );
  }

  /** Asks this processor and those attached to it, in order of id. It does not wait for the name. */
  open(name: string): Call<GateMP | 'E_NOTFOUND' | 'E_FAIL'> {
    const node = this.#station.nodeFor('open');
    return routine(this.#station.actor, 'GateMP.open', [name], 'reads', function* (thread) {
      const pointer = yield* moduleTable(node, 'GateMP').open(thread, name, 'ascending');
      if (pointer === undefined) return 'E_NOTFOUND';
      const gate = yield* openGate(node, pointer, name);
      return typeof gate === 'string' ? gate : GateMP.of(gate);
    });
  }

  /** Nothing, until the owner of region 0 has started or this processor is attached to it. */
  getDefaultRemote(): GateMP | undefined {
    const { defaultGate } = this.#station.nodeFor('getDefaultRemote');
    return defaultGate && GateMP.of(defaultGate);
  }

  /** How many bytes it takes, for a caller that gives a `sharedAddr`. */
  sharedMemReq(params: GateMPParams = {}): number {
    return roundUp(GATE_SIZE, regionFor(this.#station.nodeFor('sharedMemReq'), params).line);
  }
}

export function openGate(
  node: Node,
  pointer: number,
  label: string,
): Call<GateMPActor | 'E_NOTFOUND' | 'E_FAIL'> {
  const place = placeOf(node, pointer);
  const { region, offset } = place;
  // All but the opener's word stay as the creator wrote them.
  return privately(node, (thread) => {
    const read = (word: number): number => region.memory.read(thread, offset + word);
    if (read(STAMP_WORD) === 0) return 'E_NOTFOUND';
    let gate = node.gates.get(pointer);
    if (gate?.stamp !== read(STAMP_WORD)) {
      const self = node.self + 1;
      const remoteProtect = REMOTE_PROTECTS[read(GATE.PROTECTION) >> 8];
      if (remoteProtect === 'NONE') return 'E_FAIL';
      if (remoteProtect === 'CUSTOM1' && read(GATE.CREATOR) !== self) {
        const opener = region.memory.compareExchange(thread, offset + GATE.OPENER, 0, self);
        if (opener !== 0 && opener !== self) return 'E_FAIL';
      }
      gate = new GateMPActor(node, thread, place, label).share(thread, false);
    }
    gate.opens++;
    gate.touch();
    return gate;
  });
}

export function closeGate(gate: GateMPActor, thread: Thread): void {
  gate.closeOrDelete('close', thread);
  if (gate.opens === 0 && !gate.params) gate.unshare(thread, false);
}

function* createGate(node: Node, thread: Thread, params: GateMPParams): Call<GateMP | CreateError> {
  const { name, localProtect = 'THREAD', remoteProtect = 'SYSTEM' } = params;
  const table = moduleTable(node, 'GateMP');
  if (name !== undefined) table.checkName(name);
  const place = yield* placeFor(node, params, GATE_SIZE);
  if (!place) return 'E_memory';
  const lock = yield* takeLock(node, remoteProtect);
  const protection = { localProtect, remoteProtect, lock };
  const outcome = yield* privately(node, () => {
    if (lock < 0) return 'E_gateUnavailable';
    if (name !== undefined && !table.admits(name)) return 'E_nameFailed';
    layOutGate(node, thread, place, protection);
    const gate = new GateMPActor(node, thread, place, name ?? hex(place.offset), params);
    gate.params = params;
    gate.share(thread, true);
    if (name !== undefined) table.add(thread, name, pointerTo(place));
    return GateMP.of(gate);
  });
  if (typeof outcome !== 'string') return outcome;
  if (lock >= 0) yield* returnLock(node, protection);
  if (params.sharedAddr === undefined) yield* releaseIn(place, GATE_SIZE);
  return outcome;
}

/** The lowest free lock of its kind, or -1. */
function takeLock(node: Node, kind: RemoteProtect): Call<number> {
  if (kind === 'NONE') return step('reads', (thread) => thread.reply(0));
  const { numSpinlocks, numCustom2Locks } = node.settings;
  const count = { SYSTEM: numSpinlocks, CUSTOM1: PETERSON_LOCKS, CUSTOM2: numCustom2Locks }[kind];
  const { memory } = node.region(0);
  return node.needDefaultGate().locked((thread) => {
    for (let first = 0; first < count; first += 32) {
      const offset = LOCKS_IN_USE[kind] + first / 8;
      const free = ~memory.read(thread, offset);
      const lock = first + 31 - Math.clz32(free & -free);
      if (free === 0 || lock >= count) continue;
      memory.setBits(thread, offset, free & -free);
      return lock;
    }
    return -1;
  });
}

function* returnLock(node: Node, { remoteProtect, lock }: Protection): Call {
  if (remoteProtect === 'NONE') return;
  const offset = LOCKS_IN_USE[remoteProtect] + 4 * (lock >> 5);
  yield* node.needDefaultGate().locked((thread) => {
    node.region(0).memory.clearBits(thread, offset, 1 << (lock & 31));
  });
}
