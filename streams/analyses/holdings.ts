import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { ThreadTable } from './threads.js';

type Hold = EventOf<'acquire'>;

/** A gate, or a semaphore that starts with permits. */
export interface Resource {
  readonly id: string;
  readonly isGate: boolean;
  /** The acquisitions of each holder that are not yet released. */
  readonly holds: Map<string, { readonly first: Hold; count: number }>;
  /** A thread has posted it without holding it, so a holder is not the only one who can. */
  isPostedByOthers: boolean;
}

/** Who holds each resource. It reports a gate that is still held when its holder ends. */
export class Holdings {
  private readonly resources: StoredMap<string, Resource>;
  private readonly gatesHeldBy: StoredMap<string, Set<Resource>>;

  constructor(
    private readonly bus: Bus,
    threads: ThreadTable,
  ) {
    this.resources = storedMap(bus.store, 'holdings', ({ isGate, holds, isPostedByOthers }) => {
      if (isGate && holds.size === 0) return undefined;
      if (isPostedByOthers) return true;
      return [...holds].map(([thread, { count }]) => [thread, count]).sort();
    });
    this.gatesHeldBy = storedMap(bus.store);
    bus.on('acquire', (event) => this.acquire(event));
    bus.on('release', (event) => this.release(event));
    bus.on('delete', ({ object }) => {
      this.resources.delete(object);
      this.reportHeldAtExit(object, 'was deleted');
    });
    threads.on('done', ({ id }) => this.holdsGate(id) && this.reportHeldAtExit(id, 'ended'));
  }

  get(id: string | undefined): Resource | undefined {
    return id === undefined ? undefined : this.resources.get(id);
  }

  /** The threads that alone can end a wait for this object. Empty if anyone might. */
  holdersOf(id: string | undefined): string[] {
    const resource = this.get(id);
    return resource && !resource.isPostedByOthers ? [...resource.holds.keys()] : [];
  }

  holdsGate(thread: string): boolean {
    return (this.gatesHeldBy.get(thread)?.size ?? 0) > 0;
  }

  private acquire(event: Hold): void {
    const { object: id, thread, isGate } = event;
    let resource = this.resources.get(id);
    if (!resource) {
      this.resources.set(
        id,
        (resource = { id, isGate, holds: new Map(), isPostedByOthers: false }),
      );
    }
    const hold = resource.holds.get(thread);
    if (hold) hold.count++;
    else resource.holds.set(thread, { first: event, count: 1 });
    if (!isGate) return;
    const gates = this.gatesHeldBy.get(thread);
    if (gates) gates.add(resource);
    else this.gatesHeldBy.set(thread, new Set([resource]));
  }

  private release({ object, thread = '' }: EventOf<'release'>): void {
    const resource = this.resources.get(object);
    if (!resource) return;
    const hold = resource.holds.get(thread);
    if (!hold) resource.isPostedByOthers ||= !resource.isGate;
    else if (--hold.count === 0) {
      resource.holds.delete(thread);
      this.gatesHeldBy.get(thread)?.delete(resource);
    }
  }

  private reportHeldAtExit(thread: string, how: 'ended' | 'was deleted'): void {
    for (const { id, holds } of this.gatesHeldBy.get(thread) ?? []) {
      const site = holds.get(thread)?.first.site;
      this.bus.report({
        kind: 'gate-held-at-exit',
        threads: [thread],
        objects: [id],
        sites: site ? [{ ...site, thread }] : [],
        message: `${thread} ${how} while it held ${id}, which stays held.`,
        cure:
          how === 'ended'
            ? 'Leave the gate on every path out. gate.hold(function* () { … }) does so on a return or an exception, but not on exit().'
            : 'Delete a task only while it is outside every gate, or have it end by itself.',
      });
    }
    this.gatesHeldBy.delete(thread);
  }
}
