import { actorOf } from '../../actors/runtime/actor.js';
import { Handle } from '../../actors/runtime/handle.js';
import { recording } from '../../actors/runtime/history.js';
import { Box, EMPTY } from './box.js';
import {
  Closure,
  closureOf,
  setClosure,
  trust as trustOne,
  type PrivateFields,
} from './closure.js';
import type { Code } from './code.js';
import { Frame, IDLE_FRAME, type FrameHooks } from './frame.js';
import { FrameRecorder } from './frame-recorder.js';

// What the code that `compileForSearch` writes calls. It is no part of the public API.

let serials = 0;

export function register(table: Code[], unreadable: string | undefined): Code[] {
  return table.map((code) => ({
    ...code,
    serial: ++serials,
    unreadable: unreadable ?? code.unreadable,
  }));
}

export function trust(...values: unknown[]): void {
  for (const value of values) trustOne(value);
}

export function box(code: Code, ...first: unknown[]): Box {
  return new Box(code, first.length > 0 ? first[0] : EMPTY);
}

export function closure(fn: object, code: Code, captures: () => unknown[]): object {
  setClosure(fn, new Closure(code, captures));
  return fn;
}

export function methods(
  owner: object,
  keys: readonly PropertyKey[],
  code: Code,
  captures: () => unknown[],
): object {
  for (const key of keys) {
    const { value, get, set } = Object.getOwnPropertyDescriptor(owner, key)!;
    [value, get, set].forEach((fn: unknown, part) => {
      if (typeof fn === 'function' && !closureOf(fn))
        setClosure(fn, new Closure(code, captures, `${String(key)} ${part}`));
    });
  }
  return owner;
}

export function type(
  constructor: { readonly prototype: object },
  code: Code,
  captures: () => unknown[],
  fields: PrivateFields | undefined,
  staticFields: PrivateFields | undefined,
): void {
  for (const owner of [constructor, constructor.prototype])
    methods(owner, Reflect.ownKeys(owner), code, () => [constructor]);
  const own = Object.assign(new Closure(code, captures), { isClass: true, fields, staticFields });
  setClosure(constructor, own);
}

/** No thread's code depends on what this shared variable or mailbox holds. */
export function unread(handle: unknown): unknown {
  if (handle instanceof Handle) actorOf(handle.ref).scope.store?.unread.add(handle.id);
  return handle;
}

export function frame(): FrameHooks {
  const { isOn, recorder } = recording;
  return isOn && recorder instanceof FrameRecorder ? new Frame(recorder) : IDLE_FRAME;
}

/** A generator runs whose state cannot be read. */
export function refuse(reason: string): void {
  const { isOn, recorder } = recording;
  if (isOn && recorder instanceof FrameRecorder) recorder.heap.refuse(reason);
}
