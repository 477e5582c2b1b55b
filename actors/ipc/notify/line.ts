import { MisuseError } from '../../../base/errors.js';
import { notifyMachine, type NotifyEvent } from '../../../machines/ipc/notify.js';
import type { ThreadRef } from '../../runtime/call.js';
import { asStated, defineObject } from '../../runtime/definition.js';
import type { Ref } from '../../runtime/ref.js';
import type { Callback } from '../attach/hooks.js';
import { inboxes, type Connection } from '../connection.js';
import { Listing, ONLY } from '../directory.js';
import { CHANNEL, LIBRARY_EVENTS } from '../layout.js';
import type { Node } from '../node.js';
import { leftToCaller } from '../protocol.js';

/** It runs in interrupt context, or inside the call, with interrupts off, for an event that a processor sends itself. */
export type NotifyListener = Callback<
  [payload: number, remoteId: number, eventId: number],
  unknown
>;

export interface NotifyData {
  remote: string;
  /** The ids of the events that have listeners, and of those that are disabled. */
  registered: number[];
  disabled: number[];
}

/** It is answered with whether it was done. A single listener allows no other. */
export type Registration = {
  readonly type: 'register' | 'unregister';
  readonly eventId: number;
  readonly listener: NotifyListener | undefined;
  readonly isSingle: boolean;
};

export interface LineTypes {
  /** Without a `connection`, it is the line of a processor to itself. */
  readonly settings: {
    readonly node: Node;
    readonly connection: Connection | undefined;
    readonly remote: number;
    readonly peer: string;
  };
  readonly record: {
    readonly listeners: Map<number, NotifyListener[]>;
    /** Those that `unregisterEventSingle` has cut off. TI keeps their list, and so never calls it again. */
    readonly stranded: Map<number, NotifyListener[]>;
    /** A bit for each event that has a single listener, and for each that is disabled. */
    singles: number;
    disabled: number;
    depth: number;
  };
  readonly view: NotifyData;
  readonly event:
    | Extract<
        NotifyEvent,
        { type: 'send' | 'slot' | 'written' | 'ring' | 'disable' | 'driverDone' }
      >
    | { readonly type: 'sendToSelf'; readonly eventId: number }
    | { readonly type: 'restore'; readonly key: number }
    | { readonly type: 'setEnabled'; readonly eventId: number; readonly isOn: boolean }
    | { readonly type: 'listenersChanged' }
    | Registration;
}

export type LineRef = Ref<LineTypes>;

export const lines = /* @__PURE__ */ new Listing<LineRef>('lines');

