import { shallowSnapshotOf } from '../../base/data.js';
import type { Core } from '../../actors/kernel/core.js';
import type { Change, Watched } from './watched.js';

/** How many objects that a variable no longer holds stay watched. Each costs time at every step. */
const FORMER_OBJECTS = 32;

/** The objects that a shared variable holds or has held, and all that they lead to. */
export class WatchedObjects implements Watched {
  readonly label: string;
  readonly holders = new Set<Core>();
  /** The one that was reached last comes last. */
  private readonly copies = new Map<object, unknown[]>();

  constructor(
    readonly variable: string,
    readonly place: number,
  ) {
    this.label = `an object in ${variable}`;
  }

  /** A thread has read or written `value`. */
  hold(value: object): void {
    const { copies } = this;
    const { size } = this.reach([value]);
    for (const object of copies.keys()) {
      if (copies.size <= size + FORMER_OBJECTS) break;
      copies.delete(object);
    }
  }

  save(): () => void {
    return shallowSnapshotOf([this.holders, this.copies]);
  }

  changes(): Change[] {
    const changes: Change[] = [];
    const added: unknown[] = [];
    for (const [within, copy] of this.copies) {
      const now = contentOf(within);
      const before = changes.length;
      for (let at = 0; at < Math.max(now.length, copy.length); at++) {
        if (at < now.length && at < copy.length && Object.is(now[at], copy[at])) continue;
        changes.push({ within, from: at, to: at + 1 });
        added.push(now[at]);
      }
      if (changes.length > before) this.copies.set(within, now);
    }
    if (added.length > 0) this.reach(added);
    return changes;
  }

  private reach(values: readonly unknown[]): Set<object> {
    const { copies } = this;
    const reached = new Set(values.filter(isData));
    for (const object of reached) {
      const copy = copies.get(object) ?? contentOf(object);
      copies.delete(object);
      copies.set(object, copy);
      for (const value of copy) if (isData(value)) reached.add(value);
    }
    return reached;
  }
}

/** An object that a thread could change. A handle has only private fields, and changes by calls. */
export function isData(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function contentOf(object: object): unknown[] {
  if (Array.isArray(object)) return [...(object as unknown[])];
  if (ArrayBuffer.isView(object))
    return [...new Uint8Array(object.buffer, object.byteOffset, object.byteLength)];
  if (object instanceof ArrayBuffer) return [...new Uint8Array(object)];
  if (object instanceof Set) return [...object];
  if (object instanceof Map) return [...object.keys(), ...object.values()];
  if (object instanceof Date) return [object.getTime()];
  return [...Object.keys(object), ...Object.values(object)];
}
