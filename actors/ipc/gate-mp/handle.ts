import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import type { RemoteProtect } from '../../../machines/ipc/gate-mp.js';
import { holdGate, queryGate, type GateProvider, type GateQuality } from '../../gates/gate.js';
import { call, NO_ARGS, request, routine, sendStep, type Call } from '../../runtime/call.js';
import { Handle } from '../../runtime/handle.js';
import { recorded } from '../../runtime/history.js';
import { checkKey } from '../../runtime/options.js';
import { releaseIn } from '../heap/allocation.js';
import { useLocalMemory } from '../local-gates.js';
import type { Place } from '../memory/placement.js';
import { STAMP_WORD, writeAt } from '../memory/shared-object.js';
import { LocalSpace, type Space } from '../memory/space.js';
import { moduleTable } from '../name-server/table.js';
import type { Node, ProcessorRef } from '../node.js';
import { privately } from '../steps.js';
import { newCall } from './call.js';
import type { GateMPData, GateMPRef } from './gate-mp.js';
import { gateSizeOf, mayBlock, type LocalProtect, type Protection } from './layout.js';
import { defaultGateOf, inGate, needDefaultGate } from './sections.js';

/** A gate between processors, as one of them has created or opened it. */
export class GateMP extends Handle<GateMPData> implements GateProvider {
  /** @internal */
  declare readonly refType: GateMPRef;

  /** Takes the local lock, then spins for the other. There is no timeout, queue or fairness. */
  enter(): Call<number> {
    const gate = this.ref;
    return call(gate, 'enter', NO_ARGS, 'neutral', (by) =>
      by.send(newCall(gate, by), { type: 'enter' }),
    );
  }

  leave(key: number): Call {
    const gate = this.ref;
    checkKey(key, gate.id);
    return call(gate, 'leave', [key], 'neutral', (by) =>
      by.send(newCall(gate, by), { type: 'leave', key }),
    );
  }

  hold<Result>(body: () => Call<Result>): Call<Result> {
    return holdGate(this.ref, this, body);
  }

  /** Answers for its local protection. */
  query(quality: GateQuality): Call<boolean> {
    const local = this.getLocalProtect();
    const qualities = {
      blocking: mayBlock(local),
      preempting: local !== 'INTERRUPT',
      other: false,
    };
    return queryGate(this.ref, qualities, quality);
  }

  getLocalProtect(): LocalProtect {
    return this.ref.settings.localProtect;
  }

  getRemoteProtect(): RemoteProtect {
    return this.ref.settings.remoteProtect;
  }

  /** The name of the processor that holds it, which may be one that is down. */
  getHolder(): Call<string | undefined> {
    return request(this.ref, 'getHolder', NO_ARGS, { type: 'getHolder' }, 'reads');
  }

  /** Takes the lock from a processor that died with it. False if that one does not hold it. */
  recover(dead: ProcessorRef): Call<boolean> {
    const event = { type: 'recover', dead: this.ref.settings.node.idOf(dead) } as const;
    return request(this.ref, 'recover', [dead], event);
  }

  close(): Call<'S_SUCCESS'> {
    const gate = this.ref;
    const { node, side } = gate.settings;
    return routine(gate, 'close', NO_ARGS, 'neutral', function* (thread) {
      if (side !== 0 && gate.record.opens === 1)
        yield* useLocalMemory(thread, node, 'the last GateMP_close');
      yield* sendStep(gate, { type: 'close' });
      return 'S_SUCCESS' as const;
    });
  }

  /** On the processor that created it. Its lock goes back to the pool. */
  delete(): Call<'S_SUCCESS'> {
    const gate = this.ref;
    const { settings } = gate;
    const { node, params: { name, sharedAddr } = {} } = settings;
    return routine(gate, 'delete', NO_ARGS, 'neutral', function* (thread) {
      if (gate === defaultGateOf(node)) {
        const cure = 'It goes when the owner of region 0 stops.';
        throw new MisuseError(UNCHECKED, 'The default gate cannot be deleted.', cure);
      }
      yield* useLocalMemory(thread, node, 'GateMP_delete');
      yield* privately(node, () => {
        thread.send(gate, { type: 'delete' });
        writeAt(settings, thread, STAMP_WORD, 0);
        if (name !== undefined) thread.send(moduleTable(node, 'GateMP'), { type: 'remove', name });
      });
      yield* returnLock(node, settings);
      if (sharedAddr === undefined) yield* releaseGate(node, settings, settings.remoteProtect);
      return 'S_SUCCESS' as const;
    });
  }
}

export function* releaseGate(node: Node, place: Place<Space>, kind: RemoteProtect): Call {
  if (place.region instanceof LocalSpace)
    recorded(() => (place.region as LocalSpace).wipe({ access() {} }));
  else yield* releaseIn(node, place, gateSizeOf(kind, place.region.line));
}

export function* returnLock(node: Node, { remoteProtect: kind, lock }: Protection): Call {
  if (kind === 'NONE') return;
  const gate = needDefaultGate(node);
  yield* inGate(gate, gate, { type: 'returnLock', kind, lock });
}
