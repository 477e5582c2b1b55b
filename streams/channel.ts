export type Listener<T> = (value: T) => void;

/**
 * The listeners to one type of event. It is no RxJS `Subject`, which would hold back a listener's
 * exception until after the run, and which a search would subscribe to anew in every execution.
 */
export class Channel<T> {
  /** Gets each value before the listeners do. */
  tap: Listener<T> | undefined = undefined;
  private listeners: Listener<T>[] = [];

  get hasListeners(): boolean {
    return this.listeners.length > 0;
  }

  /** A listener that is added meanwhile gets this value too. */
  next(value: T): void {
    const { tap, listeners } = this;
    if (tap !== undefined) tap(value);
    for (let i = 0; i < listeners.length; i++) listeners[i]!(value);
  }

  add(listener: Listener<T>): void {
    // Most channels have one listener, and `push` would make room for seventeen.
    if (this.listeners.length === 0) this.listeners = [listener];
    else this.listeners.push(listener);
  }

  remove(listener: Listener<T>): void {
    this.listeners = this.listeners.filter((each) => each !== listener);
  }
}
