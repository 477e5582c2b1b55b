// What a script gives to its program in C, and what it takes from it. A model has no use for these.
import type { Site } from '../base/site.js';

/** An argument of a thread. `object` is another one's name. */
export type Operand =
  number | { readonly text: string } | { readonly symbol: string } | { readonly object: string };

/** Of one object. */
export interface Extras {
  /** TI's name for its module, with the package. */
  readonly module: string;
  /** What C calls it. */
  readonly globals: readonly string[];
  readonly instanceName?: string | undefined;
  readonly args: readonly Operand[];
  readonly env?: Operand | undefined;
  /** A Hwi's, as TI numbers it. */
  readonly priority?: number | undefined;
  /** A HWI's mask under DSP/BIOS. */
  readonly mask?: string | undefined;
  /** A Timer's, in hertz. */
  readonly extFreq?: number | undefined;
  readonly minBlockAlign?: number | undefined;
}

/** A function that a module's settings name. */
export interface NamedFunction {
  /** `startUp` is before `main`, and `start` is within `BIOS_start`. A `hook` is of a thread's. */
  readonly role: 'startUp' | 'start' | 'exit' | 'error' | 'idle' | 'hook';
  /** With none, what it is could not be read. */
  readonly fxn: string | undefined;
  /** As in `Startup.firstFxns`. */
  readonly setting: string;
  readonly site: Site | undefined;
}

/** The function of one event of a controller that puts many on one of the CPU's interrupts. */
export interface Handler {
  readonly module: string;
  readonly event: number;
  /** With none, what it is could not be read. */
  readonly fxn: string | undefined;
  readonly arg: Operand;
  readonly isEnabled: boolean;
  readonly site: Site;
}

export interface Linkage {
  readonly handlers: readonly Handler[];
  /** The plain values of `Program.global`. */
  readonly constants: readonly (readonly [name: string, value: number | string])[];
  /** The objects that the inventory does not list, such as logs. */
  readonly others: readonly Extras[];
  /** In the order in which they run. */
  readonly functions: readonly NamedFunction[];
  /** In hertz. */
  readonly cpuFreq?: number | undefined;
  /** The module of HeapMem's gate. */
  readonly heapGate?: string | undefined;
  /** The segment of `malloc`, under DSP/BIOS. */
  readonly mallocHeap?: string | undefined;
  readonly printsErrors: boolean;
  /** An error ends the program even if there is an Error_Block for it. */
  readonly areErrorsFatal: boolean;
  readonly deletesTerminatedTasks: boolean;
  /** What else the script sets, which a run of its C lacks. */
  readonly leftOut: readonly string[];
}
