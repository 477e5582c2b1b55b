// What the modules with instances have in common.
import type { Body, Call } from '../../actors/runtime/call.js';
import { DIGEST, named } from '../../base/digest.js';
import { MisuseError } from '../../base/errors.js';
import type { HandleType, Program, Stack } from '../program.js';
import type { Binding, Bindings, Result } from './binding.js';

export interface Kept<Made> {
  readonly object: Made;
  /** The address of its instance's name, or 0. */
  readonly label?: number;
}

/** What a thread calls. With no pointer, it does nothing. */
export interface Entry {
  readonly pointer: number | undefined;
  readonly args: readonly number[];
}

export interface KeptThread<Made> extends Kept<Made> {
  readonly entry: Entry;
}

export interface Deletable {
  delete(): Call;
}

/** A type of handle. `release` gives back what an object had, once it is deleted. */
export interface Module<Whole> extends HandleType<Whole> {
  release?(program: Program, kept: Whole): Call;
}

export interface Place {
  /** The address of its struct, or 0 if it is not constructed. */
  readonly at: number;
  readonly label: number;
  /** A thread goes by the name of this function. */
  readonly pointer?: number | undefined;
}

const NOTHING: Body = named(function* () {}, 'no function');

/** A story shows it as the object's name. */
class Created {
  constructor(
    readonly handle: number,
    private readonly name: string,
  ) {}

  toJSON(): string {
    return this.name;
  }

  [DIGEST](): unknown {
    return this.handle;
  }
}

/** Creates or constructs an object, and gives its handle. */
export function* create<Whole extends Kept<unknown>>(
  program: Program,
  type: Module<Whole>,
  { at, label, pointer }: Place,
  declare: (name: string) => NoInfer<Whole>,
): Call<number> {
  const { objects, cpu } = program;
  // On the device, to construct it again overwrites it.
  if (at !== 0 && objects.find(type, at)) yield* destroy(program, type, at);
  const wanted = [
    label === 0 ? undefined : yield* program.readText(label),
    pointer ? program.nameOfFunction(pointer) : undefined,
    at === 0 ? program.assigned : program.nameOfVariable(at),
    type.module,
  ];
  const created = yield* cpu.create(() => {
    const name = objects.nameFor(...wanted);
    return new Created(objects.add(type, { ...declare(name), label }, at || undefined), name);
  });
  return created.handle;
}

export function* destroy<Whole extends Kept<unknown>>(
  program: Program,
  type: Module<Whole>,
  handle: number,
): Call {
  const kept = program.objects.get(type, handle);
  yield* (kept.object as Deletable).delete();
  program.objects.remove(type, handle);
  if (type.release) yield* type.release(program, kept);
}

/** The bindings behind `_delete`, `_destruct` and `_Handle_name`. */
export function lifeOf<Whole extends Kept<unknown>>(name: string, type: Module<Whole>): Bindings {
  return {
    [`procsync_${name}_delete`]: (program, handle) => destroy(program, type, handle),
    [`procsync_${name}_name`]: ({ objects }, handle) => objects.get(type, handle).label ?? 0,
  };
}

/** Makes bindings whose first argument is a handle of one type. */
export function methodsOf<Made>(
  type: HandleType<Kept<Made>>,
): (perform: (object: Made, ...args: number[]) => Result | Call<Result>) => Binding {
  return (perform) =>
    ({ objects }, handle, ...args) =>
      perform(objects.get(type, handle).object, ...args);
}

/** A binding that gives a thread's function for the index 0, and its arguments for the rest. */
export function entryOf(type: HandleType<KeptThread<unknown>>): Binding {
  return ({ objects }, handle, index) => {
    const { pointer, args } = objects.get(type, handle).entry;
    return (index === 0 ? pointer : args[index - 1]) ?? 0;
  };
}

/** The binding of a `setFunc` that takes one argument. */
export function setFuncOf<Whole extends KeptThread<{ setFunc(body: Body): Call }>>(
  type: HandleType<Whole>,
): Binding {
  return function* (program, handle, pointer, arg) {
    const entry = { pointer, args: [arg] };
    yield* program.objects.get(type, handle).object.setFunc(bodyOf(program, entry));
    program.objects.update(type, handle, { ...program.objects.get(type, handle), entry });
  };
}

export function bodyOf(program: Program, { pointer, args }: Entry, stack?: Stack): Body {
  return pointer === undefined ? NOTHING : program.body(pointer, args, stack);
}

/** Gives the id of an error that TI raises, in place of throwing it, if the caller has a block for it. */
export function* orErrorId(mayFail: number, attempt: Call<number>): Call<number | string> {
  try {
    return yield* attempt;
  } catch (error) {
    if (mayFail && error instanceof MisuseError && error.id.startsWith('E_')) return error.id;
    throw error;
  }
}

/** In ticks, or none for all ones. */
export function timeoutOf(ticks: number): number | undefined {
  return ticks === -1 ? undefined : ticks >>> 0;
}

/** Stores a result where a pointer points. */
export function storeWord(program: Program, address: number, value: number): Call {
  return program.write(address, new Uint8Array(Uint32Array.of(value).buffer));
}

export function* loadWord(program: Program, address: number): Call<number> {
  return new Uint32Array((yield* program.read(address, 4)).slice().buffer)[0]!;
}
