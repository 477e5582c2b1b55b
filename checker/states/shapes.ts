import { Digest, DIGEST, ModelValue, type Digestible } from '../../base/digest.js';
import { Box } from './box.js';
import { closureOf, trustedAs, type Closure, type PrivateFields } from './closure.js';

/** How to read all that an object of one kind holds, and to put it back. */
export interface Shape<Node = never> {
  readonly name: string;
  read(node: Node): ArrayLike<unknown>;
  write?(node: Node, content: ArrayLike<unknown>): void;
}

type Fields = Record<PropertyKey, unknown>;

const ARRAY: Shape<unknown[]> = {
  name: 'array',
  read: (array) => Array.prototype.slice.call(array) as unknown[],
  write(array, content) {
    array.length = content.length;
    for (let i = 0; i < content.length; i++) if (array[i] !== content[i]) array[i] = content[i];
  },
};

const MAP: Shape<Map<unknown, unknown>> = {
  name: 'Map',
  read: (map) => [...map.keys(), ...map.values()],
  write(map, content) {
    const size = content.length / 2;
    Map.prototype.clear.call(map);
    for (let i = 0; i < size; i++) Map.prototype.set.call(map, content[i], content[size + i]);
  },
};

const SET: Shape<Set<unknown>> = {
  name: 'Set',
  read: (set) => [...set],
  write(set, content) {
    Set.prototype.clear.call(set);
    for (let i = 0; i < content.length; i++) Set.prototype.add.call(set, content[i]);
  },
};

export const BOX: Shape<Box> = {
  name: 'box',
  read: ({ content }) => [content],
  write: (box, content) => void (box.content = content[0]),
};

/** A view is only a place in its buffer. */
const VIEW: Shape<ArrayBufferView> = {
  name: 'view',
  read: (view) => [view.constructor.name, view.buffer, view.byteOffset, view.byteLength],
};

/** A view of shared memory, whose words the store keeps. A replay needs them as they were. */
export const SHARED_VIEW: Shape<ArrayBufferView> = {
  name: 'shared view',
  read: (view) => wordsOf(view.buffer, view.byteOffset, view.byteLength).slice(),
  write: (view, words) =>
    wordsOf(view.buffer, view.byteOffset, view.byteLength).set(words as never),
};

const BUFFER: Shape<ArrayBuffer> = {
  name: 'buffer',
  read: (buffer) => wordsOf(buffer, 0, buffer.byteLength).slice(),
  write: (buffer, words) => wordsOf(buffer, 0, buffer.byteLength).set(words as never),
};

const PATTERN: Shape<RegExp> = {
  name: 'RegExp',
  read: (pattern) => [pattern.lastIndex, String(pattern)],
  write: (pattern, content) => void (pattern.lastIndex = content[0] as number),
};

/** Its enumerable properties, which are all values. */
const FIELDS: Shape<Fields> = {
  name: 'object',
  read(object) {
    const content: unknown[] = [];
    for (const key of Object.keys(object)) content.push(key, object[key]);
    return content;
  },
  write(object, content) {
    const keys = Object.keys(object);
    // The order of the keys can be seen too.
    const moved = keys.findIndex((key, i) => key !== content[2 * i]);
    if (moved >= 0) for (const key of keys.slice(moved)) Reflect.deleteProperty(object, key);
    for (let i = 0; i < content.length; i += 2) {
      const key = content[i] as string;
      if (object[key] !== content[i + 1] || !(key in object)) object[key] = content[i + 1];
    }
  },
};

/** All of its properties, some of which are accessors, hidden or named by symbols. */
const PROPERTIES: Shape<Fields> = {
  name: 'properties',
  read: (object) =>
    Reflect.ownKeys(object).flatMap((key) => {
      const { value, get, set } = Object.getOwnPropertyDescriptor(object, key)!;
      return [key, value as unknown, get, set];
    }),
  write(object, content) {
    const keys = Array.from(content).filter((_, i) => i % 4 === 0) as PropertyKey[];
    for (const key of Reflect.ownKeys(object))
      if (!keys.includes(key)) Reflect.deleteProperty(object, key);
    keys.forEach((key, i) => {
      if (!content[4 * i + 2] && !content[4 * i + 3]) Reflect.set(object, key, content[4 * i + 1]);
    });
  },
};

