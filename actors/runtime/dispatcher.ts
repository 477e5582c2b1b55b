import {
  Observable,
  Subject,
  Subscription,
  type MonoTypeOperatorFunction,
  type Observer,
} from 'rxjs';
import { isData } from '../../base/data.js';
import { PLATFORM, type ObjectMessage } from '../../streams/object-message.js';
import { recorded, recording } from './history.js';
import type { AnyEvent, Message, Ref } from './ref.js';

/** The other side of an `Address`. */
export interface Receiver {
  receive(event: AnyEvent, from: Ref | undefined): void;
}

/**
 * A run's message stream, and its one subscriber. RxJS calls an observer that is a `Subscription` as it
 * is, where it would wrap another, and hold back the refusal that must reach its sender at once.
 */
export class Dispatcher extends Subscription implements Observer<Message> {
  /** The stream has one subscriber, so it need not be a `Subject`, which is slower. */
  private input!: Observer<Message>;
  private observed: Subject<ObjectMessage> | undefined = undefined;

  /** An `operator` comes between the stream and its delivery. */
  constructor(operator?: MonoTypeOperatorFunction<Message>) {
    super();
    const stream = new Observable<Message>((subscriber) => void (this.input = subscriber));
    (operator?.(stream) ?? stream).subscribe(this);
  }

  /** Each message before it is delivered, with objects by their names. */
  get messages$(): Observable<ObjectMessage> {
    return new Observable((subscriber) => (this.observed ??= new Subject()).subscribe(subscriber));
  }

  send(message: Message): void {
    if (recording.isOn) this.sendRecorded(message);
    else this.input.next(message);
  }

  /** For the stream alone, as is `error`. */
  next(message: Message): void {
    if (this.observed !== undefined) this.show(message);
    (message.to as unknown as Receiver).receive(message.event, message.from);
  }

  /** An operator has caught a refusal on its way back. */
  error(error: unknown): void {
    throw error;
  }

  complete(): void {
    (this.observed ??= new Subject()).complete();
  }

  private sendRecorded(message: Message): void {
    recorded(() => this.send(message));
  }

  private show(message: Message): void {
    if (this.observed!.observed) this.observed!.next(named(message));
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
