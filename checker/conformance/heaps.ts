import { orThrow } from '../../actors/ipc/status.js';
import { checkOptions, flag, powerOf2, wholeNumber } from '../../actors/runtime/options.js';
import { heapBufMPMachine } from '../../machines/ipc/heap-buf-mp.js';
import { heapMemMPMachine } from '../../machines/ipc/heap-mem-mp.js';
import { ModelError } from '../../base/errors.js';
import { plural } from '../../streams/report/text.js';
import { adapt, methodsOf, type Create } from './adapter.js';
import { conform, CONFORMANCE_OPTIONS, type ConformanceOptions } from './conform.js';
import {
  allocation,
  heapAction,
  parseHeapAction,
  type HeapAction,
  type HeapRequest,
  type HeapRules,
} from './heap-actions.js';
import { diagnoseHeap } from './heap-diagnosis.js';
import { HeapDriver, type HeapBufMPAdapter, type HeapMemMPAdapter } from './heap-driver.js';
import { HeapOracle, REGION } from './heap-oracle.js';
import { CLIENTS, type Model } from './model.js';
import type { ConformanceResult } from './result.js';

interface HeapCheckOptions extends ConformanceOptions {
  /** Freeing a block that is free throws, and does no harm. The default is false. */
  readonly guarded?: boolean;
}

export interface HeapBufMPCheckOptions extends HeapCheckOptions {
  /** In bytes: a multiple of 8. The default is 64. */
  readonly blockSize?: number;
  /** Up to 11. The default is 3. */
  readonly numBlocks?: number;
  /** Blocks are reused in the order in which they were freed. The default is true. */
  readonly fifo?: boolean;
}

export interface HeapMemMPCheckOptions extends HeapCheckOptions {
  /** In bytes: a multiple of `minAlign`, up to 1 MiB. The default is 5 times `minAlign`. */
  readonly sharedBufSize?: number;
  /** Every size is rounded up to this power of 2, from 8 to 1,024. The default is 64. */
  readonly minAlign?: number;
}

interface Kind extends Pick<Model<HeapAction>, 'entry' | 'title' | 'machines'> {
  readonly make: () => Promise<HeapMemMPAdapter>;
  /** Which block our heap picks. */
  readonly policy: string;
  /** What the clients ask for in turn to find all of the memory. */
  readonly fill: readonly HeapRequest[];
}

const LEAST_UNIT = 8;
const MOST_SIZE = 2 ** 20;
const MEM_CLIENTS = 3;

/** Checks that a pool of equal blocks behaves as HeapBufMP does. */
export async function checkHeapBufMP(
  create: Create<HeapBufMPAdapter, { readonly blockSize: number; readonly numBlocks: number }>,
  options: HeapBufMPCheckOptions = {},
): Promise<ConformanceResult> {
  const entry = 'checkHeapBufMP';
  checkOptions(
    options,
    ['blockSize', 'numBlocks', 'fifo', 'guarded', ...CONFORMANCE_OPTIONS],
    entry,
  );
  const blockSize = multipleOf(LEAST_UNIT, options.blockSize ?? 64, 'blockSize');
  const numBlocks = wholeNumber(options.numBlocks ?? 3, 1, CLIENTS.length - 1, 'numBlocks');
  const fifo = flag(options.fifo ?? true, 'fifo');
  const params = { regionId: REGION, blockSize, numBlocks };
  const clients = CLIENTS.slice(0, numBlocks + 1);
  const rules: HeapRules = {
    clients,
    size: blockSize * numBlocks,
    unit: LEAST_UNIT,
    requests: [{ size: blockSize }, { size: 1 }, { size: blockSize + 1 }],
    verbs: verbsOf(options),
    isPool: true,
    isExact: fifo,
    sharedMemReq: (cpu) => cpu.heapBufMP.sharedMemReq(params),
    *create(cpu, sharedAddr) {
      return orThrow(yield* cpu.heapBufMP.create({ ...params, sharedAddr }));
    },
  };
  return checkHeap(options, rules, {
    entry,
    title: `pool (${plural(numBlocks, 'block')} of ${blockSize} bytes${fifo ? ', first in, first out' : ''})`,
    machines: [heapBufMPMachine],
    make: () => adapt(entry, create, { blockSize, numBlocks }, ['alloc', 'free']),
    policy:
      'Blocks go out in the order of their offsets at first, and then in the order in which they were freed. If any free block will do, set fifo to false.',
    fill: clients.map(() => ({ size: blockSize })),
  });
}