const ERROR: Shape<Error> = { name: 'Error', read: ({ name, message }) => [name, message] };
const CAPTURES: Shape<object> = {
  name: 'function',
  read(fn) {
    const { code, key, captures, isClass } = closureOf(fn)!;
    const values = captures().map((value, i) =>
      code.variables[i]?.relevance === 'unread' ? undefined : value,
    );
    if (isClass)
      values.push(Object.getPrototypeOf(fn) === Function.prototype || Object.getPrototypeOf(fn));
    return [code.serial, key, ...values];
  },
};

/** One of the library's, which says what it counts as. */
const LIBRARY: Shape<Digestible> = {
  name: 'library',
  read(node) {
    const content: unknown[] = [];
    const { high, low } = new Digest((_, value) => {
      content.push(value instanceof ModelValue ? value.value : value);
    }).add(node);
    content.push(high, low);
    return content;
  },
};

const BUILT_IN = new Map<unknown, readonly Shape[]>([
  [Array.prototype, [ARRAY]],
  [Map.prototype, [MAP]],
  [Set.prototype, [SET]],
  [ArrayBuffer.prototype, [BUFFER]],
  [RegExp.prototype, [PATTERN]],
  [Error.prototype, [ERROR]],
  [Object.prototype, []],
  [null, []],
]);

/** The parts of an object's state, or else why it cannot be read. */
export function shapesOf(node: object): readonly Shape[] | string {
  if (node instanceof Box) return [BOX];
  if (DIGEST in node) return [LIBRARY];
  if (ArrayBuffer.isView(node)) return DIGEST in node.buffer ? [SHARED_VIEW] : [VIEW];
  if (typeof node === 'function') return shapesOfFunction(node, closureOf(node));
  const own = Object.getPrototypeOf(node) as object | null;
  if (own === Array.prototype && Object.keys(node).length <= (node as unknown[]).length)
    return [ARRAY];
  const shapes: Shape[] = [propertiesShapeOf(node)];
  for (let at = own; ; at = Object.getPrototypeOf(at) as object | null) {
    const known = BUILT_IN.get(at);
    if (known) return [...shapes, ...known];
    const type = Object.hasOwn(at!, 'constructor') ? at!.constructor : undefined;
    const closure = type && closureOf(type);
    if (closure?.fields) shapes.push(privateShapeOf(closure.fields));
    const isMade = closure !== undefined || (!type && !(Symbol.toStringTag in at!));
    const inherited = closure?.isClass ? type : at;
    if (isMade) shapes.push({ name: 'prototype', read: () => [inherited] });
    else if (!(node instanceof Error) && !(type && trustedAs(type) && /^Text/.test(type.name)))
      return `a thread holds ${/^[AEIO]/.test(nameOf(node)) ? 'an' : 'a'} ${nameOf(node)}, which cannot be looked into`;
  }
}

function shapesOfFunction(fn: { name: string }, closure: Closure | undefined): Shape[] | string {
  if (!closure)
    return `a thread can reach the function ${fn.name || '(anonymous)'}, which was not compiled`;
  if (closure.code.unreadable) return closure.code.unreadable;
  const { code, isClass, staticFields } = closure;
  const hasFields = isClass || code.hasProperties || Object.keys(fn).length > 0;
  return [
    CAPTURES,
    ...(hasFields ? [FIELDS] : []),
    ...(staticFields ? [privateShapeOf(staticFields)] : []),
  ];
}

function propertiesShapeOf(object: object): Shape {
  const isPlain = Reflect.ownKeys(object).every((key) => {
    const { enumerable, get, set } = Object.getOwnPropertyDescriptor(object, key)!;
    return typeof key === 'string' && enumerable && !get && !set;
  });
  // The stack of an error says where it was made, and so differs between equal states.
  return isPlain || object instanceof Error ? FIELDS : PROPERTIES;
}

function privateShapeOf({ get, set }: PrivateFields): Shape<object> {
  const write = (node: object, content: ArrayLike<unknown>): void =>
    void (content.length > 0 && set(node, content as unknown[]));
  return { name: 'private fields', read: get, write };
}

function nameOf(node: object): string {
  return String((node as Fields)[Symbol.toStringTag] ?? node.constructor?.name);
}

function wordsOf(buffer: ArrayBufferLike, offset: number, length: number): Int32Array | Uint8Array {
  return offset % 4 === 0 && length % 4 === 0
    ? new Int32Array(buffer, offset, length / 4)
    : new Uint8Array(buffer, offset, length);
}
