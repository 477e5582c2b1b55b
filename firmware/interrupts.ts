import type { Core } from '../actors/kernel/core.js';
import type { HwiOptions } from '../actors/kernel/hwi.js';
import { parseTime } from '../base/time.js';
import type { Interrupt } from './firmware.js';
import { Table } from './table.js';

export interface DeclaredHwi {
  readonly name: string;
  readonly intNum: number | undefined;
  readonly pointer: number;
}

/** Gives a core's Hwis the arrivals that `--interrupt` asks for, and knows those that have none. */
export class Interrupts {
  /** By the name of a Hwi, and the `--interrupt` that raises it. */
  private readonly hwis: Table<string, DeclaredHwi & { readonly by: string | undefined }>;

  constructor(
    private readonly core: Core,
    private readonly given: readonly Interrupt[],
  ) {
    this.hwis = new Table(core.runtime.store, `Hwis of ${core.id}`);
    for (const { when } of given)
      if ('at' in when) core.runtime.keepTimeUntil(parseTime(when.at.at(-1)!, 'a time'));
  }

  arrivalsOf(hwi: DeclaredHwi, functionName: string): HwiOptions {
    const interrupt = this.naming(hwi.intNum, hwi.name, functionName);
    this.hwis.set(hwi.name, { ...hwi, by: interrupt?.text });
    return interrupt?.when ?? {};
  }

  /** An `--interrupt` names this function, and has no Hwi yet. */
  lacksHwi(functionName: string): boolean {
    const interrupt = this.naming(functionName);
    return interrupt !== undefined && !this.isUsed(interrupt);
  }

  isUsed({ text }: Interrupt): boolean {
    return [...this.hwis.entries()].some(([, { by }]) => by === text);
  }

  /** Those that exist now, and that only a post could raise. */
  unraised(): (DeclaredHwi & { readonly id: string })[] {
    return [...this.hwis.entries()]
      .map(([name, hwi]) => ({ ...hwi, id: `${this.core.id}.${name}` }))
      .filter(({ id, by }) => by === undefined && this.core.runtime.find(id)?.kind === 'hwi')
      .sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  private naming(...names: readonly (number | string | undefined)[]): Interrupt | undefined {
    return this.given.find(
      ({ core = this.core.id, hwi }) => core === this.core.id && names.includes(hwi),
    );
  }
}
