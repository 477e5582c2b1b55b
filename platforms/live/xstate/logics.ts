import type { ActorLogic, AnyActorRef } from 'xstate';
import { closableMailboxMachine } from '../../../machines/live/closable-mailbox.js';
import { eventMachine } from '../../../machines/kernel/event.js';
import { gateMutexPriMachine } from '../../../machines/gates/gate-mutex-pri.js';
import { weightedSemaphoreMachine } from '../../../machines/live/weighted-semaphore.js';
import type { GateData, GateTypes } from '../../../actors/gates/entries.js';
import { gateMutexPri, MUTEX_PRI } from '../../../actors/gates/gate-mutex.js';
import { eventObject, type EventData, type EventTypes } from '../../../actors/kernel/event.js';
import { checkMessage } from '../../../actors/kernel/mailbox.js';
import type { SemaphoreData } from '../../../actors/kernel/permits.js';
import type {
  ClosableMailboxTypes,
  LiveMailboxData,
} from '../../../actors/live/closable-mailbox.js';
import type { WeightedSemaphoreTypes } from '../../../actors/live/weighted-semaphore.js';
import { checkOptions, word } from '../../../actors/runtime/options.js';
import { LiveMailbox, spawnMailbox, type LiveMailboxOptions } from '../mailbox.js';
import { spawnSemaphore, type LiveSemaphoreOptions } from '../semaphore.js';
import { toActorLogic } from './adapter.js';
import type { Protocol } from './protocol.js';
import type { PrimitiveSnapshot, RequestEvent } from './snapshot.js';

/** Gives up each request of the sender that still waits. */
type Withdraw = { readonly type: 'withdraw'; readonly sender: AnyActorRef };

/** `actorId` is the `id` of the actor that answers. */
type Answer<Kind extends string, Success> = { readonly actorId: string } & (
  Success | { readonly type: `${Kind}.timeout` } | { readonly type: `${Kind}.withdrawn` }
);

type SemaphoreInput = Pick<LiveSemaphoreOptions, 'count' | 'max' | 'mode'>;
type SemaphoreRequest =
  ({ readonly type: 'pend' } & RequestEvent) | { readonly type: 'post' } | Withdraw;
export type SemaphoreAnswer = Answer<'semaphore', { readonly type: 'semaphore.taken' }>;

const semaphore: Protocol<
  SemaphoreInput,
  SemaphoreData,
  SemaphoreRequest,
  SemaphoreAnswer,
  WeightedSemaphoreTypes
> = {
  kind: 'semaphore',
  chart: weightedSemaphoreMachine,
  spawn(scope, input = {}, data) {
    checkOptions(input, ['count', 'max', 'mode'], scope.name);
    return spawnSemaphore(scope, data ? { ...input, count: data.count } : input);
  },
  events: {
    pend: {
      fields: () => ({ weight: 1 }),
      answer: (isTaken: boolean) => (isTaken ? { type: 'semaphore.taken' } : undefined),
    },
    post: { fields: () => ({ weight: 1 }) },
  },
};

/**
 * A semaphore as an XState actor.
 *
 * @example
 * const slots = createActor(semaphoreLogic, { input: { count: 2 } }).start();
 * slots.send({ type: 'pend', sender, timeout: '2s' });
 */
export const semaphoreLogic: ActorLogic<
  PrimitiveSnapshot<SemaphoreData>,
  SemaphoreRequest,
  SemaphoreInput | undefined
> = /* @__PURE__ */ toActorLogic(semaphore);

type GateRequest =
  | ({ readonly type: 'enter' } & RequestEvent)
  | { readonly type: 'leave'; readonly sender: AnyActorRef }
  | Withdraw;
export type GateAnswer = Answer<'gate', { readonly type: 'gate.entered' }>;

