import type { EffectOf } from '../../../machines/effects.js';
import { gateDualCoreMachine } from '../../../machines/ipc/gate-dual-core.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import type { Core } from '../../kernel/core.js';
import { keyOf } from '../../kernel/scheduler.js';
import { Actor } from '../../legacy/actor.js';
import type { Origin } from '../../legacy/entity.js';
import type { Thread } from '../../runtime/call.js';
import type { Accessor, Segment } from '../../runtime/shared-memory.js';
import { announceWait } from '../steps.js';

/** Over `enter` and `sync`. A stall is a try that found the other core in the way. */
export interface StallStats {
  /** Calls without a stall, and with at least one. */
  noStalls: number;
  stalls: number;
  totalStalls: number;
  /** The most in one call. */
  maxStall: number;
}

export interface GateDualCoreData extends StallStats {
  index: number;
  owner: string | null;
}

export interface Wiring {
  /** A word for each gate. */
  readonly gates: Segment;
  readonly index: number;
  readonly coreId: number;
  readonly initGates: boolean;
  readonly enableStats: boolean;
  /** The processors that use the array. */
  readonly cores: readonly Core[];
}

interface Visit {
  readonly thread: Thread;
  key: number;
  stalls: number;
}

type Machine = typeof gateDualCoreMachine;

/** Beside the two flags: start-up code has cleared the word. */
const IS_CLEARED = 1 << 16;

/** One core's side of a gate between the two Cortex-M3s of a Ducati. */
export class GateDualCoreActor extends Actor<Machine, GateDualCoreData, Visit> {
  stats: StallStats = { noStalls: 0, stalls: 0, totalStalls: 0, maxStall: 0 };
  declare readonly core: Core;
  private readonly word: number;
  private readonly ours: number;
  private readonly theirs: number;
  private owner: Thread | undefined = undefined;

  constructor(
    origin: Origin,
    private readonly wiring: Wiring,
    private readonly cover: () => void,
  ) {
    super('gateDualCore', origin, gateDualCoreMachine);
    this.word = 4 * wiring.index;
    this.ours = 1 << (8 * wiring.coreId);
    this.theirs = 1 << (8 * (1 - wiring.coreId));
  }

  override view(): GateDualCoreData {
    return { index: this.wiring.index, owner: this.owner?.id ?? null, ...this.stats };
  }

  /** Start-up code clears the word, whoever may be using it. */
  override powerOn(): void {
    const { bus, core } = this;
    const { gates, initGates } = this.wiring;
    if (!initGates) return;
    const startUp: Accessor = {
      access: (object, address, mode) =>
        bus.hears.access?.next({
          type: 'access',
          time: bus.now,
          thread: core.id,
          object,
          address,
          mode,
        }),
    };
    this.cover();
    gates.write(startUp, this.word, IS_CLEARED);
  }

  override clear(): void {
    super.clear();
    this.owner = undefined;
    this.stats = { noStalls: 0, stalls: 0, totalStalls: 0, maxStall: 0 };
  }

  tell(type: 'enter' | 'leave' | 'sync', thread: Thread, key: number = 0): void {
    this.fire({ type }, { thread, key, stalls: 0 });
  }

  delete(): void {
    this.fire({ type: 'delete' }, { thread: this.owner!, key: 0, stalls: 0 });
  }

  protected perform(effect: EffectOf<Machine>, visit: Visit): void {
    const { bus, word, ours, theirs, id: object } = this;
    const { gates } = this.wiring;
    const { thread } = visit;
    const { id, callSite: site } = thread ?? {};
    switch (effect) {
      case 'maskInterrupts':
        visit.key = keyOf(this.core, 'hwi');
        this.send(this.core.scheduler, { type: 'disable', lock: 'hwi' });
        return;
      case 'unmaskInterrupts':
        return this.send(this.core.scheduler, { type: 'restore', lock: 'hwi', key: visit.key });
      case 'raiseFlag': {
        const old = gates.setBits(thread, word, ours);
        if (!(old & IS_CLEARED)) this.reportUncleared(thread);
        return this.fire({ type: 'raised', isTheirsUp: (old & theirs) !== 0 }, visit);
      }
      case 'lowerFlag':
        return void gates.clearBits(thread, word, ours);
      case 'backOff':
      case 'clearBothFlags':
        return thread.onResume(() => {
          gates.clearBits(thread, word, effect === 'backOff' ? ours : ours | theirs);
          this.fire({ type: 'lowered' }, visit);
        });
      case 'retryWhenTheirsIsDown':
        this.spinWhile(thread, theirs, 'gate');
        return thread.onResume(() => this.fire({ type: 'enter' }, visit));
      case 'awaitOtherCore':
        this.spinWhile(thread, ours, 'sync');
        return thread.onResume(() =>
          this.fire({ type: 'looked', isOwnUp: (gates.read(thread, word) & ours) !== 0 }, visit),
        );
      case 'stall':
        return void visit.stalls++;
      case 'tally':
        return this.tally(visit.stalls);
      case 'own':
        this.owner = thread;
        thread.reply(visit.key);
        return bus.hears.acquire?.next({
          type: 'acquire',
          time: bus.now,
          object,
          thread: id,
          isGate: true,
          site,
        });
      case 'release':
        bus.hears.release?.next({ type: 'release', time: bus.now, object, thread: this.owner!.id });
        this.owner = undefined;
        return;
      case 'reportStranger':
        return bus.report({
          kind: 'gate-not-owned',
          threads: [id],
          objects: [object],
          message: `${id} left ${object} without having entered it.`,
          cure: 'Leave a gate once for each enter.',
        });
      case 'refuseWhileHeld':
        throw new MisuseError(UNCHECKED, `${object} is deleted while in use.`, 'Leave it first.');
      case 'A_nestedEnter':
        throw new MisuseError(
          effect,
          `${id} used ${object} while this core's flag was already up.`,
          'A GateDualCore does not nest. Leave it first, and keep one gate for sync alone.',
        );
    }
  }

  private spinWhile(thread: Thread, flag: number, need: 'gate' | 'sync'): void {
    const { gates, cores } = this.wiring;
    announceWait(thread, need, this.id, cores.find((core) => core !== this.core)?.id);
    thread.spinUntil(this.id, () => (gates.peek(this.word) & flag) === 0);
  }

  private tally(stalls: number): void {
    const { stats } = this;
    if (!this.wiring.enableStats) return;
    stats[stalls === 0 ? 'noStalls' : 'stalls']++;
    stats.totalStalls += stalls;
    stats.maxStall = Math.max(stats.maxStall, stalls);
  }

  private reportUncleared({ id }: Thread): void {
    this.bus.report({
      kind: 'gate-not-initialised',
      threads: [id],
      objects: [this.id],
      message: `${id} used ${this.id} before the gate array was cleared. It may spin on noise, or lose its flag when the other core boots.`,
      cure:
        this.core!.settings.boot === 'held'
          ? 'Release this core only once core 0 is up and has cleared the array.'
          : "Bring core 0 up first: declare core 1 with { boot: 'held' }, and release it from core 0.",
    });
  }
}
