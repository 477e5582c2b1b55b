import { CHANNEL, CHANNEL_SIZE, connectionOf, NAME_EVENT } from '../../actors/ipc/layout.js';
import { NOT_FOUND } from '../../actors/ipc/name-server/query.js';
import type { Arena } from './arena.js';

/** The channels between a survivor and a dead processor, whose part in them others must now play. */
export class DeadChannels {
  private constructor(
    private readonly words: Int32Array,
    private readonly toDead: number,
    private readonly fromDead: number,
  ) {}

  /** None if the two were not connected. */
  static between(arena: Arena, survivor: number, dead: number): DeadChannels | undefined {
    const words = arena.find('SR0');
    const lower = words && Atomics.load(words, connectionOf(survivor, dead) / 4);
    if (!lower) return undefined;
    const higher = lower + CHANNEL_SIZE;
    return dead < survivor
      ? new DeadChannels(words, lower, higher)
      : new DeadChannels(words, higher, lower);
  }

  /** As a detach would: from now on a put, a send and a name query all fail. */
  close(): void {
    this.store(CHANNEL.accepted, 0);
    this.store(CHANNEL.setUp, 0);
  }

  /** In the survivor: empties the Notify slots, and answers an open name query with a miss. */
  answer(): void {
    const { words, toDead, fromDead } = this;
    const asked = Atomics.load(words, (toDead + CHANNEL.asked) / 4);
    this.store(CHANNEL.pending, 0);
    if (asked !== Atomics.load(words, (toDead + CHANNEL.answered) / 4)) {
      this.store(CHANNEL.value, NOT_FOUND);
      this.store(CHANNEL.answered, asked);
    }
    // It may also have died between an answer of its own and the event.
    Atomics.or(words, (fromDead + CHANNEL.pending) / 4, 1 << NAME_EVENT);
  }

  private store(word: number, value: number): void {
    Atomics.store(this.words, (this.toDead + word) / 4, value);
  }
}
