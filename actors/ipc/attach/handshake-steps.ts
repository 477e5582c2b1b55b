import { MisuseError } from '../../../base/errors.js';
import type { EffectOf } from '../../../machines/effects.js';
import type { handshakeMachine } from '../../../machines/ipc/handshake.js';
import type { IpcWait } from '../../../streams/ipc/events.js';
import { sendStep, spinStep, step, type Call, type Thread } from '../../runtime/call.js';
import { defaultGateOf } from '../gate-mp/sections.js';
import { unopenedRegionsOf } from '../heap/region-heaps.js';
import { markOf, OWNER_IS_UP, OWNER_WORD } from '../layout.js';
import { useLocalMemory } from '../local-gates.js';
import type { Node } from '../node.js';
import { runProtocol, type Continuation } from '../protocol.js';
import { isFailure, type Status } from '../status.js';
import { announceWait, answer, ask, privately, readWord } from '../steps.js';
import { connect, disconnect } from './connect.js';
import { dropDefaults, openDefaults } from './defaults.js';
import { handshakeWith, type HandshakeRef, type HandshakeTypes } from './handshake.js';
import { runHooks } from './hooks.js';

type Event = HandshakeTypes['event'];

const MARKING = { markStart: 'start', markFinish: 'finish', markDetach: 'detach' } as const;
const WAITS = {
  awaitRequest: 'request',
  awaitAnswer: 'answer',
  awaitSetUp: 'setUp',
  awaitDetach: 'detach',
} as const satisfies Record<string, IpcWait>;

/** One attach or detach: the steps that the calling thread takes for the actions of the handshake. */
export class HandshakeCall {
  private readonly handshake: HandshakeRef;
  private hasStepped = false;
  private version = 0;
  /** Of the connection's set-up, or of the hooks. */
  private status: Status | undefined = undefined;
  /** Of the opening of the default gate and the heaps, once that is done. */
  private opened: Status | undefined = undefined;

  constructor(
    private readonly thread: Thread,
    private readonly node: Node,
    private readonly remote: number,
    private readonly synchronises: boolean = false,
  ) {
    this.handshake = handshakeWith(node, remote);
  }

  get progress(): unknown {
    return [this.hasStepped, this.version, this.status, this.opened];
  }

  *run(type: 'attach' | 'detach'): Call<Status> {
    const { thread, handshake, synchronises } = this;
    try {
      return yield* runProtocol(
        thread,
        handshake,
        { type, synchronises },
        this.perform.bind(this),
        () => this.progress,
      );
    } catch (error) {
      ask(thread, handshake, { type: 'abort' });
      throw error;
    }
  }

  /** Spins for as long as another try would read what this one did. After a hook's refusal, any may differ. */
  spinOnMarks(): Call {
    const { own, theirs } = this.handshake.record;
    return this.status === 'E_NOTREADY'
      ? answer(undefined)
      : spinStep(this.handshake, { own, theirs });
  }

  private *perform(action: EffectOf<typeof handshakeMachine>): Call<Continuation<Event, Status>> {
    const { thread, node, remote, handshake } = this;
    const { id, settings } = handshake;
    switch (action) {
      case 'markStart':
      case 'markFinish':
      case 'markDetach':
        return yield* sendStep(handshake, { type: 'mark', mark: MARKING[action] });
      case 'readTheirMark':
        this.hasStepped = true;
        return yield* this.read('theirs', markOf(remote, node.self));
      case 'readOwnMark':
        return yield* this.read('own', markOf(node.self, remote));
      case 'spinOnTheirMark':
        announceWait(thread, 'join', id, settings.peer);
        return yield* spinStep(handshake, { theirs: handshake.record.theirs });
      case 'readVersion':
        return yield* this.findOwner();
      case 'openDefaults':
        return yield* this.openDefaults();
      case 'connect':
        if (!this.opened && unopenedRegionsOf(node).length > 0) yield* this.openDefaults();
        if (isFailure(this.opened)) return this.done(this.opened);
        yield* useLocalMemory(thread, node, 'Ipc_attach');
        return this.done(yield* connect(handshake));
      case 'runAttachHooks':
        return this.done(yield* runHooks(node.hooks, 'attach', remote));
      case 'runDetachHooks': {
        const status = yield* runHooks(node.hooks, 'detach', remote);
        if (!isFailure(status)) yield* useLocalMemory(thread, node, 'Ipc_detach');
        return this.done(status);
      }
      case 'disconnect':
        yield* disconnect(handshake);
        return yield* privately(node, () => dropDefaults(node, remote, thread));
      case 'countUp':
      case 'countDown':
        this.hasStepped = true;
        return yield* sendStep(handshake, { type: 'count', by: action === 'countUp' ? 1 : -1 });
      case 'awaitOwner':
        return announceWait(thread, 'owner', id, node.nameOf(node.owner));
      case 'awaitRequest':
      case 'awaitAnswer':
      case 'awaitSetUp':
      case 'awaitDetach':
        return announceWait(thread, WAITS[action], id, settings.peer);
      case 'passOnFailure':
        return yield* answer(this.status!);
      case 'E_versionMismatch':
        yield* step('changes', () => node.core.runtime.escaped(thread, this.versionMismatch()));
        return 'E_FAIL';
      case 'A_internal':
        throw new MisuseError(
          action,
          `${node.core.id} cannot open the default gate, because ${node.nameOf(node.owner)}, which owns region 0, has stopped.`,
          'Let the owner stop last, once everyone has detached.',
        );
      default:
        return this.hasStepped ? action : yield* answer(action);
    }
  }

  private *openDefaults(): Call {
    const { thread, node } = this;
    yield* useLocalMemory(thread, node, 'Ipc_attach');
    this.opened = yield* privately(node, () => openDefaults(node, thread));
  }

  private *read(side: 'own' | 'theirs', offset: number): Call<Event> {
    return { type: 'read', side, word: yield* readWord(this.node.region(0).memory, offset) };
  }

  private *findOwner(): Call<Event> {
    const { node } = this;
    if (defaultGateOf(node)) return { type: 'found', owner: 'known' };
    const word = yield* readWord(node.region(0).memory, OWNER_WORD);
    this.version = word & 0xffff;
    if (this.version !== node.settings.version) return { type: 'found', owner: 'otherVersion' };
    return { type: 'found', owner: word === (this.version | OWNER_IS_UP) ? 'up' : 'stopped' };
  }

  private done(status: Status): Event {
    this.status = status;
    return { type: 'done', hasFailed: isFailure(status), synchronises: this.synchronises };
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
