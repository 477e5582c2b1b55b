import { gotten, IS_NO_BLOCK, OVERLAPS, type HeapAction } from './heap-actions.js';
import type { Diagnosis, Mismatch } from './model.js';

/** `policy` says which block our heap picks. */
export function diagnoseHeap(
  { path, expected, actual }: Mismatch<HeapAction>,
  policy: string,
): Diagnosis {
  const { client, verb } = path.at(-1)![0]!;
  const nothing = gotten(client, undefined, true);
  const [clause = ''] = actual;
  if (verb === 'frees again') {
    return {
      kind: 'mismatch',
      message: `${client}'s block was free already, so the call must throw. If the heap does not check, leave out guarded.`,
    };
  }
  if (clause.includes(OVERLAPS)) {
    return { kind: 'overlap', message: 'The same memory was handed out twice.' };
  }
  if (clause === nothing) {
    return {
      kind: 'lost-memory',
      message:
        'There is room for the block. Memory that was freed or left over has not come back, or was not joined to its neighbours.',
    };
  }
  if (clause.endsWith(IS_NO_BLOCK)) {
    return {
      kind: 'mismatch',
      message:
        "Give the block's offset from the start of the buffer, or undefined if there is none.",
    };
  }
  return {
    kind: 'mismatch',
    message: expected[0] === nothing ? 'No free block can serve this request.' : policy,
  };
}
