import type { HeapBufMPAdapter, HeapMemMPAdapter } from 'procsync/testing';

export type PoolFlaw =
  'isAStack' | 'keepsTheLastBlock' | 'ignoresSize' | 'trustsFree' | 'freesTheNewest';

export function poolWith(flaw?: PoolFlaw) {
  return ({ blockSize, numBlocks }): HeapBufMPAdapter => {
    const free = Array.from({ length: numBlocks }, (_, i) => i * blockSize);
    let newest;
    return {
      alloc: (size) =>
        size > blockSize && flaw !== 'ignoresSize' ? undefined : (newest = free.shift()),
      free(offset) {
        if (flaw === 'freesTheNewest') return free.push(newest);
        if (free.includes(offset) && flaw !== 'trustsFree') throw new Error('It is free.');
        if (flaw === 'keepsTheLastBlock' && free.length === 0) return;
        return flaw === 'isAStack' ? free.unshift(offset) : free.push(offset);
      },
    };
  };
}

export type HeapFlaw =
  'neverMergesBelow' | 'losesThePadding' | 'fitsBest' | 'roundsDown' | 'trustsFree';

/** A list of free ranges, each `[start, end]`. */
export function heapWith(flaw?: HeapFlaw) {
  return ({ sharedBufSize: total, minAlign }): HeapMemMPAdapter => {
    let ranges = [[0, total]];
    const up = (bytes, to) => Math.ceil(bytes / to) * to;
    const rounded = (size) =>
      flaw === 'roundsDown' ? size - (size % minAlign) : up(size, minAlign);
    return {
      alloc(size, align) {
        const fitting = ranges.filter(([start, end]) => up(start, align) + rounded(size) <= end);
        if (flaw === 'fitsBest') fitting.sort((a, b) => a[1] - a[0] - (b[1] - b[0]));
        if (fitting.length === 0) return undefined;
        const [start, end] = fitting[0];
        const offset = up(start, align);
        const rest = [
          [flaw === 'losesThePadding' ? offset : start, offset],
          [offset + rounded(size), end],
        ];
        ranges.splice(ranges.indexOf(fitting[0]), 1, ...rest.filter(([from, to]) => from < to));
        return offset;
      },
      free(offset, size) {
        const block = [offset, offset + rounded(size)];
        if (flaw !== 'trustsFree' && ranges.some(([from, to]) => from < block[1] && offset < to)) {
          throw new Error('It is free.');
        }
        const above = ranges.find(([from]) => from === block[1]);
        const below =
          flaw === 'neverMergesBelow' ? undefined : ranges.find(([, to]) => to === offset);
        ranges = ranges.filter((range) => range !== above && range !== below);
        ranges.push([(below ?? block)[0], (above ?? block)[1]]);
        ranges.sort((a, b) => a[0] - b[0]);
      },
      restore: () => (ranges = [[0, total]]),
    };
  };
}
