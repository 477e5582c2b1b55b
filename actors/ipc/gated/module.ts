import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { argsOf, routine, type Call, type Thread } from '../../runtime/call.js';
import { recorded } from '../../runtime/history.js';
import type { GateMPRef } from '../gate-mp/gate-mp.js';
import { GateMP } from '../gate-mp/handle.js';
import { needDefaultGate } from '../gate-mp/sections.js';
import { openDefaultGate, openGate } from '../gate-mp/sharing.js';
import { placeFor, releaseIn } from '../heap/allocation.js';
import { useLocalMemory } from '../local-gates.js';
import {
  placeAt,
  placeOf,
  pointerTo,
  regionFor,
  type Place,
  type SharedParams,
} from '../memory/placement.js';
import { isStampOf, peekAt, STAMP_WORD } from '../memory/shared-object.js';
import { openName } from '../name-server/lookup.js';
import { checkEntryName, moduleTable, refusalOf } from '../name-server/table.js';
import type { Node } from '../node.js';
import { privately, readWord } from '../steps.js';
import type { Tenure } from './handle.js';
import {
  GATE_WORD,
  gatedObjects,
  type GatedModule,
  type GatedPlace,
  type GatedRef,
} from './object.js';

export interface GatedParams extends SharedParams {
  /** By default, the default gate. */
  readonly gate?: GateMP;
}

/** What differs between the modules of heaps and lists. */
export interface Kind<Params, Made> {
  readonly module: GatedModule;
  /** Checks the parameters too. */
  sharedMemReq(params: Params, line: number): number;
  /** How its memory is aligned, if that is more than a line. */
  alignOf?(params: Params): number;
  checkCreate?(params: Params, line: number): void;
  /** The step is covered, here and in `share`. */
  layOut(thread: Thread, place: GatedPlace, params: Params): void;
  /** Makes this processor's object. It has `params` if a call here has created it. */
  share(thread: Thread, place: GatedPlace, label: string, params: Params | false): GatedRef;
  handleOf(object: GatedRef, tenure: Tenure): Made;
}

/** `dsp.listMP`, or the module of a shared heap. */
export class GatedObjects<Params extends GatedParams, Made> {
  readonly #node: Node;
  readonly #kind: Kind<Params, Made>;

  /** @internal */
  constructor(node: Node, kind: Kind<Params, Made>) {
    this.#node = node;
    this.#kind = kind;
  }

  /** How many bytes of its region it takes. */
  sharedMemReq(params: Params): number {
    const node = this.#node.for('sharedMemReq');
    return this.#kind.sharedMemReq(params, regionFor(node, Object(params) as Params).line);
  }

  create(params: Params): Call<Made | 'E_memory' | 'E_nameFailed'> {
    const [kind, node] = [this.#kind, this.#node.for('create')];
    const { module } = kind;
    const size = this.sharedMemReq(params);
    const { name, sharedAddr } = params;
    const { line } = regionFor(node, params);
    const own = params.gate === undefined ? undefined : node.refOf(params.gate, GateMP, 'a GateMP');
    const table = moduleTable(node, module);
    kind.checkCreate?.(params, line);
    if (own) checkReachable(own, module);
    if (name !== undefined) checkEntryName(table, name);
    return routine(node.ipc, `${module}.create`, argsOf(name), 'reads', function* (thread) {
      yield* useLocalMemory(thread, node, `${module}_create`);
      const place = yield* placeFor(node, params, size, kind.alignOf?.(params));
      if (!place) return 'E_memory';
      const made = yield* privately(node, () => {
        if (name !== undefined && refusalOf(table, name)) return undefined;
        const at = { ...place, node, gate: own ?? needDefaultGate(node) };
        kind.layOut(thread, at, params);
        const object = kind.share(thread, at, name ?? hex(place.offset), params);
        if (name !== undefined) thread.send(table, { type: 'add', name, value: pointerTo(place) });
        return kind.handleOf(object, { as: 'creator', module });
      });
      if (made) return made;
      if (sharedAddr === undefined) yield* releaseIn(node, place, size);
      return 'E_nameFailed';
    });
  }

  /** Asks this processor and those attached to it, in order of id. It does not wait for the name. */
  open(name: string): Call<Made | 'E_NOTFOUND' | 'E_FAIL'> {
    const [kind, node] = [this.#kind, this.#node.for('open')];
    return routine(node.ipc, `${kind.module}.open`, [name], 'reads', function* (thread) {
      const pointer = yield* openName(thread, moduleTable(node, kind.module), name, 'ascending');
      if (pointer === undefined) return 'E_NOTFOUND';
      return yield* openAt(thread, node, kind, placeOf(node, pointer), name);
    });
  }

  /** Opens what was created at this `sharedAddr`, as this processor sees that. It does not wait for it. */
  openByAddr(address: number): Call<Made | 'E_NOTFOUND' | 'E_FAIL'> {
    const [kind, node] = [this.#kind, this.#node.for('openByAddr')];
    const place = placeAt(node, address);
    return routine(node.ipc, `${kind.module}.openByAddr`, [address], 'reads', (thread) =>
      openAt(thread, node, kind, place, hex(place.offset)),
    );
  }
}

/** As in TI's code, each open opens the gate too. */
function* openAt<Params, Made>(
  thread: Thread,
  node: Node,
  kind: Kind<Params, Made>,
  place: Place,
  label: string,
): Call<Made | 'E_NOTFOUND' | 'E_FAIL'> {
  const [{ module }, { memory }, pointer] = [kind, place.region, pointerTo(place)];
  const stamp = yield* readWord(memory, place.offset + STAMP_WORD);
  if (!isStampOf(module, stamp)) return 'E_NOTFOUND';
  yield* useLocalMemory(thread, node, `${module}_open`);
  const isOpen = (): boolean => gatedObjects.get(node, pointer)?.record.stamp === stamp;
  const word = isOpen()
    ? recorded(() => peekAt(place, GATE_WORD))
    : yield* readWord(memory, place.offset + GATE_WORD);
  const own = word === 0 ? undefined : yield* openGate(node, word, `${label}.gate`);
  if (typeof own === 'string') return 'E_FAIL';
  return yield* privately(node, () => {
    const gate = own ?? openDefaultGate(node, thread);
    if (!gate) return 'E_FAIL';
    if (!isOpen()) kind.share(thread, { ...place, node, gate }, label, false);
    const object = gatedObjects.get(node, pointer)!;
    thread.send(object, { type: 'open' });
    return kind.handleOf(object, { as: 'opener', module, gate });
  });
}

function checkReachable({ id, settings: { node, region } }: GateMPRef, module: string): void {
  if (region.id >= 0 || !node.translates) return;
  throw new MisuseError(
    'A_idTooLarge',
    `${id} has the remoteProtect NONE, so it lies in local memory, and a ${module} cannot point to it.`,
    'Give that gate another remoteProtect.',
  );
}
