import { ModelError, show } from '../../base/errors.js';
import { InputError } from '../../base/input-error.js';
import { parseTime } from '../../base/time.js';
import type { Interrupt } from '../../firmware/firmware.js';

const FORMS =
  'Write 21=1ms for a period, 21=1ms..5ms for the least and the most gap, or 21=@1ms,5ms for times. A name may stand for the number, and CORE1:21 picks a core.';

/** One `--interrupt`. */
export function parseInterrupt(text: string): Interrupt {
  const refuse = (why: string, cure = FORMS): never => {
    throw new InputError(`${show(text)} is not valid for --interrupt${why}.`, cure);
  };
  const [, core, hwi = '', when = ''] =
    /^(?:([^:=]+):)?([\w$.]+)=(.+)$/.exec(text.replace(/\s/g, '')) ?? refuse('');
  const timeOf = (word: string): number => {
    try {
      return parseTime(word, 'a time');
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      return refuse(`: ${show(word)} is not a time with a unit`);
    }
  };
  const isNumber = /^(\d+|0x[\da-f]+)$/i.test(hwi);
  const interrupt = { text, core, hwi: isNumber ? Number(hwi) : hwi };
  if (when.startsWith('@')) {
    const at = when.slice(1).split(',');
    at.forEach(timeOf);
    return { ...interrupt, when: { at: at.sort((a, b) => timeOf(a) - timeOf(b)) } };
  }
  const [minGap = '', maxGap, ...rest] = when.split('..');
  if (rest.length > 0) refuse('');
  if (timeOf(minGap) === 0) refuse(': no time passes between two', 'Give a time above 0.');
  if (maxGap === undefined) return { ...interrupt, when: { every: minGap } };
  if (timeOf(maxGap) < timeOf(minGap)) refuse('', 'Give the least gap first.');
  return { ...interrupt, when: { minGap, maxGap } };
}
