import { notModelled } from '../../../base/not-modelled.js';
import type { CacheUse } from '../../../streams/ipc/events.js';
import { call, NO_ARGS, type Call } from '../../runtime/call.js';
import { wholeNumber } from '../../runtime/options.js';
import { regions } from '../directory.js';
import { MAX_SIZE } from '../heap/heap.js';
import { Message, type Envelope } from '../message-q/message.js';
import type { Node } from '../node.js';
import { Block, targetOf, type Pointer } from './block.js';
import { noteCacheUse } from './space.js';

/** A block, a message, or an address. */
export type CacheTarget = Block | Message | number;

/**
 * `dsp.cache`: TI's Cache module. Its calls change no data. They count for the check of discipline,
 * on a processor that has the `cache` option, and for a region that has `cacheEnable`.
 */
export class CacheModule {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  /** Writes back the lines that these bytes lie in. An address needs a `size`. */
  wb(target: CacheTarget, size?: number): Call {
    return this.#onRange('wb', target, size);
  }

  /** Invalidates them, which drops what this processor has written there and not written back. */
  inv(target: CacheTarget, size?: number): Call {
    return this.#onRange('inv', target, size);
  }

  wbInv(target: CacheTarget, size?: number): Call {
    return this.#onRange('wbInv', target, size);
  }

  wbAll(): Call {
    return this.#maintain('wbAll', NO_ARGS, 'wb', 0, 2 ** 32);
  }

  wbInvAll(): Call {
    return this.#maintain('wbInvAll', NO_ARGS, 'wbInv', 0, 2 ** 32);
  }

  /** Each operation is over when its call returns, so there is nothing to wait for. */
  wait(): Call {
    return this.#maintain('wait', NO_ARGS, 'wb', 0, 0);
  }

  /** @deprecated Not modelled. */
  enable(..._args: unknown[]): never {
    throw notModelled('Cache_enable', 'cacheSwitch');
  }

  /** @deprecated Not modelled. */
  disable(..._args: unknown[]): never {
    throw notModelled('Cache_disable', 'cacheSwitch');
  }

  #onRange(use: CacheUse, target: CacheTarget, size: number | undefined): Call {
    const node = this.#node.for(use);
    const pointer = pointerOf(target);
    if (pointer) node.core.checkAccess(targetOf(pointer));
    const [address, whole] = pointer
      ? [
          (target as Block).address,
          target instanceof Block ? target.size : (pointer as Envelope).size,
        ]
      : [wholeNumber(target, 0, MAX_SIZE, 'a block, a message or an address'), undefined];
    const bytes = wholeNumber(size ?? whole, 0, MAX_SIZE, `the size for cache.${use}`);
    return this.#maintain(use, [address, bytes], use, address, address + bytes);
  }

  #maintain(name: string, args: readonly unknown[], use: CacheUse, from: number, to: number): Call {
    const node = this.#node.for(name);
    return call(node.ipc, `Cache.${name}`, args, 'neutral', (thread) => {
      for (const region of regions.all(node)) {
        const [start, end] = [Math.max(from, region.base), Math.min(to, region.end)];
        if (region.isCached && start < end)
          noteCacheUse(thread, { region, offset: start - region.base }, end - start, use);
      }
    });
  }
}

function pointerOf(target: CacheTarget): Pointer | undefined {
  if (target instanceof Block) return Block.pointerOf(target);
  return target instanceof Message ? Message.envelopeOf(target) : undefined;
}
