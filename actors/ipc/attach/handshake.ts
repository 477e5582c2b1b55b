import type { EffectOf } from '../../../machines/effects.js';
import { handshakeMachine, type HandshakeEvent, type Mark } from '../../../machines/ipc/handshake.js';
import { MisuseError } from '../../../base/errors.js';
import type { IpcWait } from '../../../streams/ipc/events.js';
import { spinUntil } from '../../legacy/entity.js';
import { step, type Call } from '../../runtime/call.js';
import type { Thread } from '../../runtime/call.js';
import { connect, disconnect } from './connect.js';
import { dropDefaults, openDefaults } from './defaults.js';
import { runHooks } from './hooks.js';
import { markOf, OWNER_IS_UP, OWNER_WORD } from '../layout.js';
import type { Node } from '../node.js';
import { Protocol, type Sequel } from '../protocol.js';
import { isFailure, type Status } from '../status.js';
import { announceWait, answer, privately, readWord } from '../steps.js';

export interface HandshakeData {
  remote: string;
  /** How many attaches are not yet undone. */
  count: number;
  mark: Mark;
  /** The other side's mark, as this side last read it. */
  theirMark: Mark;
}

interface Errand {
  readonly thread: Thread;
  readonly synchronises: boolean;
  /** Whether it has taken a step yet. */
  hasStepped: boolean;
  status?: Status;
}

type Machine = typeof handshakeMachine;

const MARKS = ['clear', 'start', 'finish', 'detach'] as const;
const WAITS = {
  awaitOwner: 'owner',
  awaitRequest: 'request',
  awaitAnswer: 'answer',
  awaitSetUp: 'setUp',
  awaitDetach: 'detach',
} as const satisfies Record<string, IpcWait>;

export function handshakeWith(node: Node, remote: number): HandshakeActor {
  return (node.handshakes[remote] ??= node.add(new HandshakeActor(node, remote)));
}

/** This processor's side of its handshake with `remote`. */
export class HandshakeActor extends Protocol<Machine, HandshakeData, Status, Errand> {
  count = 0;
  private readonly peer: string;
  /** The two marks as this side last saw them. */
  private own = 0;
  private theirs = 0;
  private version = 0;
  /** A hook gave `E_NOTREADY`, so another try may differ although the marks stand still. */
  private wasRefusedByHook = false;

  constructor(
    private readonly node: Node,
    readonly remote: number,
  ) {
    const isLower = node.self < remote;
    super('handshake', node.originOf('Ipc', node.nameOf(remote)), handshakeMachine, { isLower });
    this.peer = node.nameOf(remote);
  }

  override view(): HandshakeData {
    const { peer: remote, count, own, theirs } = this;
    return { remote, count, mark: markFor(own), theirMark: markFor(theirs) };
  }

  attach(thread: Thread, synchronises: boolean): Call<Status> {
    const { node, remote } = this;
    const { owner } = node;
    const lacksOwner = owner !== node.self && owner !== remote && !node.isAttached(owner);
    return this.call({ type: 'attach', lacksOwner, synchronises }, thread, synchronises);
  }

  detach(thread: Thread): Call<Status> {
    const { node, remote, count } = this;
    const strandsOthers = remote === node.owner && node.attached().length > 1;
    return this.call({ type: 'detach', isLast: count === 1, strandsOthers }, thread, false);
  }

  /** Spins for as long as another try would read what the last one did. */
  spinOnMarks(): Call {
    const { node, remote, own, theirs } = this;
    const { memory } = node.region(0);
    const [ours, other] = [markOf(node.self, remote), markOf(remote, node.self)];
    if (this.wasRefusedByHook) return answer(undefined);
    return spinUntil(this.id, () => memory.peek(ours) !== own || memory.peek(other) !== theirs);
  }

  private *call(event: HandshakeEvent, thread: Thread, synchronises: boolean): Call<Status> {
    const errand: Errand = { thread, synchronises, hasStepped: false };
    try {
      return yield* this.walk(event, errand);
    } catch (error) {
      this.take({ type: 'abort' });
      throw error;
    } finally {
      this.wasRefusedByHook = errand.status === 'E_NOTREADY';
    }
  }

