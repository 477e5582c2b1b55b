import { Option, type Command } from 'commander';
import type { FirmwareFlags } from './firmware-options.js';
import type { SimulateOptions } from '../platforms/simulation/simulation.js';
import { InputError } from '../base/input-error.js';
import { countUpTo, jobsArgument } from './arguments.js';
import { sweepArgument, type Swept } from './sweep-argument.js';

export interface SweepFlags
  extends Pick<SimulateOptions, 'until' | 'seed' | 'stepLimit' | 'parameters'>, FirmwareFlags {
  readonly sweep: Swept;
  readonly seeds?: number;
  readonly jobs?: number;
  /** A file, or true for standard output. */
  readonly csv?: string | true;
  readonly json?: boolean;
}

const MOST_SEEDS = 1000;

export function addSweepOptions(command: Command): void {
  command
    .addOption(
      new Option('--sweep <name=range>', 'run each value of a parameter, as in buffers=2..16')
        .argParser(sweepArgument)
        .conflicts(['replay', 'trace', 'html', 'pcap']),
    )
    .option(
      '--seeds <number>',
      'seeds for each value of a sweep (default: 5)',
      countUpTo(MOST_SEEDS),
    )
    .option(
      '--jobs <number>',
      "worker threads for a sweep (default: the machine's cores)",
      jobsArgument,
    )
    .option('--csv [file]', "write a sweep's rows as CSV, to a file or to standard output");
}

export function isSweep(flags: Partial<SweepFlags>): flags is SweepFlags {
  if (flags.sweep) return true;
  const stray = (['seeds', 'jobs', 'csv'] as const).find((flag) => flags[flag] !== undefined);
  if (!stray) return false;
  throw new InputError(`--${stray} belongs to a sweep.`, 'Add one, as in --sweep buffers=2..16.');
}
