import { defer, type Observable } from 'rxjs';
import { show } from '../../base/errors.js';
import type { GateData, GateRef } from '../gates/entries.js';
import { holdGate, queryGate, type GateProvider, type GateQuality } from '../gates/gate.js';
import type { Core } from '../kernel/core.js';
import { KernelHandle } from '../kernel/handle.js';
import { call, NO_ARGS, query, type Call } from '../runtime/call.js';
import type { RefShowing } from '../runtime/handle.js';
import { checkKey, checkOptions, oneOf, type ObjectOptions } from '../runtime/options.js';
import type { Snapshot } from '../runtime/ref.js';
import { empty, sysBios, type GateDelegate, type Instance } from './delegates.js';
import { checkProcessKey } from './key.js';
import { keyed } from './keyed.js';

export interface GateProcessOptions extends ObjectOptions {
  /** The number by which every process names it. */
  readonly key: number;
  /** What does the work. Only the default, `'keyed'`, shares a gate between processors. */
  readonly delegate?: 'keyed' | 'SYS/BIOS' | 'GateProcessSupportNull' | 'GateMPNull';
}

type DelegateName = NonNullable<GateProcessOptions['delegate']>;

const DELEGATES: Record<DelegateName, GateDelegate> = {
  keyed,
  'SYS/BIOS': sysBios,
  GateProcessSupportNull: empty,
  GateMPNull: empty,
};

/** XDCtools' gate between processes. In a model, each processor is a process. */
export class GateProcess extends KernelHandle<GateData> implements GateProvider {
  readonly #instance: Instance<GateRef>;

  /** @internal */
  constructor(instance: Instance<GateRef>) {
    super(instance.object as RefShowing<GateData>);
    this.#instance = instance;
  }

  override get state$(): Observable<Snapshot<GateData>> {
    return defer(() => this.#instance.target.state$);
  }

  /** Gives the key for the matching `leave`. A holder may enter again. */
  enter(): Call<number> {
    const instance = this.#instance;
    return call(instance.object, 'enter', NO_ARGS, 'neutral', (thread) =>
      thread.send(instance.target, { type: 'enter' }),
    );
  }

  leave(key: number): Call {
    const instance = this.#instance;
    checkKey(key, this.id);
    return call(instance.object, 'leave', [key], 'neutral', (thread) =>
      thread.send(instance.target, { type: 'leave', key }),
    );
  }

  query(quality: GateQuality): Call<boolean> {
    const { object, target } = this.#instance;
    return queryGate(object, target.settings.qualities, quality);
  }

  /** Runs `body` inside the gate, and leaves however it ends. */
  hold<Result>(body: () => Call<Result>): Call<Result> {
    return holdGate(this.#instance.object, this, body);
  }

  /** How many processors refer to the gate. A delegate that ignores keys gives 0. */
  getReferenceCount(): Call<number> {
    const instance = this.#instance;
    return query(instance.object, 'getReferenceCount', () => instance.countReferences());
  }
}

export function declareGateProcess(
  core: Core,
  name: string,
  options: Partial<GateProcessOptions> = {},
): GateProcess {
  const owner = `GateProcess ${show(name)}`;
  const { key, delegate = 'keyed' } = checkOptions(options, ['key', 'delegate', 'findings'], owner);
  const names = Object.keys(DELEGATES) as DelegateName[];
  const place = {
    origin: core.originOf(name, 'gate', options),
    core,
    key: checkProcessKey(key, owner),
  };
  return new GateProcess(
    DELEGATES[oneOf(delegate, names, `the delegate of ${owner}`)].createGate(place),
  );
}
