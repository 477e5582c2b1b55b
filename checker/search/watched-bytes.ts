import { shallowSnapshotOf } from '../../base/data.js';
import type { View } from '../../actors/runtime/shared-memory.js';
import type { Core } from '../../actors/kernel/core.js';
import { hex } from '../../streams/report/text.js';
import type { Change, Watched } from './watched.js';

/** The bytes under each view that has one start and one length. */
export class WatchedBytes implements Watched {
  readonly label: string;
  readonly holders = new Set<Core>();
  /** The latest that each holder took. */
  readonly views = new Map<Core, View>();
  private readonly copy: Uint8Array;
  private readonly words: Int32Array;
  private readonly copiedWords: Int32Array;

  constructor(
    private readonly first: View,
    readonly place: number,
  ) {
    const { bytes, address } = first;
    this.label = `the block at ${hex(address)}`;
    this.copy = bytes.slice();
    this.words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
    this.copiedWords = new Int32Array(this.copy.buffer, 0, bytes.length >>> 2);
  }

  save(): () => void {
    return shallowSnapshotOf([this.holders, this.views]);
  }

  changes(): Change[] {
    const { copy, words, copiedWords } = this;
    const { bytes, segment, offset } = this.first;
    const changes: Change[] = [];
    let same = 0;
    while (same < words.length && words[same] === copiedWords[same]) same++;
    for (let at = 4 * same; at < bytes.length; at++) {
      if (bytes[at] === copy[at]) continue;
      const from = at;
      while (at < bytes.length && bytes[at] !== copy[at]) at++;
      changes.push({ within: segment, from: offset + from, to: offset + at });
    }
    if (changes.length > 0) copy.set(bytes);
    return changes;
  }
}
