import { work } from '../actors/kernel/calls.js';
import type { Core, KernelThread } from '../actors/kernel/core.js';
import { isCall } from '../actors/runtime/body.js';
import { currentThread, query, type Call } from '../actors/runtime/call.js';
import { enterLoop, recorded } from '../actors/runtime/history.js';
import { ModelError } from '../base/errors.js';
import type { Result } from './calls/binding.js';
import { stringCalls } from './calls/strings.js';
import { READINGS } from './calls/cpu-time.js';
import { Activity, type Environment, type Machine, type Reply } from './machine.js';
import { MANY_ROUNDS, Pace } from './pace.js';
import type { Program, Stack } from './program.js';
import type { Space } from './space.js';
import type { Stacks } from './stacks.js';
import { Suspension, type Entry, type Need, type Position } from './suspension.js';

/** A loop comes to the runtime after so many rounds, and is then watched for so many more. */
const ROUNDS = 10_000;
const WATCHED_ROUNDS = 32;

export interface Calls extends Environment {
  readonly program: Program;
}

/** Runs a core's C in its threads: each suspension of the code becomes the thread's next call. */
export class Threads {
  private readonly pace: Pace;

  constructor(
    private readonly core: Core,
    private readonly machine: Machine,
    private readonly space: Space,
    private readonly stacks: Stacks,
    private readonly calls: Calls,
  ) {
    this.pace = new Pace(core);
  }

  *invoke(pointer: number, args: readonly number[], stack?: Stack): Call<number> {
    const thread = currentThread('invoke') as KernelThread;
    const loop = enterLoop();
    let at: Suspension | undefined;
    let reply: Reply;
    const advance = (): Suspension =>
      this.advance(
        thread,
        at ?? { invocation: this.stacks.begin(thread, stack), pointer, args },
        reply,
      );
    for (;;) {
      at = loop ? loop.restartWith(advance) : advance();
      const { need, cycles, position } = at;
      if (cycles > 0) yield* work(this.pace.lengthOf(cycles));
      if (need.kind === 'return') return need.value;
      try {
        const outcome = this.serve(need, position);
        const value = isCall(outcome) ? yield* outcome : outcome;
        reply = value instanceof Uint8Array ? value : Number(value ?? 0);
      } catch (error) {
        if (error instanceof ModelError && !error.path?.length) error.path = position.path;
        throw error;
      }
    }
  }

  private serve(need: Need, { point, at }: Position): Result | Call<unknown> {
    const { accesses, program, bindings } = this.calls;
    const isUnread = point!.unread !== undefined && this.calls.isUnread(point!);
    switch (need.kind) {
      case 'call':
        if (isUnread)
          return recorded(() => (accesses.keeps(true) ? READINGS[need.name]!(program) : 0));
        return (bindings[at] ?? stringCalls[need.name]!)(program, ...(need.args as number[]));
      case 'load':
        if (point!.isWide && !isUnread)
          return accesses.loadInParts(need.route, need.address, point!.size);
        return accesses.load(need.route, need.address, point!.size, isUnread);
      case 'store':
        if (point!.isWide && !isUnread)
          return accesses.storeInParts(need.route, need.address, need.bytes);
        return accesses.store(need.route, need.address, need.bytes, isUnread);
      default:
        return need.kind === 'loop' && need.is === 'idle'
          ? query(undefined, 'loop', () => undefined)
          : 0;
    }
  }

  private advance(thread: KernelThread, from: Entry | Suspension, reply: Reply): Suspension {
    const activity = new Activity();
    const last = from instanceof Suspension ? from.need : undefined;
    // A loop that came back to the same state need not go round for long to show that again.
    const wasEndless = last?.kind === 'loop' && (last.is === 'idle' || last.is === 'repeating');
    let at = this.runFor(wasEndless ? 1 : ROUNDS, activity, from, reply);
    let { need } = at;
    if (need.kind === 'loop') [at, need] = this.watch(thread, at, activity);
    const streak = (last?.kind === 'loop' && last.streak) || 0;
    const cycles = this.pace.cyclesBefore(thread, need, activity, streak);
    if (need.kind === 'loop' && need.is === 'busy' && activity.hasUsedData)
      need = { ...need, streak: Math.min(streak + activity.rounds, MANY_ROUNDS) };
    const { position, locals, sp } = at;
    thread.record.position = need.kind === 'return' ? position.invocation.outer : position;
    return cycles === 0 && need === at.need
      ? at
      : new Suspension(need, position, locals, sp, cycles);
  }

  /** Takes a loop round by round, to see whether it comes back to the same state. */
  private watch(thread: KernelThread, first: Suspension, total: Activity): [Suspension, Need] {
    const stackOf = ({ sp, position }: Suspension): Uint8Array =>
      this.space.bytes(sp, position.invocation.base - sp);
    const stack = stackOf(first);
    const seen = Object.assign(new Activity(), { reads: new Set<number>() });
    const withoutCounters = (bytes: Uint8Array): Uint8Array => {
      for (const [start, end] of seen.counted ?? [])
        if (start >= first.sp) bytes.fill(0, start - first.sp, end - first.sp);
      return bytes;
    };
    let [at, isMeantToEnd] = [first, true];
    while (at.need.kind === 'loop' && seen.rounds < WATCHED_ROUNDS && !seen.hasWritten) {
      at = this.runFor(1, seen, at, undefined);
      isMeantToEnd &&= at.position.point?.loop === 'ends';
      const isBack = at.need.kind === 'loop' && isSame(at.position.calls, first.position.calls);
      if (
        isBack &&
        !seen.hasWritten &&
        isSame(at.locals, first.locals) &&
        isSame(withoutCounters(stackOf(at)), withoutCounters(stack))
      )
        return [at, this.endlessLoop(thread, at, seen, isMeantToEnd)];
    }
    if (at.need.kind !== 'loop') total.rounds += seen.rounds;
    return [at, at.need];
  }

  private endlessLoop(
    thread: KernelThread,
    { position }: Suspension,
    seen: Activity,
    isMeantToEnd: boolean,
  ): Need {
    const { sharing } = this.calls.accesses;
    const doesNothing = !seen.hasUsedHardware && !seen.counted;
    if (doesNothing || (isMeantToEnd && seen.asked === undefined)) {
      // Another thread may yet write what it reads, so from now on that is a step, and the loop a poll.
      const isNew = [...seen.reads!].filter((key) => sharing.share(key)).length > 0;
      if (isNew || doesNothing) return { kind: 'loop', is: isNew ? 'polling' : 'idle' };
    }
    if (seen.asked !== undefined && (isMeantToEnd || seen.reads!.size === 0)) {
      const { site, path } = position;
      this.core.runtime.bus.report({
        kind: 'waits-for-stub',
        threads: [thread.id],
        objects: [],
        sites: site && [{ ...site, thread: thread.id, ...(path.length > 1 && { path }) }],
        message: `${thread.id} goes round and round on what ${seen.asked} gives, which is a stub and never changes. It keeps its core, and what would follow is not reached.`,
        cure: 'Give the stub a result or a choice in a board file, or leave the loop out with #ifndef PROCSYNC.',
      });
    }
    return { kind: 'loop', is: 'repeating' };
  }

  private runFor(
    rounds: number,
    activity: Activity,
    from: Entry | Suspension,
    reply: Reply,
  ): Suspension {
    void this.space.instance;
    this.machine.prepare(this.calls, activity, rounds);
    const at = this.machine.run(from, reply);
    this.stacks.noteUse(at);
    return at;
  }
}

function isSame(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
