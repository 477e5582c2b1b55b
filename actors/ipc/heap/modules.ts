import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { argsOf, routine, type Call } from '../../runtime/call.js';
import { checkOptions, flag, wholeNumber, type ObjectOptions } from '../../runtime/options.js';
import type { Thread } from '../../runtime/call.js';
import { GateMP, openGate } from '../gate-mp/module.js';
import type { GateMPActor } from '../gate-mp/gate-mp.js';
import { HeapBufActor, heapBufHeader } from './heap-buf-mp.js';
import { HeapBufMP, HeapMemMP } from './handles.js';
import { HeapMemActor, heapMemHeader } from './heap-mem-mp.js';
import { HEAP, MAX_SIZE, type HeapActor } from './heap.js';
import { roundUp } from '../layout.js';
import { moduleTable } from '../name-server/table.js';
import type { Node } from '../node.js';
import { placeFor, placeOf, pointerTo, regionFor, releaseIn, SHARED_PARAMS } from '../memory/placement.js';
import type { Place, SharedParams } from '../memory/placement.js';
import { STAMP_WORD } from '../memory/shared-object.js';
import type { Station } from '../station.js';
import { privately, readWord } from '../steps.js';

interface HeapParams extends SharedParams {
  /** By default, the default gate. */
  readonly gate?: GateMP;
}

export interface HeapBufMPParams extends HeapParams {
  /** In bytes. It is rounded up to the cache line. */
  readonly blockSize: number;
  readonly numBlocks: number;
  /** As in TI's code, it changes `sharedMemReq` and nothing else. */
  readonly align?: number;
  /** Refuse every size but the rounded block size. */
  readonly exact?: boolean;
}

export interface HeapMemMPParams extends HeapParams {
  /** In bytes. It is rounded down to the cache line. */
  readonly sharedBufSize: number;
}

type Opening = [node: Node, thread: Thread, place: Place, label: string, options?: ObjectOptions];

/** What differs between the two modules. */
interface Kind<Params, Made> {
  readonly module: 'HeapBufMP' | 'HeapMemMP';
  /** Checks the parameters too. */
  sharedMemReq(params: Params, line: number): number;
  checkCreate?(params: Params, line: number): void;
  layOut(node: Node, thread: Thread, place: Place, params: Params, gate?: GateMPActor): void;
  actorFor(...opening: Opening): HeapBufActor | HeapMemActor;
  handleFor(actor: HeapActor): Made;
}

/** `dsp.heapBufMP` or `dsp.heapMemMP`. */
export class HeapModule<Params extends HeapParams, Made> {
  readonly #station: Station;
  readonly #kind: Kind<Params, Made>;

  /** @internal */
  constructor(station: Station, kind: Kind<Params, Made>) {
    this.#station = station;
    this.#kind = kind;
  }

  /** How many bytes of its region it takes. */
  sharedMemReq(params: Params): number {
    const node = this.#station.nodeFor('sharedMemReq');
    return this.#kind.sharedMemReq(params, regionFor(node, Object(params) as Params).line);
  }

  create(params: Params): Call<Made | 'E_memory' | 'E_nameFailed'> {
    const kind = this.#kind;
    const node = this.#station.nodeFor('create');
    const size = this.sharedMemReq(params);
    const { name, sharedAddr } = params;
    const gate = params.gate === undefined ? undefined : GateMP.actorOf(params.gate, node);
    const table = moduleTable(node, kind.module);
    kind.checkCreate?.(params, regionFor(node, params).line);
    if (name !== undefined) table.checkName(name);
    const { actor } = this.#station;
    return routine(actor, `${kind.module}.create`, argsOf(name), 'reads', function* (thread) {
      const place = yield* placeFor(node, params, size);
      if (!place) return 'E_memory';
      const made = yield* privately(node, () => {
        if (name !== undefined && !table.admits(name)) return undefined;
        const ownGate = gate === node.defaultGate ? undefined : gate;
        kind.layOut(node, thread, place, params, ownGate);
        const heap = kind.actorFor(node, thread, place, name ?? hex(place.offset), params);
        Object.assign(heap, { params, ownGate }).share(thread, true);
        if (name !== undefined) table.add(thread, name, pointerTo(place));
        return kind.handleFor(heap as unknown as HeapActor);
      });
      if (made) return made;
      if (sharedAddr === undefined) yield* releaseIn(place, size);
      return 'E_nameFailed';
    });
  }

