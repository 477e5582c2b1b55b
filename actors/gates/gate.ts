import type { AnyStateMachine, EventFromLogic } from 'xstate';
import type { GateEvent } from '../../machines/gates/gate.js';
import { signalsOf, type Signal } from '../../machines/signals.js';
import { MisuseError, ModelError, show, UNCHECKED } from '../../streams/errors.js';
import { Actor } from '../runtime/actor.js';
import { checkBody, startBody } from '../runtime/body.js';
import { call, NO_ARGS, query, scoped, type Call } from '../runtime/call.js';
import type { Entity } from '../runtime/entity.js';
import { KernelHandle } from '../runtime/handle.js';
import { oneOf } from '../runtime/options.js';
import { wrongContext } from '../runtime/refusals.js';
import type { Waiter } from '../runtime/waiter.js';

/** What `query` asks: may entering block, and may the holder be preempted? TI's 1 and 2 work too. */
export type GateQuality = 'blocking' | 'preempting' | number;

/** What every kind of gate can do. */
export interface GateProvider {
  /** Gives the key for the matching `leave`. */
  enter(): Call<number>;
  leave(key: number): Call;
  query(quality: GateQuality): Call<boolean>;
  /** Runs `body` inside the gate, and leaves however it ends. */
  hold<Result>(body: () => Call<Result>): Call<Result>;
}

export interface GateData {
  owner: string | null;
  /** How many entries are not yet left. */
  depth: number;
  waiters: string[];
}

/** The answers of `query`. */
export interface Qualities {
  readonly blocking: boolean;
  readonly preempting: boolean;
  readonly other: boolean;
}

/** `value` is the key of a leave, or the timeout of an enter. */
export interface GateEnvelope {
  readonly caller: Waiter;
  readonly value: number;
}

export type SharedGateEffect =
  'reportStranger' | 'reportWrongKey' | 'refuseWhileHeld' | 'A_badContext';

interface Entry {
  readonly holder: Waiter;
  readonly key: number;
}

export const FIRST = 0;
export const NESTED = 1;

const signal = /* @__PURE__ */ signalsOf<GateEvent>();
const ENTER = /* @__PURE__ */ signal('enter', 'caller', 'isOwner', 'outranksOwner');
const AUDIT = /* @__PURE__ */ signal('audit', 'isStranger', 'isWrongKey');
const LEAVE = /* @__PURE__ */ signal('leave', 'isNestedKey', 'isOutermost', 'isLast', 'isRaised');

/** Keeps a gate's outstanding entries, from which come the facts about who owns it. */
export abstract class GateActor<Machine extends AnyStateMachine = AnyStateMachine> extends Actor<
  Machine,
  GateData,
  GateEnvelope
