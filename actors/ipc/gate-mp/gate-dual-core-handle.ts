import { MisuseError, show } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { holdGate, queryGate, type GateProvider, type GateQuality } from '../../gates/gate.js';
import type { Core } from '../../kernel/core.js';
import { KernelHandle } from '../../kernel/handle.js';
import { NO_ARGS, query, request, type Call } from '../../runtime/call.js';
import {
  checkKey,
  checkOptions,
  flag,
  isWholeIn,
  wholeNumber,
  type ObjectOptions,
} from '../../runtime/options.js';
import { observeIpc } from '../observers.js';
import { gateArraysOf, usersOf } from './gate-arrays.js';
import {
  gateDualCore,
  type GateDualCoreData,
  type GateDualCoreRef,
  type StallStats,
} from './gate-dual-core.js';

export interface GateDualCoreOptions extends ObjectOptions {
  /** Which word of the array: the same on both cores. The default is 0, which the Cache module has if `cache` is `'unicache'`. */
  readonly index?: number;
  /** The default is 4. */
  readonly numGates?: number;
  /** The two cores that give one address share the array. The default is 0x7f0. */
  readonly gateArrayAddress?: number;
  /** Whether this core clears the array at boot. By default core 0 does: the first to declare a gate. */
  readonly initGates?: boolean;
  /** The default is false, and the statistics then stay at 0. */
  readonly enableStats?: boolean;
}

const OPTIONS = [
  'index',
  'numGates',
  'gateArrayAddress',
  'initGates',
  'enableStats',
  'findings',
] as const;
const MAX_GATES = 256;
const QUALITIES = { blocking: false, preempting: false, other: false };

/** A gate between two cores that holds interrupts off. It does not nest, and is not fair. */
export class GateDualCore extends KernelHandle<GateDualCoreData> implements GateProvider {
  /** @internal */
  declare readonly refType: GateDualCoreRef;

  enter(): Call<number> {
    return request(this.ref, 'enter', NO_ARGS, { type: 'enter', stalls: 0 }, 'neutral');
  }

  leave(key: number): Call {
    checkKey(key, this.id);
    return request(this.ref, 'leave', [key], { type: 'leave', key }, 'neutral');
  }

  hold<Result>(body: () => Call<Result>): Call<Result> {
    return holdGate(this.ref, this, body);
  }

  query(quality: GateQuality): Call<boolean> {
    return queryGate(this.ref, QUALITIES, quality);
  }

  /** Spins, with interrupts on, until the other core has called it too. */
  sync(): Call {
    return request(this.ref, 'sync', NO_ARGS, { type: 'sync', stalls: 0 });
  }

  getStats(): Call<StallStats> {
    return query(this.ref, 'getStats', () => ({ ...this.ref.record.stats }));
  }
}

export function declareGateDualCore(
  core: Core,
  name: string,
  options: GateDualCoreOptions,
): GateDualCore {
  const { runtime, id: processor } = core;
  const owner = `GateDualCore ${show(name)}`;
  const origin = core.originOf(name, 'gate', checkOptions(options, OPTIONS, owner));
  const numGates = wholeNumber(options.numGates ?? 4, 1, MAX_GATES, 'numGates');
  const address = wholeNumber(options.gateArrayAddress ?? 0x7f0, 0, 0xffff_ffff, 'an address');
  const { index = 0 } = options;
  if (!isWholeIn(index, 0, numGates - 1)) {
    const cure = `Use 0 to ${numGates - 1}, or raise numGates.`;
    throw new MisuseError('E_invalidIndex', `${owner} cannot have the index ${show(index)}.`, cure);
  }
  if (index === 0 && core.settings.cache === 'unicache') {
    const problem = `${owner} wants the index 0, which the Cache module of ${processor} has taken.`;
    throw new MisuseError('E_gateInUse', problem, 'Give it another index, on both cores.');
  }
  observeIpc(runtime);
  const { boots: boot } = core.power.record;
  runtime.send(gateArraysOf(core), { type: 'declare', processor, boot, address, index });
  const coreId = usersOf(core, address).indexOf(processor);
  const gate = runtime.create(gateDualCore, origin, {
    core,
    gates: runtime.platform.memory.segment(`gateArray at ${hex(address)}`, 4 * MAX_GATES),
    address,
    index,
    ours: 1 << (8 * coreId),
    theirs: 1 << (8 * (1 - coreId)),
    initGates: flag(options.initGates ?? coreId === 0, 'initGates'),
    enableStats: flag(options.enableStats ?? false, 'enableStats'),
  });
  const { bus } = runtime;
  // No pointer into a region is odd, so this one names the word for the analyses.
  const pointer = (address + 4 * index) | 1;
  const share = { object: gate.id, processor, pointer, isCreator: false };
  bus.publish({ type: 'ipcShare', time: bus.now, ...share });
  return new GateDualCore(gate);
}
