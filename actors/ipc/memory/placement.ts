import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { Call } from '../../runtime/call.js';
import { wholeNumber, type ObjectOptions } from '../../runtime/options.js';
import type { Node } from '../node.js';
import type { Region } from './region.js';

/** Somewhere in shared memory. */
export interface Place {
  readonly region: Region;
  readonly offset: number;
}

/** What the parameters of every shared object have. */
export interface SharedParams extends ObjectOptions {
  /** By which other processors open it. */
  readonly name?: string;
  /** The region from whose heap its memory comes. The default is 0. */
  readonly regionId?: number;
  /** Memory of the caller's own, in place of that. */
  readonly sharedAddr?: number;
}

export const SHARED_PARAMS = ['name', 'regionId', 'sharedAddr', 'findings'] as const;

/** The same number on every processor. */
export function pointerTo({ region, offset }: Place): number {
  return region.pointerBase | offset;
}

export function placeOf(node: Node, pointer: number): Place {
  const region = node.regionOf(pointer);
  return { region, offset: pointer ^ region.pointerBase };
}

export function regionFor(node: Node, { regionId = 0, sharedAddr }: SharedParams): Region {
  return sharedAddr === undefined ? node.region(regionId) : node.regionAround(sharedAddr);
}

/** Finds `size` bytes for a new object, or nothing if the region is full. */
export function* placeFor(node: Node, params: SharedParams, size: number): Call<Place | undefined> {
  const region = regionFor(node, params);
  if (params.sharedAddr === undefined) return yield* allocateIn(node, region.id, size);
  const address = wholeNumber(params.sharedAddr, 0, 0xffff_ffff, 'sharedAddr');
  const offset = address - region.base;
  if (offset % region.line !== 0) throw misaligned(address, region);
  if (offset >= region.reserved && offset + size <= region.len) return { region, offset };
  throw new MisuseError(
    'A_addrNotInSharedRegion',
    `${size} bytes at ${hex(address)} are not all within the usable part of region ${region.id}.`,
    'Ask sharedMemReq how much the object needs, and leave room for that.',
  );
}

export function* allocateIn(node: Node, regionId: number, size: number): Call<Place | undefined> {
  const region = node.region(regionId);
  if (!region.heap) {
    throw new MisuseError(
      'A_noHeap',
      `Region ${regionId} has no heap on ${node.core.id}.`,
      region.hasHeap
        ? `Its owner, ${node.nameOf(region.owner)}, gets one from ipc.start(), and the others by attaching to it.`
        : 'Give it createHeap, or pass a sharedAddr.',
    );
  }
  const offset = yield* region.heap.allocForLibrary(size);
  return offset === undefined ? undefined : { region, offset };
}

export function* releaseIn({ region, offset }: Place, size: number): Call {
  if (region.heap) yield* region.heap.freeForLibrary(offset, size);
}

export function misaligned(address: number, { id, line }: Region): MisuseError {
  return new MisuseError(
    'A_addrNotCacheAligned',
    `${hex(address)} is not a multiple of ${line}, the line size of region ${id}.`,
    'Use an address that alloc gave, or align it.',
  );
}
