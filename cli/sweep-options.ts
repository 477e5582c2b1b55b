import { InvalidArgumentError, Option, type Command } from 'commander';
import type { SimulateOptions } from '../actors/simulation/simulation.js';
import { InputError } from '../host/input-error.js';
import { wholeArgument } from './arguments.js';
import { splitSetting } from './parameter-option.js';

export interface Swept {
  readonly parameter: string;
  readonly values: readonly string[];
}

export interface SweepFlags extends Pick<
  SimulateOptions,
  'until' | 'seed' | 'stepLimit' | 'parameters'
> {
  readonly sweep: Swept;
  readonly seeds?: number;
  readonly jobs?: number;
  /** A file, or true for standard output. */
  readonly csv?: string | true;
  readonly json?: boolean;
}

const MOST_VALUES = 1000;
const MOST_SEEDS = 1000;
const MOST_JOBS = 256;
const FORMS =
  'Write buffers=2..16, with a step as in rate=10kHz..50kHz:5kHz, or a list: buffers=2,4,8.';
const QUANTITY = /^\s*([+-]?\d+(?:\.(\d{1,15}))?)\s*([a-zµμ]*)\s*$/i;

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
      countUpTo(MOST_JOBS),
    )
    .option('--csv [file]', "write a sweep's rows as CSV, to a file or to standard output");
}

export function isSweep(flags: Partial<SweepFlags>): flags is SweepFlags {
  if (flags.sweep) return true;
  const stray = (['seeds', 'jobs', 'csv'] as const).find((flag) => flags[flag] !== undefined);
  if (!stray) return false;
  throw new InputError(`--${stray} belongs to a sweep.`, 'Add one, as in --sweep buffers=2..16.');
}

function countUpTo(most: number): (text: string) => number {
  return (text) => {
    const count = wholeArgument(text);
    if (count >= 1 && count <= most) return count;
    throw new InvalidArgumentError(`Give a number from 1 to ${most}.`);
  };
}

function sweepArgument(setting: string, earlier: Swept | undefined): Swept {
  if (earlier)
    throw new InvalidArgumentError('A sweep has one parameter. Fix the others with --set.');
  const [parameter, text] = splitSetting(setting, FORMS);
  const values = text.includes('..') ? rangeOf(text) : text.split(',').map((each) => each.trim());
  if (values.includes('')) throw new InvalidArgumentError(`A value is missing. ${FORMS}`);
  if (values.length > MOST_VALUES) throw tooMany(values.length);
  return { parameter, values: [...new Set(values)] };
}

function rangeOf(text: string): string[] {
  const [, ...parts] = /^([^:]*?)\.\.([^:]*)(?::(.*))?$/.exec(text) ?? [];
  const [from, to, by] = [parts[0], parts[1], parts[2] ?? '1'].map((part) =>
    QUANTITY.exec(part ?? ''),
  );
  if (!from || !to || !by) throw new InvalidArgumentError(`Cannot read the range. ${FORMS}`);
  const unit = to[3]!;
  if ([from, by].some((part) => part[3] !== '' && part[3] !== unit)) {
    throw new InvalidArgumentError('Give both ends and the step one unit.');
  }
  // In whole units of the last decimal, so that 0.1 and 0.2 make 0.3.
  const scale = 10 ** Math.max(...[from, to, by].map((part) => part[2]?.length ?? 0));
  const scaled = (part: RegExpExecArray): number => Math.round(Number(part[1]) * scale);
  const [first, last, step] = [scaled(from), scaled(to), scaled(by)];
  if (step <= 0) throw new InvalidArgumentError('The step must be above 0.');
  if (last < first)
    throw new InvalidArgumentError('The range is empty. Put its smaller end first.');
  const length = Math.floor((last - first) / step) + 1;
  if (!(length <= MOST_VALUES)) throw tooMany(length);
  return Array.from({ length }, (_, i) => `${(first + i * step) / scale}${unit}`);
}

function tooMany(count: number): InvalidArgumentError {
  return new InvalidArgumentError(
    `That is ${count.toLocaleString('en-US')} values, and a sweep takes up to 1,000. Narrow it, or give a step: 0..100000:1000.`,
  );
}
