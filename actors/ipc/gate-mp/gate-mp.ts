import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { gateMPMachine } from '../../../machines/ipc/gate-mp.js';
import { coreOf } from '../../kernel/core.js';
import type { ThreadRef } from '../../runtime/call.js';
import { defineObject } from '../../runtime/definition.js';
import type { Ref, Self } from '../../runtime/ref.js';
import { publishAcquire, publishRelease } from '../../runtime/waiter.js';
import { Listing } from '../directory.js';
import {
  peekAt,
  readAt,
  STAMP_WORD,
  unshare,
  writeAt,
  type SharedSettings,
} from '../memory/shared-object.js';
import { announceWait } from '../steps.js';
import { AbandonedError } from './abandoned.js';
import {
  localLockOf,
  newCall,
  runSection,
  type Claim,
  type RemoteLockTypes,
  type Section,
} from './call.js';
import { flagOf, GATE, mayBlock, processorAt, type GateWords, type Protection } from './layout.js';
import {
  holderOf,
  recoverLock,
  returnToPool,
  takeFromPool,
  unlock,
  type PoolEvent,
} from './locks.js';

export interface GateMPData extends Protection {
  /** The thread of this processor that is inside. */
  owner: string | null;
  /** How many entries on this processor are not yet left. */
  depth: number;
  opens: number;
}

export type Pass = Section & { readonly type: 'pass' };
/** One of Peterson's accesses, each of which is a step of its own. */
type Access = Claim & { readonly type: 'access'; readonly action: keyof typeof PETERSON };
type Claiming = Claim & { readonly type: string };
type Abandoned = Claim & { readonly type: 'abandoned'; readonly holder: number };

interface GateMPTypes {
  readonly settings: SharedSettings & GateWords;
  readonly record: {
    /** The thread that took the lock between processors is first. */
    readonly inside: ThreadRef[];
    /** How many opens on this processor are not yet closed. */
    opens: number;
  };
  readonly view: GateMPData;
  readonly event:
    | RemoteLockTypes['event']
    | Pass
    | Access
    | PoolEvent
    | { readonly type: 'open' | 'close' | 'delete' | 'getHolder' }
    | { readonly type: 'recover'; readonly dead: number };
}

export type GateMPRef = Ref<GateMPTypes>;
type Gate = Self<GateMPTypes>;

export const gates = /* @__PURE__ */ new Listing<GateMPRef>('gates');

/** Each tells whether what it read favours the other side. */
const PETERSON = {
  raiseFlag: (gate, by) => void writeAt(gate, by, flagOf(gate.side), 1),
  giveTurn: (gate, by) => void writeAt(gate, by, GATE.TURN, 1 - gate.side),
  readTheirFlag: (gate, by) => readAt(gate, by, flagOf(1 - gate.side)) !== 0,
  readTurn: (gate, by) => readAt(gate, by, GATE.TURN) === 1 - gate.side,
} satisfies Record<string, (gate: GateMPTypes['settings'], by: ThreadRef) => boolean | undefined>;

const atNextStep = (action: Access['action']) => {
  return (self: Gate, { call, key }: Claiming, thread: ThreadRef): void =>
    self.send(thread, { type: 'continue', event: { type: 'access', action, call, key } });
};

