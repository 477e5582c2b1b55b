import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { ObjectOptions } from '../../runtime/options.js';
import type { Node } from '../node.js';
import type { Region } from './region.js';

/** Somewhere in shared memory. */
export interface Place<In = Region> {
  readonly region: In;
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
export function pointerTo({ region, offset }: Place<Pick<Region, 'pointerBase'>>): number {
  return region.pointerBase + offset;
}

export function placeOf(node: Node, pointer: number): Place {
  const region = node.regionOf(pointer);
  return { region, offset: pointer ^ region.pointerBase };
}

/** The place of an address on a word boundary. */
export function placeAt(node: Node, address: number): Place {
  const region = node.regionAround(address);
  if (address % 4 === 0) return { region, offset: address - region.base };
  throw new MisuseError('A_invArgument', `${hex(address)} is not on a word boundary.`, 'Align it.');
}

export function regionFor(node: Node, { regionId = 0, sharedAddr }: SharedParams): Region {
  return sharedAddr === undefined ? node.region(regionId) : node.regionAround(sharedAddr);
}

export function misaligned(
  address: number,
  { id, line }: Pick<Region, 'id' | 'line'>,
): MisuseError {
  return new MisuseError(
    'A_addrNotCacheAligned',
    `${hex(address)} is not a multiple of ${line}, the line size of region ${id}.`,
    'Use an address that alloc gave, or align it.',
  );
}
