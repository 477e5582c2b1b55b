// How IPC's statuses, names and results pass between C and the library.
import { statusCode } from '../../../actors/ipc/status.js';
import type { Call } from '../../../actors/runtime/call.js';
import type { Program } from '../../program.js';

type Status = Parameters<typeof statusCode>[0];
type Module = Parameters<typeof statusCode>[1];

const codes = new Map<string, number>();

export function codeOf(status: Status, module?: Module): number {
  const key = `${module} ${status}`;
  if (!codes.has(key)) codes.set(key, statusCode(status, module));
  return codes.get(key)!;
}

export function bytesOfWords(words: readonly number[]): Uint8Array {
  return new Uint8Array(Uint32Array.from(words).buffer);
}

/** `NULL` is no name. */
export function* readName(program: Program, address: number): Call<string | undefined> {
  return address === 0 ? undefined : yield* program.readText(address);
}

/** The address of bytes that the library keeps for good. `name` says all that they hold. */
export function constantOf(program: Program, name: string, bytes: Uint8Array): number {
  const known = program.get<number>(name);
  if (known !== undefined) return known;
  const { memory } = program;
  const address = memory.reserve(bytes.length, 4);
  memory.open(address, bytes.length, name);
  memory.setBytes(address, bytes);
  program.set(name, address);
  return address;
}

export function textOf(program: Program, text: string): number {
  return constantOf(program, `the name ${text}`, new TextEncoder().encode(`${text}\0`));
}