/** One processor's side of the lock between processors. */
export const gateMP = /* @__PURE__ */ defineObject<GateMPTypes, typeof gateMPMachine>({
  kind: 'gateMP',
  machine: gateMPMachine,
  input: ({ remoteProtect }) => ({ remoteProtect }),
  initial: () => ({ inside: [], opens: 0 }),
  view: ({ settings: { localProtect, remoteProtect, lock }, record: { inside, opens } }) => {
    const owner = inside[0]?.id ?? null;
    return { localProtect, remoteProtect, lock, owner, depth: inside.length, opens };
  },
  isSpinOver({ settings, record }) {
    const { node, lockWord, side } = settings;
    if (lockWord >= 0) return node.memory.locks.peek(lockWord) === 0 || record.inside.length > 0;
    return peekAt(settings, flagOf(1 - side)) === 0 || peekAt(settings, GATE.TURN) !== 1 - side;
  },

  facts: {
    pass: (self, _, thread: ThreadRef) => ({
      gotLock:
        isIndivisible(self, thread) && (self.settings.lockWord < 0 || tryLock(self, thread) < 0),
    }),
    tried: (_, { holder }: Claim & { type: 'tried'; holder: number }) => ({ gotLock: holder < 0 }),
    stepped: (_, { mustWait }: { type: 'stepped'; mustWait: boolean }) => ({ mustWait }),
    abandoned: (_, { call }: Abandoned) => ({ isLibrary: call.settings.section !== undefined }),
    leave: ({ record }) => ({ isOutermost: record.inside.length === 1 }),
    close: ({ record }) => ({ isOpen: record.opens > 0 }),
    delete: ({ record }) => ({ isOpen: record.opens > 0 }),
  },

  effects: {
    runSectionAndUnlock({ settings }, section: Pass, thread: ThreadRef) {
      try {
        runSection(settings.node, section, thread);
      } finally {
        unlock(settings, thread);
      }
    },
    enterStepByStep(self, section: Pass, thread: ThreadRef) {
      self.forward(newCall(self, thread, section), { type: 'section' }, thread);
    },
    tryLock(self, { call, key }: Claiming, thread: ThreadRef) {
      const holder = tryLock(self, thread);
      self.raise({ type: isDead(self, holder) ? 'abandoned' : 'tried', call, key, holder }, thread);
    },
    dropLocalLock(self, { key }: Claiming, thread: ThreadRef) {
      const local = localLockOf(self, thread);
      if (local) self.forward(local, { type: 'leave', key }, thread);
    },
    spinOnLock(self, { call }: Claiming, thread: ThreadRef) {
      spin(self, thread);
      self.forward(call, { type: 'refused' }, thread);
    },
    raiseFlag: atNextStep('raiseFlag'),
    giveTurn: atNextStep('giveTurn'),
    readTheirFlag: atNextStep('readTheirFlag'),
    readTurn: atNextStep('readTurn'),
    spinOnFlagAndTurn: (self, _: unknown, thread: ThreadRef) => spin(self, thread),
    recoverLock: (self, { holder }: Abandoned, by: ThreadRef) => void recoverLock(self, by, holder),
    own(self, claim: Claiming, thread: ThreadRef) {
      self.record.inside.unshift(thread);
      admit(self, claim, thread);
    },
    nest(self, claim: Claiming, thread: ThreadRef) {
      self.record.inside.push(thread);
      admit(self, claim, thread);
    },
    unnest(self, event, thread: ThreadRef) {
      const { record, settings } = self;
      const index = record.inside.lastIndexOf(thread);
      // Where there is a local lock, that one reports a stranger.
      if (index < 0 && (settings.localProtect === 'NONE' || record.inside.length === 0))
        reportStranger(self, event, thread);
      const [holder] = record.inside.splice(index, 1);
      if (holder) publishRelease(self, holder);
    },
    unlock: ({ settings }, _: unknown, thread: ThreadRef) => unlock(settings, thread),
    countClose(self, _: unknown, thread: ThreadRef) {
      const { record, settings } = self;
      if (--record.opens > 0 || settings.side === 0) return;
      // Peterson's algorithm has room for one opener, whose place is free again.
      if (settings.remoteProtect === 'CUSTOM1' && peekAt(settings, STAMP_WORD) === settings.stamp)
        writeAt(settings, thread, GATE.OPENER, 0);
      unshare(self, gates, self, thread, false);
    },
    retire: (self, _: unknown, thread: ThreadRef) => unshare(self, gates, self, thread, true),
    reportStranger,
    E_abandoned(self, { call, holder }: Abandoned, thread) {
      self.forward(call, { type: 'abandoned' }, thread);
      throw AbandonedError.atGate(self.id, self.settings.node.nameOf(holder));
    },
    refuseWhileHeld({ id }) {
      throw new MisuseError(UNCHECKED, `${id} is deleted while in use.`, 'Leave it first.');
    },
    A_invalidClose({ id }) {
      throw new MisuseError(
        'A_invalidClose',
        `${id} is closed more often than it was opened.`,
        'Close a gate once for each open. Its creator deletes it.',
      );
    },
    A_invalidDelete({ id, processor }) {
      throw new MisuseError(
        'A_invalidDelete',
        `${id} is deleted while it is still open on ${processor}.`,
        'Close each open first, those of the heaps and lists that it guards too, and delete it on the processor that created it.',
      );
    },
  },

  on: {
    access(self, { action, call, key }, thread: ThreadRef) {
      const { settings } = self;
      const mustWait = PETERSON[action](settings, thread) === true;
      const holder = mustWait ? peekAt(settings, processorAt(1 - settings.side)) - 1 : -1;
      const type = isDead(self, holder) ? 'abandoned' : 'stepped';
      self.raise({ type, mustWait, call, key, holder }, thread);
    },
    open(self) {
      self.record.opens++;
      self.changed();
    },
    getHolder(self, _, thread: ThreadRef) {
      const holder = holderOf(self.settings, thread, self.record.inside.length > 0);
      const value = holder < 0 ? undefined : self.settings.node.nameOf(holder);
      self.send(thread, { type: 'reply', value });
    },
    recover(self, { dead }, thread: ThreadRef) {
      const value = recoverLock(self, thread, dead);
      self.send(thread, { type: 'reply', value, impact: value ? 'changes' : 'reads' });
    },
    takeLock(self, { kind }, thread: ThreadRef) {
      self.send(thread, { type: 'reply', value: takeFromPool(self.settings.node, thread, kind) });
    },
    returnLock: ({ settings }, event, thread: ThreadRef) =>
      returnToPool(settings.node, thread, event),
  },
});

