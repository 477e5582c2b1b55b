import { DIGEST } from '../../../base/digest.js';
import { MisuseError, ModelError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { Segment, SharedMemory } from '../../runtime/shared-memory.js';
import { CHANNEL_SIZE, pairCount, reservedSize, roundUp } from '../layout.js';
import type { IpcSettings, RegionOptions } from '../settings.js';
import { SideTable } from './side-table.js';

const FIRST_BASE = 0x8000_0000;
const DEFAULT_LEN = 2 ** 20;

/** The processor in whose table a region stands. */
interface Viewer {
  readonly settings: IpcSettings;
  /** How many processors there are. */
  readonly size: number;
  readonly offsetBits: number;
  readonly memory: SharedMemory;
  /** Whether it has the `cache` option; or nothing, if no processor has. */
  readonly hasCache: boolean | undefined;
  idOf(processor: string | number): number;
}

/** One shared region, as one processor sees it. */
export class Region {
  readonly id: number;
  readonly base: number;
  readonly len: number;
  readonly owner: number;
  /** The least alignment of everything in it. */
  readonly line: number;
  /** Where its heap starts. */
  readonly reserved: number;
  readonly memory: Segment;
  readonly sideTable: SideTable;
  /** The high bits of a portable pointer into it. */
  readonly pointerBase: number;
  readonly isCached: boolean | undefined;

  constructor(
    node: Viewer,
    /** Those that are in the table already. */
    regions: readonly Region[],
    readonly options: RegionOptions,
  ) {
    const { id, cacheEnable = true, cacheLineSize = 128, dirty } = options;
    const { size: processors, offsetBits } = node;
    checkRegionId(node, id);
    if (cacheLineSize === 0 && cacheEnable) {
      throw new MisuseError(
        'A_cacheLineSizeIsZero',
        `Region ${id} is cached, but its cacheLineSize is 0.`,
        'Give it one, or set cacheEnable to false.',
      );
    }
    const line = (this.line = Math.max(8, cacheLineSize));
    const reserved = (this.reserved = id === 0 ? roundUp(reservedSize(processors), line) : 0);
    const connections = id === 0 ? pairCount(processors) * roundUp(2 * CHANNEL_SIZE, line) : 0;
    const end = regions.reduce((most, each) => Math.max(most, each.end), FIRST_BASE);
    this.id = id;
    this.len = options.len ?? DEFAULT_LEN + reserved + connections;
    this.base = options.base ?? roundUp(end, DEFAULT_LEN);
    this.owner = node.idOf(options.owner ?? node.settings.regions[0]?.owner ?? 0);
    this.pointerBase = (id << offsetBits) | 0;
    this.isCached = node.hasCache && cacheEnable;
    this.check(node, regions);
    this.memory = node.memory.segment(`SR${id}`, this.len, dirty);
    this.sideTable = new SideTable(node.memory, `SR${id}`, this.len, line);
  }

  get end(): number {
    return this.base + this.len;
  }

  get hasHeap(): boolean {
    return this.options.createHeap ?? true;
  }

  contains(address: number): boolean {
    return address >= this.base && address < this.end;
  }

  [DIGEST](): unknown {
    return `SR${this.id} ${this.base} ${this.len} ${this.line} ${this.owner} ${this.hasHeap}`;
  }

  private check({ offsetBits, size }: Viewer, regions: readonly Region[]): void {
    const { id, base, len, line, end } = this;
    if (base % line !== 0) {
      throw new MisuseError(
        'A_addrNotCacheAligned',
        `The base of region ${id}, ${hex(base)}, is not a multiple of its line size, ${line}.`,
        'Align the base.',
      );
    }
    if (end > 2 ** 32 || len > 2 ** offsetBits) {
      throw new ModelError(
        `Region ${id}, of ${len} bytes at ${hex(base)}, does not fit a 32-bit address or SRPtr.`,
        'Make it shorter, lower its base, or lower numEntries.',
      );
    }
    const least = this.reserved + (this.hasHeap ? roundUp(20, line) + line : 0);
    if (len < least) {
      throw new MisuseError(
        'A_heapSize',
        `Region ${id} has ${len} bytes, but with ${size} processors it needs ${least} before it holds anything.`,
        'Raise its len.',
      );
    }
    refuseOverlap({ id, base, len }, regions);
  }
}

export function refuseOverlap(
  { id, base, len }: Pick<Region, 'id' | 'base' | 'len'>,
  regions: readonly Region[],
): void {
  const other = regions.find((each) => each.base < base + len && base < each.end);
  if (!other) return;
  throw new MisuseError(
    'A_overlap',
    `Region ${id}, at ${hex(base)}, overlaps region ${other.id}, which ends at ${hex(other.end)}.`,
    other.id === id ? 'Clear that entry first.' : 'Move or shorten one of them.',
  );
}

/** A processor's table at boot, by id. */
export function declaredRegions(node: Viewer): Region[] {
  const { regions: declared } = node.settings;
  const regions: Region[] = [];
  for (const options of [...(declared[0] ? [] : [{ id: 0 }]), ...Object.values(declared)]) {
    if ('isValid' in options && !options.isValid) continue;
    regions[options.id] = new Region(node, Object.values(regions), options);
  }
  return regions;
}

export function checkRegionId({ settings }: Viewer, id: number): number {
  if (Number.isInteger(id) && id >= 0 && id < settings.numEntries) return id;
  throw new MisuseError(
    'A_idTooLarge',
    `There is no region ${id}: the table has ${settings.numEntries} entries.`,
    'Use a lower id, or raise numEntries.',
  );
}
