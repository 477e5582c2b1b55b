import { coreOf } from '../../kernel/core.js';
import type { EffectOf } from '../../../machines/effects.js';
import { gateMPMachine, type GateMPEvent, type RemoteProtect } from '../../../machines/ipc/gate-mp.js';
import { signalsOf } from '../../../machines/signals.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { libraryGate } from '../../gates/declare.js';
import type { GateRef } from '../../gates/entries.js';
import { step, type Call } from '../../runtime/call.js';
import type { ObjectOptions } from '../../runtime/options.js';
import type { Thread } from '../../runtime/call.js';
import { AbandonedError } from './abandoned.js';
import { GATE, LOCAL_PROTECTS, lockWordOf, REMOTE_PROTECTS } from './layout.js';
import type { LocalProtect, Protection } from './layout.js';
import type { Node } from '../node.js';
import type { Place } from '../memory/placement.js';
import { SharedActor, STAMP_WORD } from '../memory/shared-object.js';
import type { Segment } from '../../runtime/shared-memory.js';
import { announceWait } from '../steps.js';

export interface GateMPData extends Protection {
  /** The thread of this processor that is inside. */
  owner: string | null;
  /** How many entries on this processor are not yet left. */
  depth: number;
  opens: number;
}

/** One enter or leave. `then` goes on with a call of the library's that is now inside. */
interface Visit {
  readonly thread: Thread;
  readonly key: number;
  readonly then: ((key: number) => void) | undefined;
  readonly job: ((thread: Thread) => unknown) | undefined;
}

type Machine = typeof gateMPMachine;

const LOCAL_GATES = {
  INTERRUPT: 'gateAll',
  TASKLET: 'gateSwi',
  THREAD: 'gateMutexPri',
  PROCESS: 'gateMutexPri',
} as const;

const signal = /* @__PURE__ */ signalsOf<GateMPEvent>();
const PASS = /* @__PURE__ */ signal('pass', 'gotLock');
const ENTER = /* @__PURE__ */ signal('enter');
const TRIED = /* @__PURE__ */ signal('tried', 'gotLock');
const LEAVE = /* @__PURE__ */ signal('leave', 'isOutermost');

/** A local lock, and a lock between processors. */
export class GateMPActor extends SharedActor<Machine, GateMPData, Visit> implements Protection {
  readonly localProtect: LocalProtect;
  readonly remoteProtect: RemoteProtect;
  readonly lock: number;
  readonly stamp: number;
  private readonly locks: Segment;
  private readonly lockWord: number;
  /** For Peterson's algorithm: 0 on the creator, and 1 on the opener. */
  private readonly side: number;
  private readonly inside: Thread[] = [];
  private abandonedBy = -1;
  private localGate: GateRef | undefined = undefined;

  /** The step must be covered. */
  constructor(node: Node, thread: Thread, place: Place, label: string, options?: ObjectOptions) {
    const kinds = place.region.memory.read(thread, place.offset + GATE.PROTECTION);
    const remoteProtect = REMOTE_PROTECTS[kinds >> 8] ?? 'SYSTEM';
    const origin = node.originOf('GateMP', label, options);
    super('gateMP', node, origin, place, gateMPMachine, { remoteProtect });
    this.localProtect = LOCAL_PROTECTS[kinds & 0xff] ?? 'TASKLET';
    this.remoteProtect = remoteProtect;
    this.lock = this.read(thread, GATE.LOCK);
    this.stamp = this.read(thread, STAMP_WORD);
    this.side = this.read(thread, GATE.CREATOR) === node.self + 1 ? 0 : 1;
    this.locks = node.memory.locks;
    this.lockWord = lockWordOf(this);
  }

  get mayBlock(): boolean {
    return this.localProtect === 'THREAD' || this.localProtect === 'PROCESS';
  }

  protected get directory(): Map<number, unknown> {
    return this.node.gates;
  }

  /** A processor has one local lock of each kind, which all of its gates share. */
  private get local(): GateRef | undefined {
    if (this.localGate || this.localProtect === 'NONE') return this.localGate;
    const kind = LOCAL_GATES[this.localProtect];
    return (this.localGate = libraryGate(this.node.core, kind, `GateMP.${kind}`));
  }

  override view(): GateMPData {
    const { localProtect, remoteProtect, lock, inside, opens } = this;
    const owner = inside[0]?.id ?? null;
    return { localProtect, remoteProtect, lock, owner, depth: inside.length, opens };
  }

  /** Replies with the key, once the thread is inside. */
  enter(thread: Thread, then?: (key: number) => void): void {
    const claim = (key: unknown): void => {
      thread.impact = 'neutral';
      this.sendSignal(ENTER(), { thread, key: key as number, then, job: undefined });
    };
    if (!this.local) return claim(0);
    thread.send(this.local, { type: 'enter' });
    thread.onResume(claim);
  }

