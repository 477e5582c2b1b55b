import { defer, type Observable } from 'rxjs';
import { show } from '../../streams/errors.js';
import {
  checkKey,
  holdGate,
  queryGate,
  type GateActor,
  type GateData,
  type GateProvider,
  type GateQuality,
} from '../gates/gate.js';
import type { Core } from '../kernel/core.js';
import { call, NO_ARGS, query, type Call } from '../runtime/call.js';
import type { Snapshot } from '../runtime/entity.js';
import { KernelHandle, type Deletable } from '../runtime/handle.js';
import { checkOptions, oneOf, type ObjectOptions } from '../runtime/options.js';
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
  readonly #instance: Instance<GateActor>;

  /** @internal */
  constructor(instance: Instance<GateActor>) {
    super(instance.entity as Deletable<GateData>);
    this.#instance = instance;
  }

  override get state$(): Observable<Snapshot<GateData>> {
    return defer(() => this.#instance.target.state$);
  }

  /** Gives the key for the matching `leave`. A holder may enter again. */
  enter(): Call<number> {
    const instance = this.#instance;
    return call(instance.entity, 'enter', NO_ARGS, 'neutral', (thread) =>
      instance.target.enter(thread),
    );
  }

  leave(key: number): Call {
    const instance = this.#instance;
    checkKey(key, this.id);
    return call(instance.entity, 'leave', [key], 'neutral', (thread) =>
      instance.target.leave(thread, key),
    );
  }

  query(quality: GateQuality): Call<boolean> {
    const { entity, target } = this.#instance;
    return queryGate(entity, target.qualities, quality);
  }

  /** Runs `body` inside the gate, and leaves however it ends. */
  hold<Result>(body: () => Call<Result>): Call<Result> {
    return holdGate(this.#instance.entity, this, body);
  }

  /** How many processors refer to the gate. A delegate that ignores keys gives 0. */
  getReferenceCount(): Call<number> {
    const instance = this.#instance;
    return query(instance.entity, 'getReferenceCount', () => instance.countReferences());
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
  const place = { ...core.originOf(name, 'gate', options), core, key: checkProcessKey(key, owner) };
  return new GateProcess(
    DELEGATES[oneOf(delegate, names, `the delegate of ${owner}`)].createGate(place),
  );
}
