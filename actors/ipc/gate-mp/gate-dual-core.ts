import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { gateDualCoreMachine } from '../../../machines/ipc/gate-dual-core.js';
import type { Core } from '../../kernel/core.js';
import { keyOf } from '../../kernel/scheduler.js';
import type { ThreadRef } from '../../runtime/call.js';
import { defineObject } from '../../runtime/definition.js';
import type { Ref, Self } from '../../runtime/ref.js';
import type { Accessor, Segment } from '../../runtime/shared-memory.js';
import { publishAcquire, publishRelease } from '../../runtime/waiter.js';
import { announceWait } from '../steps.js';
import { usersOf } from './gate-arrays.js';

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

/** Each event of a call carries how often that has stalled. */
type Try = { readonly type: 'enter' | 'sync' | 'looked' | 'lowered'; readonly stalls: number };
type Leave = { readonly type: 'leave'; readonly key: number };

interface GateDualCoreTypes {
  readonly settings: {
    readonly core: Core;
    /** A word for each gate. */
    readonly gates: Segment;
    readonly address: number;
    readonly index: number;
    /** This core's flag in the word, and the other's. */
    readonly ours: number;
    readonly theirs: number;
    readonly initGates: boolean;
    readonly enableStats: boolean;
  };
  readonly record: {
    owner: ThreadRef | undefined;
    /** Of the interrupt lock, while it is taken. */
    key: number;
    /** Of the call that last stalled. */
    stalls: number;
    readonly stats: StallStats;
  };
  readonly view: GateDualCoreData;
  readonly event:
    Try | Leave | { readonly type: 'lower'; readonly flags: number; readonly stalls: number };
}

export type GateDualCoreRef = Ref<GateDualCoreTypes>;
type Gate = Self<GateDualCoreTypes>;
type Raised = Try & { readonly isTheirsUp: boolean };

/** Beside the two flags: start-up code has cleared the word. */
const IS_CLEARED = 1 << 16;

/** One core's side of a gate between the two Cortex-M3s of a Ducati. */
export const gateDualCore = /* @__PURE__ */ defineObject<
  GateDualCoreTypes,
  typeof gateDualCoreMachine