  /** Asks this processor and those attached to it, in order of id. It does not wait for the name. */
  open(name: string): Call<Made | 'E_NOTFOUND' | 'E_FAIL'> {
    const kind = this.#kind;
    const node = this.#station.nodeFor('open');
    return routine(this.#station.actor, `${kind.module}.open`, [name], 'reads', function* (thread) {
      const pointer = yield* moduleTable(node, kind.module).open(thread, name, 'ascending');
      if (pointer === undefined) return 'E_NOTFOUND';
      const place = placeOf(node, pointer);
      const { memory } = place.region;
      const stamp = yield* readWord(memory, place.offset + STAMP_WORD);
      if (stamp === 0) return 'E_NOTFOUND';
      let ownGate: GateMPActor | undefined;
      if (node.heaps.get(pointer)?.stamp !== stamp) {
        const gate = yield* readWord(memory, place.offset + HEAP.GATE);
        const opened = gate === 0 ? undefined : yield* openGate(node, gate, `${name}.gate`);
        if (typeof opened === 'string') return 'E_FAIL';
        ownGate = opened;
      }
      return yield* privately(node, () => {
        if (node.heaps.get(pointer)?.stamp !== stamp) {
          Object.assign(kind.actorFor(node, thread, place, name), { ownGate }).share(thread, false);
        }
        const heap = node.heaps.get(pointer)!;
        heap.opens++;
        return kind.handleFor(heap);
      });
    });
  }
}

export const HEAP_BUF: Kind<HeapBufMPParams, HeapBufMP> = {
  module: 'HeapBufMP',
  sharedMemReq(params, line) {
    const known = [...SHARED_PARAMS, 'gate', 'blockSize', 'numBlocks', 'align', 'exact'] as const;
    const { align = 0, exact = false } = checkOptions(params, known, 'a HeapBufMP');
    flag(exact, 'exact');
    const unit = Math.max(line, wholeNumber(align, 0, 2 ** 30, 'align'));
    const blockSize = roundUp(required(params.blockSize, 'blockSize'), unit);
    return roundUp(heapBufHeader(line), unit) + required(params.numBlocks, 'numBlocks') * blockSize;
  },
  layOut: HeapBufActor.layOut,
  actorFor: (...opening) => new HeapBufActor(...opening),
  handleFor: (actor) => new HeapBufMP(actor as unknown as HeapBufActor),
};

export const HEAP_MEM: Kind<HeapMemMPParams, HeapMemMP> = {
  module: 'HeapMemMP',
  sharedMemReq(params, line) {
    checkOptions(params, [...SHARED_PARAMS, 'gate', 'sharedBufSize'], 'a HeapMemMP');
    const size = required(params.sharedBufSize, 'sharedBufSize');
    return heapMemHeader(line) + size - (size % line);
  },
  checkCreate({ sharedBufSize }, line) {
    if (sharedBufSize >= line) return;
    throw new MisuseError(
      'A_heapSize',
      `A sharedBufSize of ${sharedBufSize} is less than a cache line.`,
      `Use at least ${line}.`,
    );
  },
  layOut(node, thread, place, { sharedBufSize }, gate) {
    const length = heapMemHeader(place.region.line) + sharedBufSize;
    HeapMemActor.layOut(node, thread, place, length, gate);
  },
  actorFor: (...opening) => new HeapMemActor(...opening),
  handleFor: (actor) => new HeapMemMP(actor as unknown as HeapMemActor),
};

function required(value: number | undefined, what: string): number {
  if (wholeNumber(value ?? 0, 0, MAX_SIZE, what) > 0) return value!;
  throw new MisuseError('A_invParam', `The heap's ${what} is 0 or missing.`, 'Give at least 1.');
}
