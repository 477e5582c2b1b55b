import { importName, SUSPENDING } from '../../firmware/ir/hooks.js';

/**
 * Lets a linked program be suspended in a hook, and call a function through a pointer of another type.
 * Binaryen takes long to load, so it does that while the program is still being built.
 */
export async function suspendable(building: Promise<Uint8Array>): Promise<Uint8Array> {
  const [wasm, { default: binaryen }] = await Promise.all([building, import('binaryen')]);
  const module = binaryen.readBinary(wasm);
  try {
    const { i32, none } = binaryen;
    // The linker makes the stack pointer first.
    const { name } = binaryen.getGlobalInfo(module.getGlobalByIndex(0));
    module.addFunction('get_stack_pointer', none, i32, [], module.global.get(name, i32));
    module.addFunction(
      'set_stack_pointer',
      i32,
      none,
      [],
      module.global.set(name, module.local.get(0, i32)),
    );
    for (const each of ['get_stack_pointer', 'set_stack_pointer'])
      module.addFunctionExport(each, each);
    binaryen.setPassArgument(
      'asyncify-imports',
      SUSPENDING.map((hook) => `env.${importName(hook)}`).join(),
    );
    binaryen.setOptimizeLevel(1);
    module.runPasses(['fpcast-emu', 'asyncify']);
    return module.emitBinary();
  } finally {
    module.dispose();
  }
}
