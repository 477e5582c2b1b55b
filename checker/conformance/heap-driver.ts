import { show } from '../../base/errors.js';
import type { Adapter } from './adapter.js';
import {
  gotten,
  IS_NO_BLOCK,
  OVERLAPS,
  refused,
  type Extent,
  type HeapAction,
  type HeapRules,
} from './heap-actions.js';
import type { Driver, Recorder } from './model.js';

/** Offsets count from the start of the heap's buffer, and sizes are in bytes. */
export interface HeapBufMPAdapter extends Adapter {
  /** Gives the block's offset, or `undefined` if it has no such block. */
  alloc(size: number, align: number): number | undefined | PromiseLike<number | undefined>;
  /** `size` is the one that was asked for. */
  free(offset: number, size: number): unknown;
}

export interface HeapMemMPAdapter extends HeapBufMPAdapter {
  /** Makes the whole buffer free. */
  restore?(): unknown;
}

export class HeapDriver implements Driver<HeapAction> {
  private readonly held = new Map<string, Extent>();
  private readonly last = new Map<string, Extent>();

  constructor(
    private readonly adapter: HeapMemMPAdapter,
    private readonly recorder: Recorder,
    private readonly rules: HeapRules,
  ) {}

  perform(action: HeapAction): void {
    const { adapter, recorder, held } = this;
    const { client } = action;
    const free = (): unknown => {
      const { offset, size } = this.last.get(client)!;
      held.delete(client);
      return adapter.free(offset, size);
    };
    switch (action.verb) {
      case 'allocates':
        return recorder.call(`${client}'s alloc`, async () => {
          const offset = await adapter.alloc(action.size, action.align ?? this.rules.unit);
          recorder.note(this.take(client, offset, action.size));
        });
      case 'frees':
        return recorder.call(`${client}'s free`, free);
      case 'frees again':
        return recorder.call(`${client}'s free`, async () => {
          try {
            await free();
          } catch {
            recorder.note(refused(client));
          }
        });
      case 'restores':
        held.clear();
        return recorder.call('restore', () => adapter.restore!());
    }
  }

  close(): unknown {
    return this.adapter.dispose?.();
  }

  /** Whichever block a heap picks, it must be one of its own that nobody holds. */
  private take(client: string, offset: number | undefined, size: number): string {
    const { unit, isExact, size: end } = this.rules;
    if (offset === undefined) return gotten(client, offset, isExact);
    if (!Number.isInteger(offset) || offset < 0 || offset + size > end || offset % unit !== 0) {
      return `${client} gets ${show(offset)}${IS_NO_BLOCK}`;
    }
    for (const [holder, other] of this.held) {
      if (offset < other.offset + other.size && other.offset < offset + size) {
        return `${gotten(client, offset, true)}${OVERLAPS}${holder}'s block`;
      }
    }
    this.held.set(client, { offset, size });
    this.last.set(client, { offset, size });
    return gotten(client, offset, isExact);
  }
}
