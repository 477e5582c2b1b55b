import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { argsOf, routine, type Call, type Thread } from '../../runtime/call.js';
import { checkOptions, flag, wholeNumber } from '../../runtime/options.js';
import type { GateMPRef } from '../gate-mp/gate-mp.js';
import { GateMP } from '../gate-mp/handle.js';
import { openGate } from '../gate-mp/module.js';
import { defaultGateOf } from '../gate-mp/sections.js';
import { roundUp } from '../layout.js';
import {
  placeOf,
  pointerTo,
  regionFor,
  SHARED_PARAMS,
  type SharedParams,
} from '../memory/placement.js';
import { STAMP_WORD } from '../memory/shared-object.js';
import { openName } from '../name-server/lookup.js';
import { checkEntryName, moduleTable, refusalOf } from '../name-server/table.js';
import type { Node } from '../node.js';
import { privately, readWord } from '../steps.js';
import { placeFor, releaseIn } from './allocation.js';
import { HeapBufMP, HeapMemMP } from './handles.js';
import { heapBufHeader, heapBufWords } from './heap-buf-mp.js';
import { heapMemHeader } from './heap-mem-mp.js';
import { HEAP, heaps, MAX_SIZE, type HeapModuleName, type HeapRef } from './heap.js';
import { layOutHeap, layOutHeapMem, shareHeap, type HeapPlace } from './layout.js';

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

/** What differs between the two modules. */
interface Kind<Params, Made> {
  readonly module: HeapModuleName;
  /** Checks the parameters too. */
  sharedMemReq(params: Params, line: number): number;
  checkCreate?(params: Params, line: number): void;
  layOut(thread: Thread, place: HeapPlace, params: Params): void;
  readonly Handle: new (heap: HeapRef) => Made;
}

/** `dsp.heapBufMP` or `dsp.heapMemMP`. */
export class HeapModule<Params extends HeapParams, Made> {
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
    const kind = this.#kind;
    const node = this.#node.for('create');
    const size = this.sharedMemReq(params);
    const { name, sharedAddr } = params;
    const gate =
      params.gate === undefined ? undefined : node.refOf(params.gate, GateMP, 'a GateMP');
    const table = moduleTable(node, kind.module);
    kind.checkCreate?.(params, regionFor(node, params).line);
    if (name !== undefined) checkEntryName(table, name);
    return routine(node.ipc, `${kind.module}.create`, argsOf(name), 'reads', function* (thread) {
      const place = yield* placeFor(node, params, size);
      if (!place) return 'E_memory';
      const made = yield* privately(node, () => {
        if (name !== undefined && refusalOf(table, name)) return undefined;
        const at = { ...place, node, ownGate: gate === defaultGateOf(node) ? undefined : gate };
        kind.layOut(thread, at, params);
        const heap = shareHeap(thread, kind.module, at, name ?? hex(place.offset), params);
        if (name !== undefined) thread.send(table, { type: 'add', name, value: pointerTo(place) });
        return new kind.Handle(heap);
      });
      if (made) return made;
      if (sharedAddr === undefined) yield* releaseIn(node, place, size);
      return 'E_nameFailed';
    });
  }

  /** Asks this processor and those attached to it, in order of id. It does not wait for the name. */
  open(name: string): Call<Made | 'E_NOTFOUND' | 'E_FAIL'> {
    const kind = this.#kind;
    const node = this.#node.for('open');
    return routine(node.ipc, `${kind.module}.open`, [name], 'reads', function* (thread) {
      const pointer = yield* openName(thread, moduleTable(node, kind.module), name, 'ascending');
      if (pointer === undefined) return 'E_NOTFOUND';
      const place = placeOf(node, pointer);
      const { memory } = place.region;
      const stamp = yield* readWord(memory, place.offset + STAMP_WORD);
      if (stamp === 0) return 'E_NOTFOUND';
      const isOpen = (): boolean => heaps.get(node, pointer)?.record.stamp === stamp;
      let ownGate: GateMPRef | undefined;
      if (!isOpen()) {
        const gate = yield* readWord(memory, place.offset + HEAP.GATE);
        const opened = gate === 0 ? undefined : yield* openGate(node, gate, `${name}.gate`);
        if (typeof opened === 'string') return 'E_FAIL';
        ownGate = opened;
      }
      return yield* privately(node, () => {
        if (!isOpen()) shareHeap(thread, kind.module, { ...place, node, ownGate }, name, false);
        const heap = heaps.get(node, pointer)!;
        thread.send(heap, { type: 'open' });
        return new kind.Handle(heap);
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
  layOut: (thread, place, params) => layOutHeap(thread, place, heapBufWords(place, params)),
  Handle: HeapBufMP,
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
  layOut(thread, place, { sharedBufSize }) {
    layOutHeapMem(thread, place, heapMemHeader(place.region.line) + sharedBufSize);
  },
  Handle: HeapMemMP,
};

function required(value: number | undefined, what: string): number {
  if (wholeNumber(value ?? 0, 0, MAX_SIZE, what) > 0) return value!;
  throw new MisuseError('A_invParam', `The heap's ${what} is 0 or missing.`, 'Give at least 1.');
}
