import { noop, Subject, type Observer } from 'rxjs';

/**
 * A subject for the busiest streams. It hands each value on without RxJS's per-call wrapping, so a
 * listener's exception reaches the publisher at once.
 */
export class Channel<T> extends Subject<T> {
  override next(value: T): void {
    const { observers } = this;
    for (let i = 0; i < observers.length; i++) observers[i]!.next(value);
  }

  /** Adds an observer for as long as the subject lives, so it needs no subscription. */
  listen(next: (value: T) => void): void {
    const observer = { next, error: noop, complete: noop };
    // Most channels have one listener, and `push` would make room for seventeen.
    if (this.observers.length === 0) this.observers = [observer];
    else this.observers.push(observer);
  }

  /** Hands each value to `observer` before anyone else. */
  tap(observer: Observer<T>): void {
    this.observers = [observer, ...this.observers];
  }

  untap(observer: Observer<T>): void {
    this.observers = this.observers.filter((each) => each !== observer);
  }
}
