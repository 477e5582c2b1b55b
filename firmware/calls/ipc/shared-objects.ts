import { outcomeOf } from '../../../actors/ipc/attach/hooks.js';
import type { SharedParams } from '../../../actors/ipc/memory/placement.js';
import type { Call } from '../../../actors/runtime/call.js';
import type { Processor } from '../../../actors/processor.js';
import type { Program } from '../../program.js';
import type { Binding, Bindings } from '../binding.js';
import { loadWord, storeWord } from '../instances.js';
import { codeOf, readName } from './values.js';

type Opened<Made> = Call<Made | 'E_NOTFOUND' | 'E_FAIL'>;

interface Closable {
  close(): Call<'S_SUCCESS'>;
  delete(): Call<'S_SUCCESS'>;
}

/** What differs between the modules whose objects other processors can open. */
export interface SharedModule<Params extends SharedParams, Made extends Closable> {
  readonly name: string;
  of(cpu: Processor): {
    create(params: Params): Call<Made | `E_${string}`>;
    sharedMemReq(params: Params): number;
    open(name: string): Opened<Made>;
    openByAddr(address: number): Opened<Made>;
  };
  /** From what the header passes after the name, the region and the address. */
  params(program: Program, ...fields: number[]): Call<Params> | Params;
  add(program: Program, made: Made): number;
  get(program: Program, handle: number): Made;
  /** It has been closed or deleted. */
  remove(program: Program, handle: number): void;
}

/** The calls of `PROCSYNC_SHARED_OBJECT` and `PROCSYNC_SHARED_PARAMS`. */
export function sharedObjectCalls<Params extends SharedParams, Made extends Closable>(
  module: SharedModule<Params, Made>,
): Bindings {
  function* paramsOf(program: Program, fields: number[]): Call<Params> {
    const [text, regionId, address, ...rest] = fields as [number, number, number];
    const name = yield* readName(program, text);
    const own = yield* outcomeOf(module.params(program, ...rest));
    return {
      ...own,
      regionId,
      ...(name && { name }),
      ...(address !== 0 && { sharedAddr: address >>> 0 }),
    };
  }

  function* give(program: Program, opening: Opened<Made>, pointer: number): Call<number> {
    const made = yield* opening;
    yield* storeWord(program, pointer, typeof made === 'string' ? 0 : module.add(program, made));
    return typeof made === 'string' ? codeOf(made) : 0;
  }

  function ending(method: keyof Closable): Binding {
    return function* (program, pointer) {
      const handle = yield* loadWord(program, pointer);
      yield* module.get(program, handle)[method]();
      module.remove(program, handle);
      yield* storeWord(program, pointer, 0);
      return 0;
    };
  }

  return {
    *[`procsync_${module.name}_create`](program: Program, ...fields: number[]) {
      const made = yield* module.of(program.cpu).create(yield* paramsOf(program, fields));
      return typeof made === 'string' ? 0 : module.add(program, made);
    },
    *[`procsync_${module.name}_sharedMemReq`](program: Program, ...fields: number[]) {
      return module.of(program.cpu).sharedMemReq(yield* paramsOf(program, fields));
    },
    *[`${module.name}_open`](program: Program, name: number, pointer: number) {
      const text = yield* program.readText(name);
      return yield* give(program, module.of(program.cpu).open(text), pointer);
    },
    *[`${module.name}_openByAddr`](program: Program, address: number, pointer: number) {
      return yield* give(program, module.of(program.cpu).openByAddr(address >>> 0), pointer);
    },
    [`${module.name}_close`]: ending('close'),
    [`${module.name}_delete`]: ending('delete'),
  };
}
