// A project in C as plain data, which is all that a run needs and what a worker is sent.
import type { IpcEntry } from '../actors/ipc/attach/ipc.js';
import type { ProcessorOptions } from '../actors/system.js';
import type { Inventory } from '../config/inventory.js';
import type { StartUp } from '../config/plan.js';
import type { FindingRules } from '../streams/finding.js';
import type { Image } from './image.js';

export interface Firmware {
  readonly name: string;
  readonly images: readonly Image[];
  /** In the order of their ids. */
  readonly cores: readonly CorePlan[];
  readonly interrupts: readonly Interrupt[];
  /** What `--finding` says. */
  readonly findings?: FindingRules;
  /** Memory that a program may use by its address. */
  readonly memory: readonly MemoryRange[];
  /** What the scripts leave open, or set and a run lacks. */
  readonly assumptions: readonly string[];
}

export interface CorePlan {
  readonly name: string;
  readonly options: ProcessorOptions;
  readonly entries: readonly IpcEntry[];
  /** Its place in `images`. With none, it stands in for a program that was not given. */
  readonly image: number | undefined;
  /** For a stand-in that starts IPC: how. */
  readonly startUp?: StartUp | undefined;
  /** With none, it has TI's defaults. */
  readonly script: Script | undefined;
}

export type Script = Pick<Inventory, 'dialect' | 'settings' | 'objects' | 'linkage'>;

/** One `--interrupt`. */
export interface Interrupt {
  /** As it was typed. */
  readonly text: string;
  /** With none, every core that has such a Hwi. */
  readonly core: string | undefined;
  /** Its number, the name of the Hwi or of its function, or that of a function which hardware would call. */
  readonly hwi: number | string;
  /** As the options of a Hwi have it. */
  readonly when:
    | { readonly every: string }
    | { readonly minGap: string; readonly maxGap: string }
    | { readonly at: readonly string[] };
}

export interface MemoryRange {
  readonly name: string;
  readonly base: number;
  readonly len: number;
  readonly hasRegisters?: boolean;
}
