import { KernelHandle } from '../kernel/handle.js';
import { checkBody, startBody } from '../runtime/body.js';
import { NO_ARGS, query, request, scoped, type Call } from '../runtime/call.js';
import { checkKey, oneOf } from '../runtime/options.js';
import type { Ref } from '../runtime/ref.js';
import type { GateData, GateRef, Qualities } from './entries.js';

/** What `query` asks: may entering block, and may the holder be preempted? TI's 1 and 2 work too. */
export type GateQuality = 'blocking' | 'preempting' | number;

/** What every kind of gate can do. */
export interface GateProvider {
  /** Gives the key for the matching `leave`. */
  enter(): Call<number>;
  leave(key: number): Call;
  query(quality: GateQuality): Call<boolean>;
  /** Runs `body` inside the gate, and leaves however it ends. */
  hold<Result>(body: () => Call<Result>): Call<Result>;
}

export class Gate extends KernelHandle<GateData> implements GateProvider {
  /** @internal */
  declare readonly refType: GateRef;

  /** Gives the key for the matching `leave`. A holder may enter again. */
  enter(): Call<number> {
    return request(this.ref, 'enter', NO_ARGS, { type: 'enter' }, 'neutral');
  }

  leave(key: number): Call {
    checkKey(key, this.id);
    return request(this.ref, 'leave', [key], { type: 'leave', key }, 'neutral');
  }

  query(quality: GateQuality): Call<boolean> {
    return queryGate(this.ref, this.ref.settings.qualities, quality);
  }

  /**
   * Runs `body` inside the gate, and leaves however it ends.
   *
   * @example
   * const sample = yield* bus.hold(function* () {
   *   yield* work('20us');
   *   return yield* latest.read();
   * });
   */
  hold<Result>(body: () => Call<Result>): Call<Result> {
    return holdGate(this.ref, this, body);
  }
}

export function holdGate<Result>(
  target: Ref,
  gate: Pick<GateProvider, 'enter' | 'leave'>,
  body: () => Call<Result>,
): Call<Result> {
  const owner = `${target.name}.hold()`;
  checkBody(body, owner);
  return scoped(target, 'hold', () => inside(gate, body, owner));
}

function* inside<Result>(
  gate: Pick<GateProvider, 'enter' | 'leave'>,
  body: () => Call<Result>,
  owner: string,
): Call<Result> {
  const key = yield* gate.enter();
  try {
    return yield* startBody(body, owner);
  } finally {
    yield* gate.leave(key);
  }
}

export function queryGate(target: Ref, qualities: Qualities, quality: GateQuality): Call<boolean> {
  const name =
    typeof quality === 'number'
      ? (([undefined, 'blocking', 'preempting'] as const)[quality] ?? 'other')
      : oneOf(quality, ['blocking', 'preempting'], "a gate's quality");
  return query(target, 'query', () => qualities[name], [quality]);
}