/**
 * Nothing on this processor can come between the parts of one step, so a local lock that would
 * not block need not be taken. Where a fault may strike at any step, it must be able to do so inside.
 */
function isIndivisible({ settings, record }: Gate, thread: ThreadRef): boolean {
  const { localProtect, remoteProtect } = settings;
  if (mayBlock(localProtect) || remoteProtect === 'CUSTOM1' || record.inside.length > 0)
    return false;
  const isBarred = thread.context === 'hwi' && localProtect === 'TASKLET';
  return !isBarred && coreOf(thread).power.record.armedFaults.length === 0;
}

/** Gives the processor that had the hardware lock, or -1 if none did and this one has it now. */
function tryLock({ settings: { node, lockWord } }: Gate, thread: ThreadRef): number {
  return node.memory.locks.compareExchange(thread, lockWord, 0, node.self + 1) - 1;
}

function isDead({ settings }: Gate, processor: number): boolean {
  return processor >= 0 && settings.node.memory.liveness?.isDead(processor) === true;
}

function spin(self: Gate, thread: ThreadRef): void {
  announceWait(thread, 'gate', self.id, undefined);
  self.send(thread, { type: 'spin', until: undefined });
}

function admit(self: Gate, { call }: Claim, caller: ThreadRef): void {
  publishAcquire(self, caller, true);
  self.forward(call, { type: 'admitted' }, caller);
}

function reportStranger({ bus, id }: Gate, _: unknown, thread: ThreadRef): void {
  bus.report({
    kind: 'gate-not-owned',
    threads: [thread.id],
    objects: [id],
    message: `${thread.id} left ${id} without having entered it. TI does not check, and would release the lock under its holder.`,
    cure: 'Leave a gate in the thread that entered it, once for each enter.',
  });
}