  leave(thread: Thread, key: number): void {
    const isEntered = this.inside.length > 0;
    const visit = { thread, key, then: undefined, job: undefined };
    this.sendSignal(LEAVE(this.inside.length === 1), visit);
    if (isEntered && this.local) thread.send(this.local, { type: 'leave', key });
  }

  /** Runs `job` inside the gate, in the present step if it can, and replies with what that gives. */
  section(thread: Thread, job: (thread: Thread) => unknown): void {
    const { node, lockWord } = this;
    const gotLock =
      this.isIndivisibleFor(thread) &&
      (lockWord < 0 || this.locks.compareExchange(thread, lockWord, 0, node.self + 1) === 0);
    this.sendSignal(PASS(gotLock), { thread, key: 0, then: undefined, job });
  }

  /** `section`, as a step of a longer call. */
  locked<Result>(job: (thread: Thread) => Result): Call<Result> {
    return step('changes', (thread) => this.section(thread, job));
  }

  closeOrDelete(type: 'close' | 'delete', thread: Thread): void {
    this.fire(
      { type, isOpen: this.opens > 0 },
      { thread, key: 0, then: undefined, job: undefined },
    );
  }

  /** The id of the processor that has the lock between processors, or -1. */
  holder(thread: Thread): number {
    if (this.lockWord >= 0) return this.locks.read(thread, this.lockWord) - 1;
    if (this.remoteProtect === 'NONE') return this.inside.length > 0 ? this.node.self : -1;
    this.node.memory.cover();
    const [first, second] = [0, 1].map((side) => this.read(thread, GATE.FLAGS + 4 * side) !== 0);
    if (!first && !second) return -1;
    const side = first && second ? this.read(thread, GATE.TURN) : Number(second);
    return this.read(thread, side === 0 ? GATE.CREATOR : GATE.OPENER) - 1;
  }

  /** Takes the lock from a processor that is down. False if that one does not have it. */
  recover(thread: Thread, dead: number): boolean {
    const { bus, lockWord } = this;
    let wasHeld = false;
    if (lockWord >= 0)
      wasHeld = this.locks.compareExchange(thread, lockWord, dead + 1, 0) === dead + 1;
    else if (this.remoteProtect === 'CUSTOM1') {
      const side = [GATE.CREATOR, GATE.OPENER].findIndex((word) => this.peek(word) === dead + 1);
      const flag = this.offset + GATE.FLAGS + 4 * side;
      wasHeld = side >= 0 && this.region.memory.write(thread, flag, 0) !== 0;
    }
    const from = this.node.nameOf(dead);
    if (wasHeld)
      bus.hears.gateRecover?.next({ type: 'gateRecover', time: bus.now, object: this.id, from });
    return wasHeld;
  }

  /**
   * Nothing on this processor can come between the parts of one step, so a local lock that would
   * not block need not be taken. Where a fault may strike at any step, it must be able to do so inside.
   */
  private isIndivisibleFor(thread: Thread): boolean {
    if (this.mayBlock || this.remoteProtect === 'CUSTOM1' || this.inside.length > 0) return false;
    const isBarred = thread.context === 'hwi' && this.localProtect === 'TASKLET';
    return !isBarred && coreOf(thread).power.record.armedFaults.length === 0;
  }

  protected perform(effect: EffectOf<Machine>, visit: Visit): void {
    const { thread } = visit;
    switch (effect) {
      case 'runSectionAndUnlock':
        try {
          return this.runSection(thread, visit.job!);
        } finally {
          this.unlock(thread);
        }
      case 'enterStepByStep':
        return this.enterStepByStep(thread, visit.job!);
      case 'tryLock': {
        const old = this.locks.compareExchange(thread, this.lockWord, 0, this.node.self + 1);
        if (this.noticeDeath(old - 1, visit)) return;
        return this.sendSignal(TRIED(old === 0), visit);
      }
      case 'recoverLock':
        return void this.recover(thread, this.abandonedBy);
      case 'E_abandoned':
        throw AbandonedError.atGate(this.id, this.node.nameOf(this.abandonedBy));
      case 'dropLocalLock':
        return this.local && thread.send(this.local, { type: 'leave', key: visit.key });
      case 'spinOnLock':
        this.spin(thread, () => this.locks.peek(this.lockWord) === 0 || this.inside.length > 0);
        return thread.onResume(() => this.enter(thread, visit.then));
      case 'own':
      case 'nest':
        return this.admit(visit, effect === 'own');
      case 'unnest':
        return this.dismiss(thread);
      case 'unlock':
        return this.unlock(thread);
      case 'countClose':
        this.opens--;
        return;
      case 'retire':
        return this.unshare(thread, true);
      case 'reportStranger':
        return this.reportStranger(thread);
      case 'refuseWhileHeld':
        throw new MisuseError(UNCHECKED, `${this.id} is deleted while in use.`, 'Leave it first.');
      case 'A_invalidClose':
        throw new MisuseError(
          effect,
          `${this.id} is closed more often than it was opened.`,
          'Close a gate once for each open. Its creator deletes it.',
        );
      case 'A_invalidDelete':
        throw new MisuseError(
          effect,
          `${this.id} is deleted while it is still open on ${this.node.core.id}.`,
          'Close each open first, and delete it on the processor that created it.',
        );
      default:
        return this.performPeterson(effect, visit);
    }
  }

