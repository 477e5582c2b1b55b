import type { AnyStateMachine } from 'xstate';
import type { AnyEvent, Ref, Types } from '../../../actors/runtime/ref.js';
import type { LiveScope } from '../live-scope.js';

/** What one type of XState event means to a primitive. */
interface Translation<Event, Answer, T extends Types> {
  /** The fields of the message to the object, which has the same type. It throws if they are bad. */
  fields?(event: Event, object: Ref<T>): object;
  /** Makes it a request. It gives the answer for the result of the call, or none for a timeout. */
  answer?(result: never): WithoutActorId<Answer> | undefined;
  /** A request that may come from nobody, and is then not answered. */
  readonly isSenderOptional?: boolean;
}

type WithoutActorId<Answer> = Answer extends unknown ? Omit<Answer, 'actorId'> : never;

/** How XState's events and answers stand for the messages of one kind of primitive. */
export interface Protocol<
  Input = unknown,
  Data = object,
  Event extends { readonly type: string } = AnyEvent,
  Answer = { readonly type: string },
  T extends Types = Types,
> {
  readonly kind: string;
  readonly chart: AnyStateMachine;
  /** Makes the object. After a restore it also gets the `data` that it had, but for its waiters. */
  spawn(scope: LiveScope, input: Input | undefined, data: Data | undefined): Ref<T>;
  /** The adapter itself handles what all waiters do: `withdraw`, and the `leave` of a gate. */
  readonly events: {
    readonly [Type in Exclude<Event['type'], 'withdraw' | 'leave'>]: Translation<
      Extract<Event, { readonly type: Type }>,
      Answer,
      T
    >;
  };
}