>({
  kind: 'gateDualCore',
  machine: gateDualCoreMachine,
  initial: () => ({
    owner: undefined,
    key: 0,
    stalls: 0,
    stats: { noStalls: 0, stalls: 0, totalStalls: 0, maxStall: 0 },
  }),
  view: ({ settings: { index }, record }) => ({
    index,
    owner: record.owner?.id ?? null,
    ...record.stats,
  }),
  isSpinOver: ({ settings: { gates, index } }, flag: number) =>
    (gates.peek(4 * index) & flag) === 0,

  facts: {
    raised: (_, { isTheirsUp }: Raised) => ({ isTheirsUp }),
    looked: ({ settings: { gates, index, ours } }, _, thread: ThreadRef) => ({
      isOwnUp: (gates.read(thread, 4 * index) & ours) !== 0,
    }),
  },

  effects: {
    maskInterrupts(self) {
      const { core } = self.settings;
      self.record.key = keyOf(core, 'hwi');
      self.send(core.scheduler, { type: 'disable', lock: 'hwi' });
    },
    unmaskInterrupts(self, { key = self.record.key }: Partial<Leave> & { type: string }) {
      self.send(self.settings.core.scheduler, { type: 'restore', lock: 'hwi', key });
    },
    raiseFlag(self, { stalls }: Try, thread: ThreadRef) {
      const { gates, index, ours, theirs } = self.settings;
      const old = gates.setBits(thread, 4 * index, ours);
      if (!(old & IS_CLEARED)) reportUncleared(self, thread);
      self.raise({ type: 'raised', isTheirsUp: (old & theirs) !== 0, stalls }, thread);
    },
    lowerFlag({ settings: { gates, index, ours } }, _: unknown, thread: ThreadRef) {
      gates.clearBits(thread, 4 * index, ours);
    },
    stall: ({ record }, { stalls }: Try) => void (record.stalls = stalls + 1),
    backOff(self, _: unknown, thread: ThreadRef) {
      const event = { type: 'lower', flags: self.settings.ours, stalls: self.record.stalls };
      self.send(thread, { type: 'continue', event });
    },
    clearBothFlags(self, { stalls }: Try, thread: ThreadRef) {
      const flags = self.settings.ours | self.settings.theirs;
      self.send(thread, { type: 'continue', event: { type: 'lower', flags, stalls } });
    },
    retryWhenTheirsIsDown(self, { stalls }: Try, thread: ThreadRef) {
      spinWhile(self, thread, self.settings.theirs, { type: 'enter', stalls });
    },
    awaitOtherCore(self, _: unknown, thread: ThreadRef) {
      spinWhile(self, thread, self.settings.ours, { type: 'looked', stalls: self.record.stalls });
    },
    tally({ settings, record: { stats } }, { stalls }: Try) {
      if (!settings.enableStats) return;
      stats[stalls === 0 ? 'noStalls' : 'stalls']++;
      stats.totalStalls += stalls;
      stats.maxStall = Math.max(stats.maxStall, stalls);
    },
    own(self, _: unknown, caller: ThreadRef) {
      self.record.owner = caller;
      self.send(caller, { type: 'reply', value: self.record.key });
      publishAcquire(self, caller, true);
    },
    release(self) {
      publishRelease(self, self.record.owner);
      self.record.owner = undefined;
    },
    reportStranger({ bus, id }, _: unknown, thread: ThreadRef) {
      bus.report({
        kind: 'gate-not-owned',
        threads: [thread.id],
        objects: [id],
        message: `${thread.id} left ${id} without having entered it.`,
        cure: 'Leave a gate once for each enter.',
      });
    },
    refuseWhileHeld({ id }) {
      throw new MisuseError(UNCHECKED, `${id} is deleted while in use.`, 'Leave it first.');
    },
    A_nestedEnter({ id }, _: unknown, thread: ThreadRef) {
      throw new MisuseError(
        'A_nestedEnter',
        `${thread.id} used ${id} while this core's flag was already up.`,
        'A GateDualCore does not nest. Leave it first, and keep one gate for sync alone.',
      );
    },
  },

  on: {
    lower(self, { flags, stalls }, thread: ThreadRef) {
      self.settings.gates.clearBits(thread, 4 * self.settings.index, flags);
      self.raise({ type: 'lowered', stalls }, thread);
    },
    // Start-up code clears the word, whoever may be using it.
    powerOn({ bus, settings: { core, gates, index, initGates } }) {
      if (!initGates) return;
      const access: Accessor['access'] = (object, address, mode) =>
        bus.publish({ type: 'access', time: bus.now, thread: core.id, object, address, mode });
      core.runtime.platform.memory.cover();
      gates.write({ access }, 4 * index, IS_CLEARED);
    },
  },
});

function spinWhile(self: Gate, thread: ThreadRef, flag: number, next: Try): void {
  const { core, address } = self.settings;
  const other = usersOf(core, address).find((id) => id !== core.id);
  announceWait(thread, next.type === 'enter' ? 'gate' : 'sync', self.id, other);
  self.send(thread, { type: 'spin', until: flag });
  self.send(thread, { type: 'continue', event: next });
}

function reportUncleared({ bus, id, settings }: Gate, thread: ThreadRef): void {
  bus.report({
    kind: 'gate-not-initialised',
    threads: [thread.id],
    objects: [id],
    message: `${thread.id} used ${id} before the gate array was cleared. It may spin on noise, or lose its flag when the other core boots.`,
    cure:
      settings.core.settings.boot === 'held'
        ? 'Release this core only once core 0 is up and has cleared the array.'
        : "Bring core 0 up first: declare core 1 with { boot: 'held' }, and release it from core 0.",
  });
}
