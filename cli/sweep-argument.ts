import { InvalidArgumentError } from 'commander';
import { grouped } from '../streams/report/text.js';
import { splitSetting } from './parameter-option.js';

export interface Swept {
  readonly parameter: string;
  readonly values: readonly string[];
}

const MOST_VALUES = 1000;
const FORMS =
  'Write buffers=2..16, with a step as in rate=10kHz..50kHz:5kHz, or a list: buffers=2,4,8.';
const QUANTITY = /^\s*([+-]?\d+(?:\.(\d{1,15}))?)\s*([a-zµμ]*)\s*$/i;

export function sweepArgument(setting: string, earlier: Swept | undefined): Swept {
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
    `That is ${grouped(count)} values, and a sweep takes up to ${grouped(MOST_VALUES)}. Narrow it, or give a step: 0..100000:1000.`,
  );
}