/** The events between this processor and one other, or itself. */
const notify = /* @__PURE__ */ defineObject<LineTypes, typeof notifyMachine>({
  kind: 'notify',
  machine: notifyMachine,
  initial: () => ({ listeners: new Map(), stranded: new Map(), singles: 0, disabled: 0, depth: 0 }),
  view: ({ settings, record: { listeners, disabled } }) => ({
    remote: settings.peer,
    registered: [...listeners.keys()],
    disabled: Array.from({ length: 32 }, (_, id) => id).filter((id) => hasBit(disabled, id)),
  }),
  isSpinOver: ({ settings }, eventId: number) => !isFull(settings.connection!, eventId),

  facts: {
    send: asStated,
    slot: asStated,
    written: asStated,
    sendToSelf: ({ record }, { eventId }) => ({
      isEnabled: !hasBit(record.disabled, eventId),
      hasListener: record.listeners.has(eventId),
    }),
    restore: ({ record: { depth } }, { key }) => ({
      isInOrder: key === depth,
      isOutermost: depth === 1,
    }),
  },

  effects: {
    ...leftToCaller(notifyMachine),
    nest: (self, _: unknown, by: ThreadRef) =>
      self.send(by, { type: 'reply', value: ++self.record.depth }),
    unnest: ({ record }) => void record.depth--,
    raiseInterrupt(self) {
      const { node, connection } = self.settings;
      if (connection) self.send(inboxes.get(node, ONLY)!, { type: 'interrupt', connection });
    },
    reportLeak({ bus, id, settings }, _: unknown, by: ThreadRef) {
      bus.report({
        kind: 'interrupts-leaked',
        threads: [by.id],
        objects: [id],
        message: `${by.id} changed an event between disable and restore, and TI's driver turned the interrupt from ${settings.peer} back on.`,
        cure: 'Register, unregister and disable events before notify.disable, or after notify.restore.',
      });
    },
    A_outOfOrderNesting({ id }) {
      throw new MisuseError(
        'A_outOfOrderNesting',
        `${id} was restored with a key that its latest disable did not give.`,
        'Restore once for each disable, the innermost first.',
      );
    },
  },

  on: {
    created(self) {
      const { node, connection, remote } = self.settings;
      lines.set(self, node, connection?.key ?? remote, self);
    },
    register(self, { eventId, listener, isSingle }, by: ThreadRef) {
      const { listeners, stranded, singles } = self.record;
      const hasSingle = hasBit(singles | LIBRARY_EVENTS, eventId);
      const lists = !isSingle && stranded.has(eventId) ? stranded : listeners;
      if (!isSingle && lists === listeners && hasSingle) throw mixedCalls(self, eventId);
      const isTaken = isSingle && (hasSingle || listeners.has(eventId));
      self.send(by, { type: 'reply', value: !isTaken });
      if (isTaken) return;
      if (isSingle) self.record.singles |= 1 << eventId;
      lists.set(eventId, [...(lists.get(eventId) ?? []), listener!]);
    },
    unregister(self, { eventId, listener, isSingle }, by: ThreadRef) {
      const { record } = self;
      const hasSingle = hasBit(record.singles, eventId);
      const lists = !isSingle && record.stranded.has(eventId) ? record.stranded : record.listeners;
      const list =
        (lists === record.listeners && hasSingle && !isSingle ? undefined : lists.get(eventId)) ??
        [];
      const index = isSingle ? list.length - 1 : list.indexOf(listener!);
      self.send(by, { type: 'reply', value: index >= 0 });
      if (index < 0) return;
      if (!isSingle && list.length > 1) return void lists.set(eventId, list.toSpliced(index, 1));
      if (!record.listeners.has(eventId)) throw mixedCalls(self, eventId);
      if (isSingle && !hasSingle) record.stranded.set(eventId, list);
      lists.delete(eventId);
      record.listeners.delete(eventId);
      record.singles &= ~(1 << eventId);
    },
    setEnabled({ record }, { eventId, isOn }) {
      record.disabled = isOn ? record.disabled & ~(1 << eventId) : record.disabled | (1 << eventId);
    },
    listenersChanged(self) {
      const { bus, settings } = self;
      const [processor, remote] = [settings.node.core.id, settings.peer];
      self.changed();
      if (settings.connection)
        bus.publish({ type: 'notifyListen', time: bus.now, processor, remote });
    },
  },
});

function mixedCalls({ id }: LineRef, eventId: number): MisuseError {
  return new MisuseError(
    'A_internal',
    `Event ${eventId} of ${id} gets both the Single calls and the plain ones.`,
    'Use one pair of calls for each event. Events 2 and 4 have listeners of IPC itself.',
  );
}

export function lineOf(node: Node, connection: Connection | undefined): LineRef {
  const { remote = node.self, peer = node.core.id, key = remote, lineId } = connection ?? {};
  return (
    lines.get(node, key) ??
    node.create(notify, node.originOf('Notify', lineId ? `${peer}[${lineId}]` : peer), {
      node,
      connection,
      remote,
      peer,
    })
  );
}

export function hasBit(bits: number, eventId: number): boolean {
  return (bits & (1 << eventId)) !== 0;
}

/** Whether the remote has yet to take the last occurrence of an event. */
export function isFull({ memory, outbound }: Connection, eventId: number): boolean {
  return hasBit(memory.peek(outbound + CHANNEL.pending), eventId);
}
