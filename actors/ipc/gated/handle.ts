import { DIGEST } from '../../../base/digest.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { NO_ARGS, routine, step, type Call, type Thread } from '../../runtime/call.js';
import { Handle, type RefShowing } from '../../runtime/handle.js';
import type { Ref } from '../../runtime/ref.js';
import { usedAfterDelete } from '../../runtime/refusals.js';
import type { GateMPRef } from '../gate-mp/gate-mp.js';
import { releaseIn } from '../heap/allocation.js';
import { useLocalMemory } from '../local-gates.js';
import { unshare } from '../memory/shared-object.js';
import { SIZE } from '../memory/side-table.js';
import { moduleTable } from '../name-server/table.js';
import { privately } from '../steps.js';
import { gatedObjects, type GatedModule, type GatedRef } from './object.js';

/** How a handle came by its object. An opener has opened `gate` for it. */
export type Tenure =
  | { readonly as: 'creator'; readonly module: GatedModule }
  | { readonly as: 'opener'; readonly module: GatedModule; readonly gate: GateMPRef }
  | { readonly as: 'region' };

/** A heap or a list in shared memory, as one call has created or opened it. */
export abstract class GatedHandle<Data extends object> extends Handle<Data> {
  readonly #tenure: Tenure;

  /** @internal */
  constructor(ref: GatedRef, tenure: Tenure) {
    super(ref as unknown as RefShowing<Data>);
    this.#tenure = tenure;
  }

  /** As in TI's code, it is the same call as `delete`: on the handle that `create` gave, it deletes. */
  close(): Call<'S_SUCCESS'> {
    return this.#end('close');
  }

  /** On a handle that `open` gave, it only closes. */
  delete(): Call<'S_SUCCESS'> {
    return this.#end('delete');
  }

  /** @internal */
  override [DIGEST](): unknown {
    return [super[DIGEST](), this.#tenure.as];
  }

  #end(name: string): Call<'S_SUCCESS'> {
    const [object, tenure] = [this.ref as Ref as GatedRef, this.#tenure];
    const { node } = object.settings;
    // What an opener holds is its own, and outlives the object.
    const target = tenure.as === 'opener' && object.isDeleted ? node.ipc : object;
    return routine(target, name, NO_ARGS, 'neutral', function* (thread) {
      if (tenure.as === 'region') {
        const cure = 'It goes with ipc.stop(), a detach or sharedRegion.clearEntry.';
        throw new MisuseError(UNCHECKED, `${object.id} is the heap of its region.`, cure);
      }
      yield* useLocalMemory(thread, node, `${tenure.module}_${name}`);
      if (tenure.as === 'creator') yield* destroy(thread, object, tenure.module);
      else yield* step('changes', () => closeWithGate(thread, object, tenure.gate));
      return 'S_SUCCESS' as const;
    });
  }
}

export function closeWithGate(thread: Thread, object: GatedRef, gate: GateMPRef): void {
  if (!object.isDeleted) thread.send(object, { type: 'close' });
  if (gate.isDeleted) throw usedAfterDelete(object.id);
  thread.send(gate, { type: 'close' });
}

function* destroy(thread: Thread, object: GatedRef, module: GatedModule): Call {
  const { node, params, region, offset } = object.settings;
  const { name, sharedAddr } = params!;
  const size = yield* privately(node, () => {
    if (name !== undefined) thread.send(moduleTable(node, module), { type: 'remove', name });
    unshare(thread, gatedObjects, object, thread, true);
    thread.send(object, { type: 'erase' });
    return region.sideTable.read(thread, offset, SIZE);
  });
  if (sharedAddr === undefined) yield* releaseIn(node, { region, offset }, size);
}