> {
  abstract readonly qualities: Qualities;
  private entries: Entry[] = [];

  get owner(): Waiter | undefined {
    return this.entries[0]?.holder;
  }

  /** The priority that the gate saved. Only GateMutexPri has one. */
  protected get savedPriority(): number {
    return Infinity;
  }

  protected get waiterCount(): number {
    return 0;
  }

  view(_limit: number): GateData {
    return { owner: this.owner?.id ?? null, depth: this.entries.length, waiters: [] };
  }

  override clear(): void {
    super.clear();
    this.endAllEntries();
  }

  /** Replies with the key. TI's gates have no timeout, but an application's may. */
  enter(caller: Waiter, timeout: number = Infinity): void {
    const { owner } = this;
    const outranksOwner = owner !== undefined && caller.priority > owner.priority;
    this.hear(ENTER(caller.caller, caller === owner, outranksOwner), { caller, value: timeout });
  }

  leave(caller: Waiter, key: number): void {
    const envelope = { caller, value: key };
    const entry = this.entryOf(caller);
    this.hear(AUDIT(!entry, entry?.key !== key), envelope);
    const isOutermost = this.entries.length <= 1;
    const isRaised = caller.priority > this.savedPriority;
    this.hear(LEAVE(key !== FIRST, isOutermost, this.waiterCount === 1, isRaised), envelope);
  }

  delete(): void {
    this.tell({ type: 'delete' }, { caller: this.owner!, value: 0 });
  }

  protected tell(event: GateEvent, envelope: GateEnvelope): void {
    this.send(event as EventFromLogic<Machine>, envelope);
  }

  /** Records an entry, and gives its key to the holder. */
  protected beginEntry(holder: Waiter, key: number): void {
    const { bus } = this;
    this.entries.push({ holder, key });
    holder.reply(key);
    const { id: thread, site } = holder;
    bus.hears.acquire?.next({
      type: 'acquire',
      time: bus.now,
      object: this.id,
      thread,
      isGate: true,
      site,
    });
  }

  /** Ends the caller's innermost entry, or if it has none, the innermost of all. */
  protected endEntry(caller: Waiter): void {
    const { bus, entries } = this;
    const entry = this.entryOf(caller) ?? entries.at(-1);
    if (!entry) return;
    if (entry === entries.at(-1)) entries.pop();
    else entries.splice(entries.indexOf(entry), 1);
    bus.hears.release?.next({
      type: 'release',
      time: bus.now,
      object: this.id,
      thread: entry.holder.id,
    });
  }

  /** Ends a nested entry. A nested key that has none to end leaves the gate held. */
  protected endNestedEntry(caller: Waiter): void {
    if (this.entries.at(-1)?.key === NESTED) this.endEntry(caller);
  }

  protected endAllEntries(): void {
    for (let { owner } = this; owner; { owner } = this) this.endEntry(owner);
  }

  protected performShared(effect: SharedGateEffect, { caller, value }: GateEnvelope): void {
    const { id, owner } = this;
    switch (effect) {
      case 'reportStranger':
        return this.bus.report({
          kind: 'gate-not-owned',
          threads: owner ? [caller.id, owner.id] : [caller.id],
          objects: [id],
          message: `${caller.id} left ${id}, which ${owner?.id ?? 'nobody'} holds. TI does not check, and goes by the key alone.`,
          cure: 'Leave a gate in the thread that entered it. To signal another thread, use a semaphore.',
        });
      case 'reportWrongKey':
        return this.bus.report({
          kind: 'gate-wrong-key',
          threads: [caller.id],
          objects: [id],
          message: `${caller.id} left ${id} with the key ${value}, but the matching enter gave ${this.entryOf(caller)!.key}, so the gate ${value === FIRST ? 'opens too early' : 'stays shut'}.`,
          cure: 'Keep the key of each enter for its own leave, or use gate.hold(function* () { … }).',
        });
      case 'refuseWhileHeld':
        throw new MisuseError(
          UNCHECKED,
          `${id} cannot be deleted while ${caller.id} holds it.`,
          'Leave it first.',
        );
      case 'A_badContext':
        throw wrongContext(
          effect,
          caller,
          `enter ${id}`,
          'Use a GateHwi for data that a Hwi touches, and a GateSwi for data that a Swi does.',
        );
    }
  }

  private hear(event: Signal<GateEvent>, envelope: GateEnvelope): void {
    this.sendSignal(event as Signal<never>, envelope);
  }

  private entryOf(caller: Waiter): Entry | undefined {
    const { entries } = this;
    for (let i = entries.length - 1; i >= 0; i--)
      if (entries[i]!.holder === caller) return entries[i];
    return undefined;
  }
}

export class Gate extends KernelHandle<GateData> implements GateProvider {
  readonly #actor: GateActor;

  /** @internal */
  constructor(actor: GateActor) {
    super(actor);
    this.#actor = actor;
  }

  /** Gives the key for the matching `leave`. A holder may enter again. */
  enter(): Call<number> {
    return call(this.#actor, 'enter', NO_ARGS, 'neutral', (thread) => this.#actor.enter(thread));
  }

  leave(key: number): Call {
    const actor = this.#actor;
    checkKey(key, actor.id);
    return call(actor, 'leave', [key], 'neutral', (thread) => actor.leave(thread, key));
  }

  query(quality: GateQuality): Call<boolean> {
    return queryGate(this.#actor, this.#actor.qualities, quality);
  }

  /**
   * Runs `body` inside the gate, and leaves however it ends.
   *
   * @example
   * const sample = yield* bus.hold(function* () {
   *   yield* work('20us');
   *   return yield* latest.read();
   * });
   */
  hold<Result>(body: () => Call<Result>): Call<Result> {
    return holdGate(this.#actor, this, body);
  }
}

export function holdGate<Result>(
  target: Entity,
  gate: Pick<GateProvider, 'enter' | 'leave'>,
  body: () => Call<Result>,
): Call<Result> {
  const owner = `${target.name}.hold()`;
  checkBody(body, owner);
  return scoped(target, 'hold', () => inside(gate, body, owner));
}

function* inside<Result>(
  gate: Pick<GateProvider, 'enter' | 'leave'>,
  body: () => Call<Result>,
  owner: string,
): Call<Result> {
  const key = yield* gate.enter();
  try {
    return yield* startBody(body, owner);
  } finally {
    yield* gate.leave(key);
  }
}

export function queryGate(
  target: Entity,
  qualities: Qualities,
  quality: GateQuality,
): Call<boolean> {
  const name =
    typeof quality === 'number'
      ? (([undefined, 'blocking', 'preempting'] as const)[quality] ?? 'other')
      : oneOf(quality, ['blocking', 'preempting'], "a gate's quality");
  return query(target, 'query', () => qualities[name], [quality]);
}

export function checkKey(key: unknown, owner: string): void {
  if (Number.isInteger(key)) return;
  throw new ModelError(
    `${show(key)} is not a key of ${owner}.`,
    'Pass back the number that the matching call gave: const key = yield* gate.enter().',
  );
}