  protected *act(effect: EffectOf<Machine>, errand: Errand): Call<Sequel<Machine, Status>> {
    const { node, remote } = this;
    const { thread } = errand;
    switch (effect) {
      case 'markStart':
        return yield* this.mark('start');
      case 'markFinish':
        return yield* this.mark('finish');
      case 'markDetach':
        return yield* this.mark('detach');
      case 'readTheirMark':
        errand.hasStepped = true;
        this.theirs = yield* readWord(node.region(0).memory, markOf(remote, node.self));
        return { type: 'read', mark: markFor(this.theirs) };
      case 'readOwnMark':
        this.own = yield* readWord(node.region(0).memory, markOf(node.self, remote));
        return { type: 'read', mark: markFor(this.own) };
      case 'spinOnTheirMark': {
        const { memory } = node.region(0);
        const [offset, seen] = [markOf(remote, node.self), this.theirs];
        announceWait(thread, 'join', this.id, this.peer);
        return yield* spinUntil(this.id, () => memory.peek(offset) !== seen);
      }
      case 'readVersion':
        return yield* this.findOwner();
      case 'openDefaults':
        return yield* privately(node, () => openDefaults(node, node.owner, thread));
      case 'connect':
        return done(errand, yield* connect(node, remote));
      case 'runAttachHooks':
        return done(errand, yield* runHooks(node, 'attach', remote));
      case 'runDetachHooks':
        return done(errand, yield* runHooks(node, 'detach', remote));
      case 'disconnect':
        yield* disconnect(node, remote);
        return yield* privately(node, () => dropDefaults(node, remote, thread));
      case 'countUp':
      case 'countDown':
        errand.hasStepped = true;
        return yield* step('changes', () => this.recount(effect === 'countUp' ? 1 : -1, thread));
      case 'awaitOwner':
        return announceWait(thread, 'owner', this.id, node.nameOf(node.owner));
      case 'awaitRequest':
      case 'awaitAnswer':
      case 'awaitSetUp':
      case 'awaitDetach':
        return announceWait(thread, WAITS[effect], this.id, this.peer);
      case 'passOnFailure':
        return yield* answer(errand.status!);
      case 'E_versionMismatch':
        yield* step('changes', () => node.core.runtime.escaped(thread, this.versionMismatch()));
        return 'E_FAIL';
      case 'A_internal':
        throw new MisuseError(
          effect,
          `${node.core.id} cannot open the default gate, because ${node.nameOf(node.owner)}, which owns region 0, has stopped.`,
          'Let the owner stop last, once everyone has detached.',
        );
      default:
        return errand.hasStepped ? effect : yield* answer(effect);
    }
  }

  private mark(mark: (typeof MARKS)[number]): Call {
    const { node, bus } = this;
    return step('changes', (thread) => {
      const value = (this.own = MARKS.indexOf(mark));
      if (node.region(0).memory.write(thread, markOf(node.self, this.remote), value) === value) {
        thread.impact = 'reads';
        return;
      }
      this.touch();
      const processor = node.core.id;
      bus.hears.ipcMark?.next({
        type: 'ipcMark',
        time: bus.now,
        processor,
        remote: this.peer,
        mark,
      });
    });
  }

  private *findOwner(): Call<HandshakeEvent> {
    const { node } = this;
    if (node.defaultGate) return { type: 'found', owner: 'known' };
    const word = yield* readWord(node.region(0).memory, OWNER_WORD);
    this.version = word & 0xffff;
    if (this.version !== node.settings.version) return { type: 'found', owner: 'otherVersion' };
    return { type: 'found', owner: word === (this.version | OWNER_IS_UP) ? 'up' : 'stopped' };
  }

  private recount(by: number, { id: thread }: Thread): void {
    const { bus, node, peer: remote } = this;
    const count = (this.count += by);
    this.touch();
    node.station.actor.touch();
    const type = by > 0 ? 'ipcAttach' : 'ipcDetach';
    bus.publish({ type, time: bus.now, processor: node.core.id, remote, thread, count });
  }

  private versionMismatch(): MisuseError {
    const { node, version } = this;
    const owner = node.nameOf(node.owner);
    return new MisuseError(
      'E_versionMismatch',
      `IPC Module version mismatch: creator: ${version}, opener: ${node.settings.version}. ${node.core.id} read that in region 0, which ${owner} lays out.`,
      `Either ${owner} has not started yet and the memory is blank or stale, or the two were built with different versions. Let ${owner} start first, and give both one version.`,
    );
  }
}

function markFor(word: number): Mark {
  return MARKS[word] ?? 'garbage';
}

function done(errand: Errand, status: Status): HandshakeEvent {
  errand.status = status;
  return { type: 'done', hasFailed: isFailure(status), synchronises: errand.synchronises };
}
