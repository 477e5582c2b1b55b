import { Observable, Subject, type MonoTypeOperatorFunction, type Subscriber } from 'rxjs';
import { isData } from '../../base/data.js';
import { PLATFORM, type ObjectMessage } from '../../streams/object-message.js';
import { recorded, recording } from './history.js';
import type { AnyEvent, Message, Ref } from './ref.js';

/** The other side of an `Address`. */
export interface Receiver {
  receive(event: AnyEvent, from: Ref | undefined): void;
}

/** A run's message stream, and its one subscriber, which delivers each message. */
export class Dispatcher {
  /** The stream has one subscriber, so it need not be a `Subject`, which makes a run a quarter slower. */
  private input!: Subscriber<Message>;
  private observed: Subject<ObjectMessage> | undefined = undefined;
  /** RxJS reports a subscriber's exception later, but a refusal must reach the sender at once. */
  private thrown: { readonly error: unknown } | undefined = undefined;

  /** An `operator` comes between the stream and its delivery. */
  constructor(operator?: MonoTypeOperatorFunction<Message>) {
    const stream = new Observable<Message>((subscriber) => void (this.input = subscriber));
    (operator?.(stream) ?? stream).subscribe((message) => {
      if (this.observed?.observed) this.observed.next(named(message));
      try {
        (message.to as unknown as Receiver).receive(message.event, message.from);
      } catch (error) {
        this.thrown = { error };
      }
    });
  }

  /** Each message before it is delivered, with objects by their names. */
  get messages$(): Observable<ObjectMessage> {
    return new Observable((subscriber) => (this.observed ??= new Subject()).subscribe(subscriber));
  }

  send(message: Message): void {
    if (recording.isOn) return recorded(this.send.bind(this, message));
    this.input.next(message);
    if (this.thrown === undefined) return;
    const { error } = this.thrown;
    this.thrown = undefined;
    throw error;
  }

  complete(): void {
    (this.observed ??= new Subject()).complete();
  }
}

function named({ from, to, event }: Message): ObjectMessage {
  return { from: from?.id ?? PLATFORM, to: to.id, event: withNames(event) };
}

/** A message may carry another, or a timeout, which name objects in their turn. */
function withNames(event: AnyEvent, depth: number = 3): AnyEvent {
  const fields = Object.entries(event).map(([field, value]) => {
    if (typeof (value as Partial<Receiver> | undefined)?.receive === 'function' && !isData(value))
      return [field, (value as Ref).id];
    const isNested = depth > 0 && field !== 'value' && field !== 'message' && isPlain(value);
    return [field, isNested ? withNames(value, depth - 1) : value];
  });
  return Object.fromEntries(fields) as AnyEvent;
}

function isPlain(value: unknown): value is AnyEvent {
  return isData(value) && Object.getPrototypeOf(value) === Object.prototype;
}
