import { MisuseError, ModelError, show } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import { checkKey } from '../../runtime/options.js';
import { holdGate, queryGate } from '../../gates/gate.js';
import type { GateProvider, GateQuality } from '../../gates/gate.js';
import { call, NO_ARGS, query, type Call } from '../../runtime/call.js';
import { KernelHandle } from '../../kernel/handle.js';
import { checkOptions, flag, isWholeIn, wholeNumber } from '../../runtime/options.js';
import type { ObjectOptions } from '../../runtime/options.js';
import { GateDualCoreActor, type GateDualCoreData, type StallStats } from './gate-dual-core.js';
import type { Station } from '../station.js';

export interface GateDualCoreOptions extends ObjectOptions {
  /** Which word of the array: the same on both cores. The default is 0, which TI's Cache module uses. */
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
  readonly #actor: GateDualCoreActor;

  /** @internal */
  constructor(actor: GateDualCoreActor) {
    super(actor);
    this.#actor = actor;
  }

  enter(): Call<number> {
    return call(this.#actor, 'enter', NO_ARGS, 'neutral', (by) => this.#actor.tell('enter', by));
  }

  leave(key: number): Call {
    checkKey(key, this.id);
    return call(this.#actor, 'leave', [key], 'neutral', (by) => this.#actor.tell('leave', by, key));
  }

  hold<Result>(body: () => Call<Result>): Call<Result> {
    return holdGate(this.#actor, this, body);
  }

  query(quality: GateQuality): Call<boolean> {
    return queryGate(this.#actor, QUALITIES, quality);
  }

  /** Spins, with interrupts on, until the other core has called it too. */
  sync(): Call {
    return call(this.#actor, 'sync', NO_ARGS, 'changes', (by) => this.#actor.tell('sync', by));
  }

  getStats(): Call<StallStats> {
    return query(this.#actor, 'getStats', () => ({ ...this.#actor.stats }));
  }
}

export function declareGateDualCore(
  station: Station,
  name: string,
  options: GateDualCoreOptions,
): GateDualCore {
  const { core, fabric, memory, dualCoreGates } = station;
  const owner = `GateDualCore ${show(name)}`;
  const origin = core.originOf(name, 'gate', checkOptions(options, OPTIONS, owner));
  const numGates = wholeNumber(options.numGates ?? 4, 1, MAX_GATES, 'numGates');
  const address = wholeNumber(options.gateArrayAddress ?? 0x7f0, 0, 0xffff_ffff, 'an address');
  const { index = 0 } = options;
  if (!isWholeIn(index, 0, numGates - 1)) {
    const cure = `Use 0 to ${numGates - 1}, or raise numGates.`;
    throw new MisuseError('E_invalidIndex', `${owner} cannot have the index ${show(index)}.`, cure);
  }
  // A reset forgets the gates that were created while the processor ran.
  const earlier = dualCoreGates.get(index);
  if (earlier === 0 || earlier === core.power.record.boots) {
    const cure = 'Give it another index. Deleting a gate does not free its index.';
    throw new MisuseError('E_gateInUse', `${core.id} has used the index ${index} already.`, cure);
  }
  const cores = fabric.dualCores.get(address) ?? [];
  if (!cores.includes(core) && cores.push(core) > 2) {
    throw new ModelError(
      `${core.id} is the third processor to use the gate array at ${hex(address)}.`,
      'A GateDualCore is for two. Give another pair its own gateArrayAddress, or use a GateMP.',
    );
  }
  fabric.dualCores.set(address, cores);
  dualCoreGates.set(index, core.power.record.boots);
  const coreId = cores.indexOf(core);
  const wiring = {
    gates: memory.segment(`gateArray at ${hex(address)}`, 4 * MAX_GATES),
    index,
    coreId,
    cores,
    initGates: flag(options.initGates ?? coreId === 0, 'initGates'),
    enableStats: flag(options.enableStats ?? false, 'enableStats'),
  };
  const actor = core.runtime.add(new GateDualCoreActor(origin, wiring, () => memory.cover()));
  const { bus } = core.runtime;
  // No pointer into a region is odd, so this one names the word for the analyses.
  const pointer = (address + 4 * index) | 1;
  const share = { object: actor.id, processor: core.id, pointer, isCreator: false };
  bus.hears.ipcShare?.next({ type: 'ipcShare', time: bus.now, ...share });
  return new GateDualCore(actor);
}
