import type { Declared } from '../config/inventory.js';
import { addUserFxn } from './calls/ipc/attach.js';
import { setScriptHeaps } from './calls/ipc/message-heaps.js';
import type { Script } from './firmware.js';
import type { Program } from './program.js';

/** In the builder: the script's hooks, and its heaps for MessageQ. `handles` has its objects by name. */
export function declareIpc(
  program: Program,
  { objects }: Script,
  handles: ReadonlyMap<string, number>,
): void {
  const hooks = objects.filter(({ kind }) => kind === 'userFxn') as Declared<'userFxn'>[];
  const heaps = objects.filter(({ kind }) => kind === 'heapId') as Declared<'heapId'>[];
  for (const hook of hooks) addUserFxn(program, hook);
  // A heap of a kind that is not modelled stands for the default heap, whose handle is 0.
  setScriptHeaps(
    program,
    heaps.flatMap(({ fields: { id, heap } }) =>
      id.value === null ? [] : [[id.value, handles.get(heap.value ?? '') ?? 0] as const],
    ),
  );
}
