import { coreOf } from '../../kernel/core.js';
import type { ThreadRef } from '../../runtime/call.js';
import { HOLDER } from './side-table.js';
import type { Space } from './space.js';

interface HeapBuffer {
  readonly region: Space;
  readonly start: number;
  readonly size: number;
}

/** Gives a block to another holder. Its heap shows that, though it takes no part. */
export function setHolder(by: ThreadRef, region: Space, block: number, holder: number): void {
  region.sideTable.write(by, block, HOLDER, holder);
  const { runtime } = coreOf(by);
  if (!runtime.isWatched) return;
  const pointer = region.pointerBase + block;
  runtime.publishAgain(({ kind, settings }) => {
    if (!kind.startsWith('heap')) return false;
    const { region: home, start, size } = settings as HeapBuffer;
    return pointer >= home.pointerBase + start && pointer < home.pointerBase + start + size;
  });
}