/** Checks that a first-fit heap behaves as HeapMemMP does. */
export async function checkHeapMemMP(
  create: Create<HeapMemMPAdapter, { readonly sharedBufSize: number; readonly minAlign: number }>,
  options: HeapMemMPCheckOptions = {},
): Promise<ConformanceResult> {
  const entry = 'checkHeapMemMP';
  checkOptions(options, ['sharedBufSize', 'minAlign', 'guarded', ...CONFORMANCE_OPTIONS], entry);
  const unit = powerOf2(options.minAlign ?? 64, LEAST_UNIT, 1024, 'minAlign');
  const size = multipleOf(unit, options.sharedBufSize ?? 5 * unit, 'sharedBufSize');
  const make = (): Promise<HeapMemMPAdapter> =>
    adapt(entry, create, { sharedBufSize: size, minAlign: unit }, ['alloc', 'free']);
  const methods = await methodsOf(make(), ['restore']);
  const params = { regionId: REGION, sharedBufSize: size };
  const rules: HeapRules = {
    clients: CLIENTS.slice(0, MEM_CLIENTS),
    size,
    unit,
    requests: [{ size: unit }, { size: unit + 1 }, { size: unit, align: 2 * unit }, { size }],
    verbs: [...verbsOf(options), ...(methods.has('restore') ? (['restores'] as const) : [])],
    isPool: false,
    isExact: true,
    sharedMemReq: (cpu) => cpu.heapMemMP.sharedMemReq(params),
    *create(cpu, sharedAddr) {
      return orThrow(yield* cpu.heapMemMP.create({ ...params, sharedAddr }));
    },
  };
  return checkHeap(options, rules, {
    entry,
    title: `heap (${size} bytes in units of ${unit}, first fit)`,
    machines: [heapMemMPMachine],
    make,
    policy:
      'A block goes at the lowest offset where it fits, once its size is rounded up to minAlign and its start to its alignment.',
    fill: [{ size }, { size: unit }],
  });
}

function checkHeap(
  options: ConformanceOptions,
  rules: HeapRules,
  kind: Kind,
): Promise<ConformanceResult> {
  const { clients, requests } = rules;
  return conform<HeapAction>(
    {
      ...kind,
      open: () => new HeapOracle(rules),
      drive: async (recorder) => new HeapDriver(await kind.make(), recorder, rules),
      probe: () => [
        ...clients.map((client) => [heapAction(client, 'frees')]),
        ...kind.fill.map((request, i) => [allocation(clients[i]!, request)]),
      ],
      parse: parseHeapAction,
      simplify(action) {
        if (action.verb !== 'allocates') return [];
        const plain = allocation(action.client, requests[0]!);
        return plain.label === action.label ? [] : [plain];
      },
      diagnose: (mismatch) => diagnoseHeap(mismatch, kind.policy),
    },
    options,
  );
}

function verbsOf({ guarded = false }: HeapCheckOptions): HeapAction['verb'][] {
  return flag(guarded, 'guarded') ? ['allocates', 'frees', 'frees again'] : ['allocates', 'frees'];
}

function multipleOf(unit: number, given: unknown, what: string): number {
  const bytes = wholeNumber(given, unit, MOST_SIZE, what);
  if (bytes % unit === 0) return bytes;
  throw new ModelError(`${bytes} is not valid as ${what}.`, `Use a multiple of ${unit}.`);
}
