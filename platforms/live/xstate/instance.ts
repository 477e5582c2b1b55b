import type { AnyActorRef } from 'xstate';
import type { System } from './actor-ends.js';
import { MisuseError, ModelError, show, UNCHECKED } from '../../../base/errors.js';
import { FIRST, NESTED, type GateRef } from '../../../actors/gates/entries.js';
import { MAX_NAME } from '../../../actors/runtime/options.js';
import type { AnyEvent, Ref } from '../../../actors/runtime/ref.js';
import { ExternalWaiter } from '../external-waiter.js';
import { LiveScope } from '../live-scope.js';
import { readWait, WAIT_OPTIONS } from '../wait-options.js';
import type { Protocol } from './protocol.js';
import { findSender, hasStopped } from './senders.js';
import type { FullSnapshot, OpenRequest } from './snapshot.js';

type Answer = { readonly type: string };

/** Stands in a primitive's queue for one request of an actor. */
class ActorWaiter extends ExternalWaiter implements OpenRequest {
  readonly id: string;
  depth = 0;

  constructor(
    private readonly instance: Instance,
    readonly serial: number,
    readonly sender: AnyActorRef | undefined,
    readonly event: OpenRequest['event'],
  ) {
    super(instance.scope);
    this.id = sender?.id ?? `#${serial}`;
    this.priority = event.priority;
  }

  protected answer(result: unknown): void {
    const { protocol, answers } = this.instance;
    const answer = protocol.events[this.event.type]!.answer!(result as never);
    if (answer && this.event.type === 'enter') this.depth++;
    answers.push([this.sender, answer ?? { type: `${protocol.kind}.timeout` }]);
  }
}

/** The object behind a snapshot, and a waiter for each of its open requests. */
export class Instance {
  readonly scope: LiveScope;
  /** What the last event gave rise to. */
  readonly answers: (readonly [to: AnyActorRef | undefined, answer: Answer])[] = [];
  private readonly object: Ref;
  private waiters: ActorWaiter[] = [];

  constructor(
    readonly protocol: Protocol,
    actorId: string,
    private readonly input: unknown,
    data: object | undefined = undefined,
    private lastSerial: number = 0,
  ) {
    const { kind } = protocol;
    this.scope = new LiveScope(kind, { name: `${kind} ${actorId}`.trim().slice(0, MAX_NAME) });
    this.object = protocol.spawn(this.scope, input, data);
  }

  /** Makes each request again, those of a gate's owner first. */
  replay(requests: readonly OpenRequest[], system: System): void {
    this.waiters = requests.map(
      ({ serial, sender, event }) =>
        new ActorWaiter(this, serial, findSender(sender, system), event),
    );
    this.waiters.forEach((waiter, i) => {
      for (let left = requests[i]!.depth; left > 0; left--) this.ask(waiter, waiter.event);
    });
    this.answers.length = 0;
    for (const waiter of this.waiters) if (waiter.depth === 0) this.ask(waiter, waiter.event);
  }

  receive(event: AnyEvent): void {
    const { scope, object } = this;
    const { events } = this.protocol;
    if (event.type === 'withdraw') return this.withdraw(this.senderOf(event));
    if (event.type === 'leave' && 'enter' in events) return this.leaveFrom(this.senderOf(event));
    if (!Object.hasOwn(events, event.type)) return;
    const { fields, answer, isSenderOptional } = events[event.type]!;
    const message = { ...fields?.(event as never, object), type: event.type };
    if (!answer) return scope.run(() => scope.send(object, message));
    const named = isSenderOptional && !event.sender ? undefined : this.senderOf(event);
    const sender = named && hasStopped(named) ? undefined : named;
    if (!sender && !isSenderOptional) return;
    const options = { timeout: event.timeout, priority: event.priority } as object;
    const { timeout, priority } = readWait(options, WAIT_OPTIONS, scope.name);
    const request = { ...message, priority, ...(timeout !== Infinity && { timeout }) };
    let waiter = this.waiters.find((each) => each.depth > 0 && each.sender === sender);
    if (!waiter)
      this.waiters.push((waiter = new ActorWaiter(this, ++this.lastSerial, sender, request)));
    this.ask(waiter, request);
  }

  expire(serial: number): void {
    const waiter = this.waiters.find((each) => each.serial === serial && each.waitingOn);
    if (waiter) this.scope.run(() => waiter.expire());
  }

  /** Those who wait go first, so that a gate is handed to none that has stopped. */
  dropStopped(): void {
    const stopped = this.waiters.filter(({ sender }) => sender && hasStopped(sender));
    for (const waiter of stopped) if (waiter.waitingOn) waiter.withdraw();
    for (const waiter of stopped) while (waiter.depth > 0) this.leave(waiter);
  }

  snapshot(): FullSnapshot {
    const { object, input, lastSerial } = this;
    const { state, ...context } = object.snapshot();
    this.waiters = this.waiters.filter(({ waitingOn, depth }) => waitingOn || depth > 0);
    const requests = this.waiters.map(({ serial, sender, event, depth }) => {
      return { serial, sender, event, depth };
    });
    const active = { status: 'active', output: undefined, error: undefined } as const;
    return { ...active, value: state, context, input, requests, lastSerial };
  }

  private ask(waiter: ActorWaiter, request: OpenRequest['event']): void {
    this.scope.run(() => waiter.request(this.object, { timeout: Infinity, ...request }));
  }

  private withdraw(sender: AnyActorRef): void {
    for (const waiter of this.waiters) {
      if (waiter.sender !== sender || !waiter.waitingOn) continue;
      waiter.withdraw();
      this.answers.push([sender, { type: `${this.protocol.kind}.withdrawn` }]);
    }
  }

  private leave(owner: ActorWaiter): void {
    const key = --owner.depth > 0 ? NESTED : FIRST;
    this.scope.send(this.object as GateRef, { type: 'leave', key }, owner.ref);
  }

  /** A sender that finished in the step in which it sent this has left already. */
  private leaveFrom(sender: AnyActorRef): void {
    if (hasStopped(sender)) return;
    const owner = this.waiters.find(({ depth }) => depth > 0);
    if (owner?.sender === sender) return this.leave(owner);
    throw new MisuseError(
      UNCHECKED,
      `${sender.id} left ${this.scope.name}, which ${owner?.id ?? 'nobody'} holds.`,
      "Send one 'leave' for each 'gate.entered'. To give up a wait, send 'withdraw'.",
    );
  }

  private senderOf({ type, sender }: AnyEvent): AnyActorRef {
    if (typeof (sender as AnyActorRef | undefined)?.getSnapshot === 'function')
      return sender as AnyActorRef;
    throw new ModelError(
      `The sender of a ${show(type)} event to ${this.scope.name} is ${show(sender)}.`,
      `Name the actor that sends it: sendTo(target, ({ self }) => ({ type: ${show(type)}, sender: self })).`,
    );
  }
}
