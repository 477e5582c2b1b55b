// The functions of string.h that firmware uses on memory which threads or cores share. Those of
// libc would reach only the core's own, and unseen.
import type { Call } from '../../actors/runtime/call.js';
import type { Program } from '../program.js';
import type { Bindings } from './binding.js';

export const stringCalls: Bindings = {
  memcpy: copy,
  memmove: copy,
  *memset(program, to, byte, size) {
    yield* program.write(to, new Uint8Array(size >>> 0).fill(byte), true);
    return to;
  },
  *memcmp(program, a, b, size) {
    return compare(yield* program.read(a, size), yield* program.read(b, size));
  },
  *strlen(program, text) {
    return (yield* program.readString(text)).length;
  },
  *strcmp(program, a, b) {
    return compare(yield* program.readString(a), yield* program.readString(b));
  },
  *strncmp(program, a, b, most) {
    return compare(
      yield* program.readString(a, most >>> 0),
      yield* program.readString(b, most >>> 0),
    );
  },
  *strcpy(program, to, from) {
    yield* program.write(to, padded(yield* program.readString(from)), true);
    return to;
  },
  *strncpy(program, to, from, size) {
    yield* program.write(to, padded(yield* program.readString(from, size >>> 0), size >>> 0), true);
    return to;
  },
  strcat: (program, to, from) => append(program, to, from, Infinity),
  strncat: (program, to, from, most) => append(program, to, from, most >>> 0),
};

function* copy(program: Program, to: number, from: number, size: number): Call<number> {
  yield* program.write(to, yield* program.read(from, size, true), true);
  return to;
}

function* append(program: Program, to: number, from: number, most: number): Call<number> {
  const { length } = yield* program.readString(to);
  yield* program.write(to + length, padded(yield* program.readString(from, most)));
  return to;
}

function padded(text: Uint8Array, size: number = text.length + 1): Uint8Array {
  const bytes = new Uint8Array(size);
  bytes.set(text);
  return bytes;
}

function compare(a: Uint8Array, b: Uint8Array): number {
  const at = a.findIndex((byte, i) => byte !== b[i]);
  const first = at < 0 ? a.length : at;
  return (a[first] ?? 0) - (b[first] ?? 0);
}
