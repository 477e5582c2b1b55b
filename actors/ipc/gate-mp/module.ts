import type { RemoteProtect } from '../../../machines/ipc/gate-mp.js';
import { hex } from '../../../streams/report/text.js';
import { handleOf } from '../../kernel/handle.js';
import { argsOf, routine, type Call, type Thread } from '../../runtime/call.js';
import { checkOptions, oneOf } from '../../runtime/options.js';
import { placeFor } from '../heap/allocation.js';
import { useLocalMemory } from '../local-gates.js';
import {
  placeAt,
  pointerTo,
  regionFor,
  SHARED_PARAMS,
  type SharedParams,
} from '../memory/placement.js';
import { openName } from '../name-server/lookup.js';
import { checkEntryName, moduleTable, refusalOf } from '../name-server/table.js';
import type { Node } from '../node.js';
import { answer, privately } from '../steps.js';
import { GateMP, releaseGate, returnLock } from './handle.js';
import {
  gateSizeOf,
  layOutGate,
  LOCAL_PROTECTS,
  REMOTE_PROTECTS,
  type LocalProtect,
} from './layout.js';
import { defaultGateOf, inGate, needDefaultGate } from './sections.js';
import { localPlace, openGate, shareGate } from './sharing.js';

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
      return yield* openHandle(node, pointer, name);
    });
  }

  /** Opens what was created at this `sharedAddr`, as this processor sees that. It does not wait for it. */
  openByAddr(address: number): Call<GateMP | 'E_NOTFOUND' | 'E_FAIL'> {
    const node = this.#node.for('openByAddr');
    const place = placeAt(node, address);
    return routine(node.ipc, 'GateMP.openByAddr', [address], 'reads', () =>
      openHandle(node, pointerTo(place), hex(place.offset)),
    );
  }

  /** Nothing, until the owner of region 0 has started or this processor is attached to it. */
  getDefaultRemote(): GateMP | undefined {
    const gate = defaultGateOf(this.#node.for('getDefaultRemote'));
    return gate && handleOf(gate, GateMP);
  }

  /** How many bytes it takes, for a caller that gives a `sharedAddr`. */
  sharedMemReq(params: GateMPParams = {}): number {
    return gateSizeOf(params.remoteProtect, regionFor(this.#node.for('sharedMemReq'), params).line);
  }
}

function* openHandle(
  node: Node,
  pointer: number,
  label: string,
): Call<GateMP | 'E_NOTFOUND' | 'E_FAIL'> {
  const gate = yield* openGate(node, pointer, label);
  return typeof gate === 'string' ? gate : handleOf(gate, GateMP);
}

function* createGate(node: Node, thread: Thread, params: GateMPParams): Call<GateMP | CreateError> {
  const { name, localProtect = 'THREAD', remoteProtect = 'SYSTEM' } = params;
  const table = moduleTable(node, 'GateMP');
  if (name !== undefined) checkEntryName(table, name);
  yield* useLocalMemory(thread, node, 'GateMP_create');
  const isLocal = remoteProtect === 'NONE' && params.sharedAddr === undefined;
  const shared = isLocal
    ? undefined
    : yield* placeFor(node, params, gateSizeOf(remoteProtect, regionFor(node, params).line));
  if (!isLocal && !shared) return 'E_memory';
  const lock = yield* takeLock(node, remoteProtect);
  const protection = { localProtect, remoteProtect, lock };
  const outcome = yield* privately(node, () => {
    if (lock < 0) return 'E_gateUnavailable';
    if (name !== undefined && refusalOf(table, name)) return 'E_nameFailed';
    const place = shared ?? localPlace(node);
    layOutGate(node, thread, place, protection);
    const gate = shareGate(
      node,
      thread,
      place,
      name ?? (shared ? hex(place.offset) : 'local'),
      params,
    );
    if (name !== undefined) thread.send(table, { type: 'add', name, value: pointerTo(place) });
    return handleOf(gate, GateMP);
  });
  if (typeof outcome !== 'string') return outcome;
  if (lock >= 0) yield* returnLock(node, protection);
  if (shared && params.sharedAddr === undefined) yield* releaseGate(node, shared, remoteProtect);
  return outcome;
}

/** The lowest free lock of its kind, or -1. */
function takeLock(node: Node, kind: RemoteProtect): Call<number> {
  if (kind === 'NONE') return answer(0);
  const gate = needDefaultGate(node);
  return inGate(gate, gate, { type: 'takeLock', kind });
}
