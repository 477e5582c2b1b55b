import { MisuseError, UNCHECKED } from '../../base/errors.js';
import { sharedGateMachine } from '../../machines/live/shared-gate.js';
import type { GateData } from '../gates/entries.js';
import { defineObject } from '../runtime/definition.js';
import type { Ref, Self } from '../runtime/ref.js';
import { publishAcquire, publishRelease, type Reply } from '../runtime/waiter.js';
import { raiseAndServe, Requests, type Requester } from './requests.js';

export interface LiveGateData extends GateData {
  /** How many share it. It is there only while some do, and `owner` is then `null`. */
  readers?: number;
}

/** It is answered with `true`, or with `undefined` on a timeout. */
export type Enter = {
  readonly type: 'enter';
  readonly timeout: number;
  readonly isShared: boolean;
  readonly isNested: boolean;
};

/** `isNested`: the sender has another entry open. */
export type Leave = { readonly type: 'leave'; readonly isNested: boolean };

type Caller = Requester<Enter>;

export interface SharedGateTypes {
  readonly settings: object;
  readonly record: {
    /** The writer that holds it. */
    owner: Caller | undefined;
    readers: number;
    /** How many entries are not yet left. */
    depth: number;
    readonly waiters: Requests<Enter>;
  };
  readonly view: LiveGateData;
  readonly event: Enter | Leave | { readonly type: 'withdraw' };
}

export type SharedGateRef = Ref<SharedGateTypes>;
type Gate = Self<SharedGateTypes>;

const ENTERED: Reply = { type: 'reply', value: true };

export const sharedGate = /* @__PURE__ */ defineObject<SharedGateTypes, typeof sharedGateMachine>({
  kind: 'sharedGate',
  machine: sharedGateMachine,
  initial: () => ({ owner: undefined, readers: 0, depth: 0, waiters: new Requests() }),
  view: ({ record: { owner, readers, depth, waiters } }, limit) => ({
    owner: owner?.id ?? null,
    depth,
    waiters: waiters.ids(limit),
    ...(readers > 0 && { readers }),
  }),
  facts: {
    enter: ({ record }, { isShared, isNested }, caller: Caller) => ({
      isShared,
      isNested,
      isFirst: record.waiters.isOutrankedBy(caller),
    }),
    leave: (self, { isNested }) => ({
      isNested,
      othersStay: self.record.readers > 1,
      readerIsNext: readerIsNext(self),
      isLast: self.record.waiters.size === 1,
    }),
    withdraw: ({ record }) => ({ isLast: record.waiters.size === 1 }),
    serve: (self) => ({
      readerIsNext: readerIsNext(self),
      hasWaiter: self.record.waiters.size > 0,
    }),
  },
  effects: {
    own(self, _, caller: Caller) {
      self.send(caller, ENTERED);
      admit(self, caller);
    },
    nest(self, _, caller: Caller) {
      self.send(caller, ENTERED);
      beginEntry(self, caller);
    },
    unnest: endEntry,
    release(self, leave, caller) {
      const { record } = self;
      if (record.owner) record.owner = undefined;
      else record.readers--;
      endEntry(self, leave, caller);
    },
    enqueueByPriority(self, { timeout }: Enter, caller: Caller) {
      self.send(caller, { type: 'block', purpose: 'resource', timeout, value: undefined });
      self.record.waiters.insertByPriority(caller);
    },
    handOver(self, _, by) {
      const next = self.record.waiters.shift()!;
      admit(self, next);
      self.send(next, { type: 'wake', value: true, by });
    },
    dequeue: ({ record }, _, waiter: Caller) => record.waiters.remove(waiter),
    refuseUpgrade({ id }) {
      throw new MisuseError(
        UNCHECKED,
        `${id} is entered exclusively with the token of a shared entry, so it would wait for itself.`,
        "Leave the shared entry first, or nest with { mode: 'shared' }.",
      );
    },
  },
  on: { leave: raiseAndServe, withdraw: raiseAndServe },
});

function readerIsNext({ record: { waiters } }: Gate): boolean {
  return waiters.size > 0 && waiters.first!.record.asked.isShared;
}

function admit(self: Gate, caller: Caller): void {
  if (caller.record.asked.isShared) self.record.readers++;
  else self.record.owner = caller;
  beginEntry(self, caller);
}

function beginEntry(self: Gate, caller: Caller): void {
  self.record.depth++;
  publishAcquire(self, caller, true);
}

function endEntry(self: Gate, _: unknown, caller: Ref | undefined): void {
  self.record.depth--;
  publishRelease(self, caller);
}
