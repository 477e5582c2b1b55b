import type { Bindings } from '../binding.js';
import { destroy } from '../instances.js';
import { QUEUE, QUEUE_CALLS } from '../sysbios/queue.js';

export const QUE_CALLS: Bindings = {
  QUE_create: (program) => QUEUE_CALLS.procsync_Queue_create(program, 0, 0),
  *QUE_new(program, at) {
    const known = program.objects.find(QUEUE, at);
    if (known) return yield* known.object.clear();
    yield* program.read(at, 1);
    yield* QUEUE_CALLS.procsync_Queue_create(program, at, 0);
  },
  QUE_delete: (program, handle) => destroy(program, QUEUE, handle),
  QUE_put: QUEUE_CALLS.Queue_put,
  QUE_enqueue: QUEUE_CALLS.Queue_enqueue,
  QUE_get: QUEUE_CALLS.Queue_get,
  QUE_dequeue: QUEUE_CALLS.Queue_dequeue,
  QUE_head: QUEUE_CALLS.Queue_head,
  QUE_empty: QUEUE_CALLS.Queue_empty,
  QUE_next: QUEUE_CALLS.Queue_next,
  QUE_prev: QUEUE_CALLS.Queue_prev,
  QUE_insert: QUEUE_CALLS.Queue_insert,
  QUE_remove: QUEUE_CALLS.procsync_Queue_remove,
};
