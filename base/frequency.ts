import { ModelError, show } from './errors.js';

const FREQUENCY = /^\+?(?=\.?\d)([\d_]*)\.?(\d*)(?:e([+-]?\d+))?\s*([kmg]?)hz$/i;
const POWERS: Record<string, number> = { '': 0, k: 3, m: 6, g: 9 };
/** More would make the fraction of a `Period` inexact. */
export const MOST_DECIMALS = 6;

export function isFrequency(value: unknown): value is `${string}Hz` {
  return typeof value === 'string' && /hz\s*$/i.test(value);
}

/** Reads `'30kHz'` as hertz. `what` names it in an error. */
export function parseFrequency(text: string, what: string): number {
  const [, whole, decimals, exponent = 0, prefix] = FREQUENCY.exec(text.trim()) ?? [];
  if (text.includes('mHz')) {
    const cure = "Write MHz for megahertz, and a slow rate in hertz: '0.001Hz'.";
    throw new ModelError(`${show(text)} is ambiguous as ${what}.`, cure);
  }
  const power = Number(exponent) + POWERS[prefix?.toLowerCase() ?? '']!;
  const hertz = Number(`0${whole?.replaceAll('_', '')}.${decimals}e${power}`);
  if (hertz >= 10 ** -MOST_DECIMALS && hertz < Infinity) return hertz;
  throw new ModelError(
    `Cannot read ${show(text)} as ${what}.`,
    "Write a number above 0, with a point for decimals, and a unit: '50Hz', '44.1 kHz', '150MHz'.",
  );
}
