import type { IpcWait } from '../../streams/ipc/events.js';
import { AbandonedError } from '../../actors/ipc/gate-mp/abandoned.js';
import type { Core, KernelThread } from '../../actors/kernel/core.js';
import { LiveDriver, type Peers } from '../live/driver.js';
import type { Doorbells } from './doorbells.js';
import { answerForDead } from './recovery.js';
import type { WorkerMemory } from './worker-memory.js';

/** For how many milliseconds it may stay awake for an answer, which spares both sides a wake-up. */
const LINGER = 0.2;
/** That is halved each time that no answer comes, as on a busy machine, and tried afresh this often. */
const MISSES_PER_TRIAL = 64;
/** These waits end by themselves when the other side dies: see `answerForDead`. */
const ANSWERED: readonly IpcWait[] = ['slot', 'reply'];

/** The other processors, as one of them meets them: they ring it, release it, and die. */
export class WorkerPeers implements Peers {
  private readonly doorbells: Doorbells;
  private readonly self: number;
  private readonly others: readonly Core[];
  private readonly held: Set<Core>;
  private readonly dead = new Set<Core>();
  private readonly spinners = new Map<string, KernelThread>();
  private misses = 0;
  private isWaiting = false;

  constructor(
    readonly core: Core,
    private readonly memory: WorkerMemory,
    /** Every processor waits for another. */
    private readonly onAllSpent: () => void,
  ) {
    const { runtime } = core;
    const { bus } = runtime;
    this.doorbells = memory.doorbells;
    this.self = core.index;
    this.others = runtime.cores.filter((other) => other !== core);
    this.held = new Set(this.others.filter(({ settings }) => settings.boot === 'held'));
    bus.on('spin', ({ thread }) => this.spinners.set(thread, core.running!));
    bus.on('spinEnd', ({ thread }) => this.spinners.delete(thread));
    bus.on('ipcWait', ({ thread, need, object, remote }) => {
      if (this.dead.size === 0 || ANSWERED.includes(need)) return;
      const dead = [...this.dead].find(({ id }) => id === remote);
      if (dead) throw AbandonedError.atRendezvous(thread, object, dead.id);
    });
  }

  private get driver(): LiveDriver {
    return LiveDriver.of(this.core.runtime)!;
  }

  collect(): void {
    const { doorbells, self } = this;
    if (this.held.size > 0) this.passOnReleases();
    if (!doorbells.isRung(self)) return;
    const callers: number[] = [];
    doorbells.answer(self, (from) => callers.push(from));
    this.driver.inject(() => this.receive(callers));
  }

  linger(isSpent: boolean): boolean {
    const { core, doorbells, self } = this;
    if (this.isAnsweredSoon()) return true;
    // A write may have come just before it asked to hear of them, so a spin gets one more look.
    if (core.running?.record.spin && doorbells.watch(self)) {
      core.runtime.changes++;
      return true;
    }
    if (!doorbells.prepareToSleep(self, isSpent)) return true;
    if (isSpent && doorbells.isEveryoneSpent()) this.onAllSpent();
    if (!this.isWaiting) void this.wait();
    return false;
  }

  afterStep(): void {
    this.memory.endStep();
  }

  /** Ends the wait for a ring, which would otherwise keep the run from being collected. */
  close(): void {
    this.doorbells.wake(this.self);
  }

  private isAnsweredSoon(): boolean {
    const { core, doorbells, self } = this;
    for (const end = performance.now() + LINGER / 2 ** this.misses; performance.now() < end;) {
      if (!doorbells.isRung(self) && !core.canStep) continue;
      // An answer that came while this thread was off the CPU is no credit to staying awake.
      if (performance.now() < end) this.misses = 0;
      return true;
    }
    this.misses = (this.misses + 1) % MISSES_PER_TRIAL;
    return false;
  }

  private async wait(): Promise<void> {
    this.isWaiting = true;
    await this.doorbells.nextRing(this.self);
    this.isWaiting = false;
    this.driver.wake();
  }

  private receive(callers: readonly number[]): void {
    const { core, doorbells } = this;
    if (core.settings.boot === 'held' && doorbells.isReleased(this.self))
      core.runtime.send(core.power, { type: 'release' });
    for (const other of this.others) {
      if (doorbells.isDead(other.index) && !this.dead.has(other)) this.noteDeath(other);
    }
    for (const from of callers) this.interrupt(from);
  }

  private interrupt(from: number): void {
    if (this.doorbells.isDead(from)) answerForDead(this.memory.arena, this.self, from);
    if (this.core.isOn) this.memory.onRing?.(from);
  }

  private noteDeath(other: Core): void {
    const { runtime } = this.core;
    const { bus } = runtime;
    this.dead.add(other);
    // What it sent before it died is delivered, even if it did not live to ring.
    this.interrupt(other.index);
    // Each spinner tries again, and so learns whether it was waiting for the dead.
    for (const thread of this.spinners.values()) runtime.send(thread, { type: 'lookAgain' });
    bus.publish({ type: 'halt', time: bus.now, processor: other.id, reason: 'crash' });
  }

  /** `release` acts on this thread's copy of the other processor. */
  private passOnReleases(): void {
    for (const other of this.held) {
      if (!other.power.record.isBootDue) continue;
      this.held.delete(other);
      this.doorbells.release(other.index);
    }
  }
}
