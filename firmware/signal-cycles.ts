import type { Problem } from '../streams/finding.js';
import type { CoreProgram } from './core-program.js';
import { Influence, type Code, type ThreadCode } from './influence.js';

/**
 * The deadlocks in which nothing is held: each task waits for a post that only the code of the next
 * makes. `others` is all other code that could still run.
 */
export function signalCycles(
  program: CoreProgram,
  blocked: readonly ThreadCode[],
  others: readonly Code[],
): Problem[] {
  const live = others.map((code) => Influence.of(program, code, blocked));
  const trapped = blocked.filter(({ waitsOn }) => !live.some((each) => each.reaches(waitsOn)));
  const posterOf = (waiter: ThreadCode): ThreadCode | undefined => {
    const posters = trapped.filter(
      (each) => each !== waiter && Influence.of(program, each, []).reaches(waiter.waitsOn),
    );
    return posters.length === 1 ? posters[0] : undefined;
  };
  return trapped.flatMap((first): Problem[] => {
    const members = [first];
    let next = posterOf(first);
    for (; next && !members.includes(next); next = posterOf(next)) members.push(next);
    // Each cycle is told once, from its first member.
    if (next !== first || trapped.find((each) => members.includes(each)) !== first) return [];
    const links = members.map(
      ({ id, waitsOn }, i) =>
        `${id} waits on ${waitsOn}, which only ${(members[i + 1] ?? first).id} posts`,
    );
    const { threads } = program.core.runtime.analyses;
    return [
      {
        kind: 'deadlock',
        time: Math.max(...members.map(({ id }) => threads.get(id).wait!.time)),
        threads: members.map(({ id }) => id),
        objects: members.map(({ waitsOn }) => waitsOn!),
        message: `${links.join('; ')}.`,
        cure: 'Let one of them go first: create its semaphore with a count of 1, or post before the wait.',
      },
    ];
  });
}
