import type Binaryen from 'binaryen';
import { importName, MOST_ARGUMENTS, SAVED_ADDRESS, SUSPENDING } from '../../firmware/ir/hooks.js';

/**
 * Lets a linked program be suspended in a hook, and call a function through a pointer of another type.
 * Binaryen takes long to load, so it does that while the program is still being built.
 */
export async function suspendable(building: Promise<Uint8Array>): Promise<Uint8Array> {
  const [wasm, { default: binaryen }] = await Promise.all([building, import('binaryen')]);
  const module = binaryen.readBinary(wasm);
  try {
    const hooks = SUSPENDING.map((hook) => `env.${importName(hook)}`);
    binaryen.setPassArgument('asyncify-imports', hooks.join());
    binaryen.setOptimizeLevel(1);
    module.runPasses(['fpcast-emu', 'asyncify']);
    addEntries(module, binaryen);
    return module.emitBinary();
  } finally {
    module.dispose();
  }
}

/** `start`, `resume` and `suspend`. Each does several things, since a call into wasm is slow. */
function addEntries(module: Binaryen.Module, binaryen: typeof Binaryen): void {
  const { i32, none } = binaryen;
  // The linker makes the stack pointer first.
  const { name: sp } = binaryen.getGlobalInfo(module.getGlobalByIndex(0));
  const local = (index: number): number => module.local.get(index, i32);
  const call = (exported: string, args: number[], returns: number = none): number =>
    module.call(binaryen.getExportInfo(module.getExport(exported)).value, args, returns);
  const add = (name: string, arity: number, ...body: number[]): void => {
    const parameters = binaryen.createType(Array.from({ length: arity }, () => i32));
    module.addFunction(name, parameters, i32, [i32], module.block(null, body, i32));
    module.addFunctionExport(name, name);
  };
  const enter = (name: string, arity: number, first: number, arg: (i: number) => number): void => {
    const args = Array.from({ length: 1 + MOST_ARGUMENTS }, (_, i) => arg(i));
    const invoke = module.local.set(arity, call('procsync_invoke', args, i32));
    const stop = call('asyncify_stop_unwind', []);
    add(name, arity, module.global.set(sp, local(0)), first, invoke, stop, local(arity));
  };
  const saved = (): number[] => [module.i32.const(SAVED_ADDRESS)];
  // A fault may have left it halfway through a suspension.
  enter('start', 2 + MOST_ARGUMENTS, call('asyncify_stop_unwind', []), (i) => local(i + 1));
  enter('resume', 1, call('asyncify_start_rewind', saved()), () => module.i32.const(0));
  add('suspend', 0, call('asyncify_start_unwind', saved()), module.global.get(sp, i32));
}
