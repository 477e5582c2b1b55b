import type { Heap } from '../../actors/ipc/heap/handles.js';
import type { Processor } from '../../actors/processor.js';
import type { Call } from '../../actors/runtime/call.js';
import { CLIENTS, type Action } from './model.js';

export interface HeapRequest {
  readonly size: number;
  readonly align?: number | undefined;
}

export type HeapAction = Action & { readonly client: string } & (
    | ({ readonly verb: 'allocates' } & HeapRequest)
    | { readonly verb: 'frees' | 'frees again' | 'restores' }
  );

/** A block, from the start of the heap's buffer. */
export interface Extent {
  readonly offset: number;
  readonly size: number;
}

export interface HeapRules {
  readonly clients: readonly string[];
  /** The size of the buffer, and what every block's offset is a multiple of. */
  readonly size: number;
  readonly unit: number;
  readonly requests: readonly HeapRequest[];
  readonly verbs: readonly HeapAction['verb'][];
  /** Its blocks are alike, so where they lie does not tell situations apart. */
  readonly isPool: boolean;
  /** Which block is handed out is part of the promise. */
  readonly isExact: boolean;
  /** The bytes that our heap needs, its header included, and how it is made at `sharedAddr`. */
  sharedMemReq(processor: Processor): number;
  create(processor: Processor, sharedAddr: number): Call<Heap>;
}

export const IS_NO_BLOCK = ', which is not the offset of a block';
export const OVERLAPS = ', which overlaps ';

export function allocation(client: string, { size, align }: HeapRequest): HeapAction {
  const label = `${client} allocates ${size}${align ? ` aligned to ${align}` : ''}`;
  return { client, verb: 'allocates', size, align, label };
}

export function heapAction(client: string, verb: 'frees' | 'frees again' | 'restores'): HeapAction {
  return { client, verb, label: `${client} ${verb}` };
}

export function parseHeapAction(label: string): HeapAction | undefined {
  const [, client = '', verb, size, align] =
    /^(\w+) (?:(frees|frees again|restores)|allocates ([1-9]\d{0,8})(?: aligned to ([1-9]\d{0,8}))?)$/.exec(
      label,
    ) ?? [];
  if (!CLIENTS.includes(client)) return undefined;
  if (verb) return heapAction(client, verb as 'frees');
  return allocation(client, { size: Number(size), align: align ? Number(align) : undefined });
}

export function gotten(client: string, offset: number | undefined, isExact: boolean): string {
  if (offset === undefined) return `${client} gets nothing`;
  return `${client} gets ${isExact ? `offset ${offset}` : 'a block'}`;
}

export function refused(client: string): string {
  return `${client} is refused`;
}
