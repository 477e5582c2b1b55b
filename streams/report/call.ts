import type { EventOf } from '../events.js';
import { hex } from './text.js';

/** These calls on a processor's `Ipc` reach into shared memory, and begin with the address. */
const ADDRESSED = new Set(['read', 'write', 'SharedRegion.blockAt']);

/**
 * A call with its arguments: `go.pend(5)`, `MessageQ.open('inbox')`, `write(0x80000828, 7)`. The
 * event may come from an edited trace, whose fields can hold anything.
 */
export function formatCall(
  { object, name, args }: EventOf<'call'>,
  nameOf: (id: string) => string,
  spell: (value: unknown) => string,
): string {
  // A variable of C's: the part that is used, and what is stored.
  if (name === 'load' && Array.isArray(args)) return `reads ${String(args[0])}`;
  if (name === 'store' && Array.isArray(args))
    return args.length > 1 ? `${String(args[0])} = ${spell(args[1])}` : `writes ${String(args[0])}`;
  const isAddressed = ADDRESSED.has(name) && String(object).endsWith('.Ipc');
  const list = (Array.isArray(args) ? args : []).map((arg, i) =>
    isAddressed && i === 0 && typeof arg === 'number' ? hex(arg) : spell(arg),
  );
  const standsAlone = object === undefined || isAddressed || String(name).includes('.');
  return `${standsAlone ? name : `${nameOf(object)}.${name}`}(${list.join(', ')})`;
}
