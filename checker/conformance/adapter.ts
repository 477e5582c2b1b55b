import { listOf, ModelError, show } from '../../base/errors.js';

/** What every adapter may have. */
export interface Adapter {
  /** Called at the end of each path. */
  dispose?(): unknown;
}

/** Makes a fresh instance of the implementation. It is called once for each path. */
export type Create<Made extends Adapter, Setup> = (setup: Setup) => Made | PromiseLike<Made>;

/** Calls the user's `create`, and refuses what lacks one of the `required` methods. */
export async function adapt<Made extends Adapter, Setup>(
  entry: string,
  create: Create<Made, Setup>,
  setup: Setup,
  required: readonly (keyof Made & string)[],
): Promise<Made> {
  const cure = `Pass a function that makes a fresh instance each time: () => ({ ${required.join(', ')} }).`;
  if (typeof create !== 'function') {
    throw new ModelError(`The first argument of ${entry} is ${show(create)}.`, cure);
  }
  const adapter = await create(setup);
  const missing = required.filter((method) => typeof adapter?.[method] !== 'function');
  if (missing.length === 0) return adapter;
  throw new ModelError(`The adapter given to ${entry} has no ${listOf(missing, 'or')}.`, cure);
}

/** Which of its optional methods an adapter has. They decide which steps the paths take. */
export async function methodsOf<Made extends Adapter, Method extends keyof Made>(
  made: Promise<Made>,
  optional: readonly Method[],
): Promise<Set<Method>> {
  const adapter = await made;
  const methods = new Set(optional.filter((method) => typeof adapter[method] === 'function'));
  await adapter.dispose?.();
  return methods;
}
