import {
  handshakeMachine,
  type HandshakeEvent,
  type Mark,
} from '../../../machines/ipc/handshake.js';
import type { ThreadRef } from '../../runtime/call.js';
import { asStated, defineObject } from '../../runtime/definition.js';
import type { Ref } from '../../runtime/ref.js';
import { Listing } from '../directory.js';
import { markOf } from '../layout.js';
import type { Node } from '../node.js';
import { leftToCaller } from '../protocol.js';

export interface HandshakeData {
  remote: string;
  /** How many attaches are not yet undone. */
  count: number;
  mark: Mark;
  /** The other side's mark, as this side last read it. */
  theirMark: Mark;
}

/** The two marks as this side last saw them. */
interface Marks {
  own: number;
  theirs: number;
}

export interface HandshakeTypes {
  readonly settings: { readonly node: Node; readonly remote: number; readonly peer: string };
  readonly record: Marks & { count: number };
  readonly view: HandshakeData;
  readonly event:
    | Extract<HandshakeEvent, { type: 'found' | 'done' | 'abort' }>
    | { readonly type: 'attach'; readonly synchronises: boolean }
    | { readonly type: 'detach' }
    | { readonly type: 'read'; readonly side: keyof Marks; readonly word: number }
    | { readonly type: 'mark'; readonly mark: (typeof MARKS)[number] }
    | { readonly type: 'count'; readonly by: 1 | -1 };
}

export type HandshakeRef = Ref<HandshakeTypes>;

const MARKS = ['clear', 'start', 'finish', 'detach'] as const;

const handshakes = /* @__PURE__ */ new Listing<HandshakeRef>('handshakes');

/** This processor's side of its handshake with one remote. */
const handshake = /* @__PURE__ */ defineObject<HandshakeTypes, typeof handshakeMachine>({
  kind: 'handshake',
  machine: handshakeMachine,
  input: ({ node, remote }) => ({ isLower: node.self < remote }),
  initial: () => ({ count: 0, own: 0, theirs: 0 }),
  view: ({ settings, record: { count, own, theirs } }) => ({
    remote: settings.peer,
    count,
    mark: markFor(own),
    theirMark: markFor(theirs),
  }),
  // A thread spins until a mark is no longer as it saw it.
  isSpinOver({ settings: { node, remote } }, { own, theirs }: Partial<Marks>) {
    const { memory } = node.region(0);
    if (own !== undefined && memory.peek(markOf(node.self, remote)) !== own) return true;
    return memory.peek(markOf(remote, node.self)) !== theirs;
  },

  facts: {
    attach: ({ settings: { node, remote } }, { synchronises }) => ({
      lacksOwner: ![node.self, remote, ...attachedTo(node)].includes(node.owner),
      synchronises,
    }),
    detach: ({ settings: { node, remote }, record }) => ({
      isLast: record.count === 1,
      strandsOthers: remote === node.owner && attachedTo(node).length > 1,
    }),
    read: (_, { word }) => ({ mark: markFor(word) }),
    found: asStated,
    done: asStated,
  },

  effects: leftToCaller(handshakeMachine),

  on: {
    created: (self) => handshakes.set(self, self.settings.node, self.settings.remote, self),
    read(self, event, thread) {
      self.record[event.side] = event.word;
      self.raise(event, thread);
    },
    mark(self, { mark }, thread: ThreadRef) {
      const [{ bus, record }, { node, remote, peer }] = [self, self.settings];
      const value = (record.own = MARKS.indexOf(mark));
      if (node.region(0).memory.write(thread, markOf(node.self, remote), value) === value)
        return self.send(thread, { type: 'impact', impact: 'reads' });
      self.changed();
      const processor = node.core.id;
      bus.publish({ type: 'ipcMark', time: bus.now, processor, remote: peer, mark });
    },
    count(self, { by }, { id: thread }: ThreadRef) {
      const [{ bus, record }, { node, peer: remote }] = [self, self.settings];
      const [type, count] = [by > 0 ? 'ipcAttach' : 'ipcDetach', (record.count += by)] as const;
      self.changed();
      self.send(node.ipc, { type: 'attachedChanged' });
      bus.publish({ type, time: bus.now, processor: node.core.id, remote, thread, count });
    },
  },
});

export function handshakeWith(node: Node, remote: number): HandshakeRef {
  const peer = node.nameOf(remote);
  return (
    handshakes.get(node, remote) ??
    node.create(handshake, node.originOf('Ipc', peer), { node, remote, peer })
  );
}

/** The ids of the processors that `node` counts as attached. */
export function attachedTo(node: Node): number[] {
  return handshakes
    .all(node)
    .flatMap(({ record, settings }) => (record.count > 0 ? [settings.remote] : []));
}

function markFor(word: number): Mark {
  return MARKS[word] ?? 'garbage';
}
