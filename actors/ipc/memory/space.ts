import { DIGEST } from '../../../base/digest.js';
import type { CacheUse } from '../../../streams/ipc/events.js';
import type { Core } from '../../kernel/core.js';
import type { ThreadRef } from '../../runtime/call.js';
import { LocalMemory } from '../../runtime/local-memory.js';
import type { Ref } from '../../runtime/ref.js';
import type { Accessor, Segment } from '../../runtime/shared-memory.js';
import { SideTable } from './side-table.js';

/** Memory that blocks and objects lie in: a region, or some of a processor's own. */
export interface Space {
  /** The region's, or -1. */
  readonly id: number;
  readonly base: number;
  readonly len: number;
  /** The least alignment of everything in it. */
  readonly line: number;
  readonly memory: Segment;
  readonly sideTable: SideTable;
  /** With an offset added, it is a number that tells a place from every other in the system. */
  readonly pointerBase: number;
  /** The local heap whose buffer it is. */
  readonly heap?: Ref | undefined;
  /** Only a region has it, if some processor checks its cache: whether this one caches the region. */
  readonly isCached?: boolean | undefined;
}

/** Memory that no other processor can reach. */
export class LocalSpace implements Space {
  readonly id = -1;
  readonly base: number;
  readonly len: number;
  readonly line: number;
  readonly pointerBase: number;
  readonly memory: Segment;
  readonly sideTable: SideTable;
  heap: Ref | undefined = undefined;

  constructor(
    { id, runtime, settings }: Core,
    name: string,
    shape: Pick<Space, 'base' | 'len' | 'line' | 'pointerBase'>,
  ) {
    // The tasks of a general-purpose host share it as cores would.
    const isPrivate = !settings.isTimeShared;
    const own = new LocalMemory(runtime.platform.chooser, undefined, runtime.store, isPrivate);
    ({ base: this.base, len: this.len, line: this.line, pointerBase: this.pointerBase } = shape);
    this.memory = own.segment(`${id}'s ${name}`, this.len);
    this.sideTable = new SideTable(own, this.memory.name, this.len, this.line);
  }

  /** Leaves nothing of it in the store's hash. */
  wipe(by: Accessor): void {
    this.memory.wipe(by);
    this.sideTable.wipe(by);
  }

  [DIGEST](): unknown {
    return `${this.memory.name} ${this.base}`;
  }
}

/** Tells the check of cache discipline, if there is one, of an access or of maintenance. */
export function noteCacheUse(
  by: ThreadRef,
  { region, offset }: { readonly region: Space; readonly offset: number },
  size: number,
  use: CacheUse,
): void {
  const { isCached, memory, base, len, line } = region;
  if (isCached === undefined) return;
  const { bus, id: thread, callSite: site } = by;
  // So a search tries each order of the uses of one region, unless both only read.
  by.access(`caches of ${memory.name}`, 0, use === 'read' ? 'read' : 'write');
  const where = { region: memory.name, base, len, line, offset, size };
  bus.publish({ type: 'cacheUse', time: bus.now, thread, use, isCached, ...where, site });
}
