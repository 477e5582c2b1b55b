import type { KernelThread } from '../actors/kernel/core.js';
import type { FindingKind } from '../base/finding-kinds.js';
import type { Cause, Explainer } from '../streams/analyses/causes.js';
import type { Board } from './board.js';
import type { CoreProgram } from './core-program.js';
import type { FullPoint } from './linked.js';
import type { Position } from './suspension.js';

const MAY_FOLLOW_A_ZERO = new Set<FindingKind>([
  'abort',
  'assertion',
  'exit-status',
  'wild-pointer',
  'trap',
  'hang',
]);
/** How far before a fault the call of a stub may stand. */
const LINES = 10;

/** A program often gives up because a driver's `open` gave 0, which is no fault of its own. */
export function explainByStubs({ core, linked }: CoreProgram, board: Board): Explainer {
  const isStub = ({ callee, isUsed }: FullPoint): boolean =>
    isUsed === true &&
    !Object.hasOwn(board, callee) &&
    linked.image.stubs.some(({ kind, name }) => kind === 'function' && name === callee);
  return ({ kind, threads: [id = ''] }): Cause[] => {
    const thread =
      core.running?.id === id ? core.running : (core.runtime.find(id) as KernelThread | undefined);
    if (!MAY_FOLLOW_A_ZERO.has(kind) || thread?.processor !== core.id) return [];
    const near = ((thread.record.position as Position | undefined)?.points ?? []).flatMap(
      (at) =>
        linked.points.findLast(
          (each) =>
            each.function === at.function &&
            each.line <= at.line &&
            each.line >= at.line - LINES &&
            isStub(each),
        ) ?? [],
    );
    const { callee, frame } = near[0] ?? {};
    if (!frame) return [];
    const { file, line, column } = frame;
    return [
      {
        words: `Just before that stands a call of ${callee}, which is a stub and gives 0.`,
        cure: `If the real one gives something else, say so in procsync.board.ts: ${callee}: { result: 1 }.`,
        sites: [{ file, line, column, thread: id }],
        isCertain: false,
      },
    ];
  };
}
