import type { LiveScope } from '../../platforms/live/live-scope.js';
import type { SystemEvent } from '../../streams/events.js';
import type { Names } from './names.js';
import { OUTSIDE, type Publish } from './publish.js';

/** Shows each of procsync's primitives that stand alone, from when it is first called. */
export class PrimitiveFollower {
  private readonly scopes = new WeakSet<LiveScope>();
  private readonly charts = new Set<string>();
  private isClosed = false;

  constructor(
    private readonly publish: Publish,
    private readonly names: Names,
  ) {}

  readonly follow = (scope: LiveScope): void => {
    if (this.scopes.has(scope)) return;
    this.scopes.add(scope);
    let name: string;
    // The primitive has the only reference to this, so that it can still be collected.
    const subscription = scope.events$?.subscribe({
      next: (event) => {
        if (this.isClosed) return subscription?.unsubscribe();
        if (event.type === 'create') name = this.names.take(event.object, event.machine);
        this.translate(event, name);
      },
      complete: () => {
        this.publish({ type: 'delete', object: name });
        this.names.release(name);
      },
    });
  };

  close(): void {
    this.isClosed = true;
  }

  private translate(event: SystemEvent, object: string): void {
    const say = (from: string, name: string, to: string): void =>
      this.publish({ type: 'send', from, to, name, value: undefined });
    switch (event.type) {
      case 'chart':
        if (!this.charts.has(event.definition.id)) this.publish(event);
        return void this.charts.add(event.definition.id);
      case 'create':
      case 'transition':
      case 'state':
        return this.publish({ ...event, object });
      case 'block':
        return say(callerOf(event.thread), 'waits', object);
      case 'acquire':
      case 'consume':
        return say(object, 'grants', callerOf(event.thread));
      case 'release':
        return say(callerOf(event.thread), 'releases', object);
      case 'signal':
        return say(OUTSIDE, 'posts', object);
      case 'wake':
        if (event.timedOut) say(object, 'times out', callerOf(event.thread));
    }
  }
}

/** A wait that has no name goes by a number, which is not worth a lifeline. */
function callerOf(waiter: string | undefined): string {
  return waiter === undefined || /^#\d+$/.test(waiter) ? OUTSIDE : waiter;
}
