import type { RemoteProtect } from '../../../machines/ipc/gate-mp.js';
import { hex } from '../../../streams/report/text.js';
import { handleOf } from '../../kernel/handle.js';
import { argsOf, routine, type Call, type Thread } from '../../runtime/call.js';
import { checkOptions, oneOf } from '../../runtime/options.js';
import { placeFor, releaseIn } from '../heap/allocation.js';
import { GATE_SIZE, roundUp } from '../layout.js';
import { placeOf, pointerTo, regionFor, SHARED_PARAMS } from '../memory/placement.js';
import type { Place, SharedParams } from '../memory/placement.js';
import { readAt, share, STAMP_WORD } from '../memory/shared-object.js';
import { openName } from '../name-server/lookup.js';
import { checkEntryName, moduleTable, refusalOf } from '../name-server/table.js';
import type { Node } from '../node.js';
import { answer, privately } from '../steps.js';
import { gateMP, gates, type GateMPRef } from './gate-mp.js';
import { GateMP, returnLock } from './handle.js';
import { GATE, layOutGate, LOCAL_PROTECTS, readGate, REMOTE_PROTECTS } from './layout.js';
import type { LocalProtect } from './layout.js';
import { defaultGateOf, inGate, needDefaultGate } from './sections.js';

export interface GateMPParams extends SharedParams {
  /** What it holds back on the holder's own processor. The default is `'THREAD'`. */
  readonly localProtect?: LocalProtect;
  /** `'SYSTEM'` (the default) is a hardware spinlock, and `'CUSTOM1'` Peterson's algorithm. */
  readonly remoteProtect?: RemoteProtect;
}

type CreateError = 'E_gateUnavailable' | 'E_nameFailed' | 'E_memory';

const PARAMS = [...SHARED_PARAMS, 'localProtect', 'remoteProtect'] as const;

/** `dsp.gateMP`. */
export class GateMPModule {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  create(params: GateMPParams = {}): Call<GateMP | CreateError> {
    const node = this.#node.for('create');
    checkOptions(params, PARAMS, 'a GateMP');
    oneOf(params.localProtect ?? 'THREAD', LOCAL_PROTECTS, 'localProtect');
    oneOf(params.remoteProtect ?? 'SYSTEM', REMOTE_PROTECTS, 'remoteProtect');
    return routine(node.ipc, 'GateMP.create', argsOf(params.name), 'reads', (thread) =>
      createGate(node, thread, params),
    );
  }

  /** Asks this processor and those attached to it, in order of id. It does not wait for the name. */
  open(name: string): Call<GateMP | 'E_NOTFOUND' | 'E_FAIL'> {
    const node = this.#node.for('open');
    return routine(node.ipc, 'GateMP.open', [name], 'reads', function* (thread) {
      const pointer = yield* openName(thread, moduleTable(node, 'GateMP'), name, 'ascending');
      if (pointer === undefined) return 'E_NOTFOUND';
      const gate = yield* openGate(node, pointer, name);
      return typeof gate === 'string' ? gate : handleOf(gate, GateMP);
    });
  }

  /** Nothing, until the owner of region 0 has started or this processor is attached to it. */
  getDefaultRemote(): GateMP | undefined {
    const gate = defaultGateOf(this.#node.for('getDefaultRemote'));
    return gate && handleOf(gate, GateMP);
  }

  /** How many bytes it takes, for a caller that gives a `sharedAddr`. */
  sharedMemReq(params: GateMPParams = {}): number {
    return roundUp(GATE_SIZE, regionFor(this.#node.for('sharedMemReq'), params).line);
  }
}

/** Makes this processor's object. `made` is what a call here has created it with, or whether `start` has. */
export function shareGate(
  node: Node,
  thread: Thread,
  place: Place,
  label: string,
  made: SharedParams | boolean,
): GateMPRef {
  const params = typeof made === 'boolean' ? undefined : made;
  const settings = { ...place, ...readGate(node, thread, place), node, params };
  const gate = node.create(gateMP, node.originOf('GateMP', label, params), settings, thread);
  return share(thread, gates, gate, made !== false);
}

export function openGate(
  node: Node,
  pointer: number,
  label: string,
): Call<GateMPRef | 'E_NOTFOUND' | 'E_FAIL'> {
  const place = placeOf(node, pointer);
  // All but the opener's word stay as the creator wrote them.
  return privately(node, (thread) => {
    const read = (word: number): number => readAt(place, thread, word);
    if (read(STAMP_WORD) === 0) return 'E_NOTFOUND';
    let gate = gates.get(node, pointer);
    if (gate?.settings.stamp !== read(STAMP_WORD)) {
      const self = node.self + 1;
      const remoteProtect = REMOTE_PROTECTS[read(GATE.PROTECTION) >> 8];
      if (remoteProtect === 'NONE') return 'E_FAIL';
      if (remoteProtect === 'CUSTOM1' && read(GATE.CREATOR) !== self) {
        const { region, offset } = place;
        const opener = region.memory.compareExchange(thread, offset + GATE.OPENER, 0, self);
        if (opener !== 0 && opener !== self) return 'E_FAIL';
      }
      gate = shareGate(node, thread, place, label, false);
    }
    thread.send(gate, { type: 'open' });
    return gate;
  });
}

function* createGate(node: Node, thread: Thread, params: GateMPParams): Call<GateMP | CreateError> {
  const { name, localProtect = 'THREAD', remoteProtect = 'SYSTEM' } = params;
  const table = moduleTable(node, 'GateMP');
  if (name !== undefined) checkEntryName(table, name);
  const place = yield* placeFor(node, params, GATE_SIZE);
  if (!place) return 'E_memory';
  const lock = yield* takeLock(node, remoteProtect);
  const protection = { localProtect, remoteProtect, lock };
  const outcome = yield* privately(node, () => {
    if (lock < 0) return 'E_gateUnavailable';
    if (name !== undefined && refusalOf(table, name)) return 'E_nameFailed';
    layOutGate(node, thread, place, protection);
    const gate = shareGate(node, thread, place, name ?? hex(place.offset), params);
    if (name !== undefined) thread.send(table, { type: 'add', name, value: pointerTo(place) });
    return handleOf(gate, GateMP);
  });
  if (typeof outcome !== 'string') return outcome;
  if (lock >= 0) yield* returnLock(node, protection);
  if (params.sharedAddr === undefined) yield* releaseIn(node, place, GATE_SIZE);
  return outcome;
}

/** The lowest free lock of its kind, or -1. */
function takeLock(node: Node, kind: RemoteProtect): Call<number> {
  if (kind === 'NONE') return answer(0);
  const gate = needDefaultGate(node);
  return inGate(gate, gate, { type: 'takeLock', kind });
}
