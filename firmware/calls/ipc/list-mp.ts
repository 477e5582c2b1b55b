import type { ListMP, ListMPParams } from '../../../actors/ipc/list-mp/list-mp.js';
import type { Call } from '../../../actors/runtime/call.js';
import type { HandleType } from '../../program.js';
import type { Binding, Bindings } from '../binding.js';
import { GATE_MP_HANDLE, gateParam } from './gate-mp.js';
import { handleFor } from './handles.js';
import { sharedObjectCalls } from './shared-objects.js';

const LIST: HandleType<ListMP> = { module: 'ListMP' };

export const LIST_MP: Bindings = {
  ...sharedObjectCalls<ListMPParams, ListMP>({
    name: 'ListMP',
    of: (cpu) => cpu.listMP,
    params: gateParam,
    add: ({ objects }, list) => objects.add(LIST, list),
    get: ({ objects }, handle) => objects.get(LIST, handle),
    remove: ({ objects }, handle) => objects.remove(LIST, handle),
  }),

  ListMP_empty: onList((list) => list.empty()),
  ListMP_getHead: onList((list) => list.getHead()),
  ListMP_getTail: onList((list) => list.getTail()),
  ListMP_putHead: onList((list, element) => list.putHead(element)),
  ListMP_putTail: onList((list, element) => list.putTail(element)),
  ListMP_insert: onList((list, element, at) => list.insert(element, at)),
  ListMP_remove: onList((list, element) => list.remove(element)),
  ListMP_next: onList((list, element) => list.next(element || undefined)),
  ListMP_prev: onList((list, element) => list.prev(element || undefined)),
  ListMP_getGate: (program, handle) =>
    handleFor(program, GATE_MP_HANDLE, program.objects.get(LIST, handle).getGate()),
};

/** Success, and no element, are both 0. */
function onList(
  call: (list: ListMP, ...elements: number[]) => Call<number | boolean | 'S_SUCCESS' | undefined>,
): Binding {
  return function* ({ objects }, handle, ...elements) {
    const result = yield* call(objects.get(LIST, handle), ...elements.map((each) => each >>> 0));
    return typeof result === 'string' ? 0 : (result ?? 0);
  };
}