const gate: Protocol<undefined, GateData, GateRequest, GateAnswer, GateTypes> = {
  kind: 'gate',
  chart: gateMutexPriMachine,
  spawn: (scope) => scope.create(gateMutexPri, { qualities: MUTEX_PRI }),
  events: {
    enter: { answer: (key?: number) => (key === undefined ? undefined : { type: 'gate.entered' }) },
  },
};

/** A gate as an XState actor. Its owner may enter again, and leaves it by stopping too. */
export const gateLogic: ActorLogic<
  PrimitiveSnapshot<GateData>,
  GateRequest,
  undefined
> = /* @__PURE__ */ toActorLogic(gate);

type EventRequest =
  | ({ readonly type: 'pend'; readonly andMask?: number; readonly orMask?: number } & RequestEvent)
  | { readonly type: 'post'; readonly bits: number }
  | Withdraw;
export type EventAnswer = Answer<
  'event',
  { readonly type: 'event.matched'; readonly bits: number }
>;

const event: Protocol<undefined, EventData, EventRequest, EventAnswer, EventTypes> = {
  kind: 'event',
  chart: eventMachine,
  spawn(scope, _, data) {
    const object = scope.create(eventObject, {});
    if (data?.posted) scope.send(object, { type: 'post', bits: data.posted });
    return object;
  },
  events: {
    pend: {
      fields: ({ andMask = 0, orMask = 0 }) => ({
        all: word(andMask, 'an andMask'),
        any: word(orMask, 'an orMask'),
      }),
      answer: (bits: number) => (bits === 0 ? undefined : { type: 'event.matched', bits }),
    },
    post: { fields: ({ bits }) => ({ bits: word(bits, 'the bits of an event') }) },
  },
};

/** A word of 32 event bits as an XState actor. As TI's does, it has room for one waiter. */
export const eventLogic: ActorLogic<
  PrimitiveSnapshot<EventData>,
  EventRequest,
  undefined
> = /* @__PURE__ */ toActorLogic(event);

type MailboxInput = Pick<LiveMailboxOptions, 'capacity'>;
type MailboxRequest<Message> =
  | ({ readonly type: 'post'; readonly message: Message } & Partial<RequestEvent>)
  | ({ readonly type: 'pend' } & RequestEvent)
  | Withdraw;
export type MailboxAnswer<Message = unknown> = Answer<
  'mailbox',
  | { readonly type: 'mailbox.posted' }
  | { readonly type: 'mailbox.received'; readonly message: Message }
>;
/** For a mailbox of one type of message: `mailboxLogic as MailboxLogic<Job>`. */
export type MailboxLogic<Message = unknown> = ActorLogic<
  PrimitiveSnapshot<LiveMailboxData<Message>>,
  MailboxRequest<Message>,
  MailboxInput | undefined
>;

const mailbox: Protocol<
  MailboxInput,
  LiveMailboxData<unknown>,
  MailboxRequest<unknown>,
  MailboxAnswer,
  ClosableMailboxTypes
> = {
  kind: 'mailbox',
  chart: closableMailboxMachine,
  spawn(scope, input = {}, data) {
    const object = spawnMailbox(scope, checkOptions(input, ['capacity'], scope.name));
    const handle = new LiveMailbox(scope, object);
    // An inspector shows it as an actor, and not once more as a primitive.
    scope.events$ = undefined;
    for (const message of data?.messages ?? []) void handle.post(message);
    return object;
  },
  events: {
    post: {
      fields({ message }, { id }) {
        checkMessage(message, id);
        return { message };
      },
      answer: (isPosted: boolean) => (isPosted ? { type: 'mailbox.posted' } : undefined),
      isSenderOptional: true,
    },
    pend: {
      answer: (message: unknown) =>
        message === undefined ? undefined : { type: 'mailbox.received', message },
    },
  },
};

/** A bounded queue as an XState actor. Messages go by reference. */
export const mailboxLogic: MailboxLogic = /* @__PURE__ */ toActorLogic(mailbox);