  /** Each access is a step of its own. */
  private performPeterson(effect: EffectOf<Machine>, visit: Visit): void {
    const { thread } = visit;
    const [ours, other] = [this.side, 1 - this.side];
    const theirFlag = GATE.FLAGS + 4 * other;
    if (effect === 'spinOnFlagAndTurn') {
      return this.spin(thread, () => this.peek(theirFlag) === 0 || this.peek(GATE.TURN) !== other);
    }
    thread.onResume(() => {
      let mustWait = false;
      if (effect === 'raiseFlag') this.write(thread, GATE.FLAGS + 4 * ours, 1);
      else if (effect === 'giveTurn') this.write(thread, GATE.TURN, other);
      else if (effect === 'readTheirFlag') mustWait = this.read(thread, theirFlag) !== 0;
      else mustWait = this.read(thread, GATE.TURN) === other;
      const rival = mustWait ? this.peek(other === 0 ? GATE.CREATOR : GATE.OPENER) - 1 : -1;
      if (this.noticeDeath(rival, visit)) return;
      this.fire({ type: 'stepped', mustWait }, visit);
    });
  }

  private noticeDeath(holder: number, visit: Visit): boolean {
    if (holder < 0 || !this.node.memory.liveness?.isDead(holder)) return false;
    this.abandonedBy = holder;
    this.fire({ type: 'abandoned', isLibrary: visit.then !== undefined }, visit);
    return true;
  }

  private runSection(thread: Thread, job: (thread: Thread) => unknown): void {
    const { memory } = this.node;
    memory.cover();
    thread.reply(memory.liveness ? memory.liveness.undoably(job, thread) : job(thread));
  }

  private enterStepByStep(thread: Thread, job: (thread: Thread) => unknown): void {
    const { impact } = thread;
    const runInside = (key: number): void => {
      thread.impact = impact;
      try {
        this.runSection(thread, job);
      } finally {
        this.leave(thread, key);
      }
    };
    thread.impact = 'neutral';
    thread.onResume(() => this.enter(thread, (key) => thread.onResume(() => runInside(key))));
  }

  private spin(thread: Thread, isOver: () => boolean): void {
    announceWait(thread, 'gate', this.id, undefined);
    thread.spinUntil(this.id, isOver);
  }

  private admit({ thread, key, then }: Visit, isOwner: boolean): void {
    const { bus } = this;
    const { id, callSite: site } = thread;
    if (isOwner) this.inside.unshift(thread);
    else this.inside.push(thread);
    bus.hears.acquire?.next({
      type: 'acquire',
      time: bus.now,
      object: this.id,
      thread: id,
      isGate: true,
      site,
    });
    thread.reply(key);
    then?.(key);
  }

  private dismiss(thread: Thread): void {
    const { bus, inside } = this;
    const index = inside.lastIndexOf(thread);
    // Where there is a local lock, that one reports a stranger.
    if (index < 0 && (!this.local || inside.length === 0)) this.reportStranger(thread);
    const [holder] = inside.splice(index, 1);
    if (holder)
      bus.hears.release?.next({
        type: 'release',
        time: bus.now,
        object: this.id,
        thread: holder.id,
      });
  }

  private unlock(thread: Thread): void {
    if (this.lockWord >= 0) this.locks.write(thread, this.lockWord, 0);
    else if (this.remoteProtect === 'CUSTOM1') this.write(thread, GATE.FLAGS + 4 * this.side, 0);
  }

  private reportStranger({ id }: Thread): void {
    this.bus.report({
      kind: 'gate-not-owned',
      threads: [id],
      objects: [this.id],
      message: `${id} left ${this.id} without having entered it. TI does not check, and would release the lock under its holder.`,
      cure: 'Leave a gate in the thread that entered it, once for each enter.',
    });
  }
}
