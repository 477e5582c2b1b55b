import { fileURLToPath } from 'node:url';
import { simulate } from 'procsync';
import { search } from 'procsync/testing';
import { defineFirmware } from '../../../firmware/system.js';
import { buildFirmware } from '../../../host/firmware/build.js';
import { Reader } from '../../../host/firmware/reader.js';

export const pathOf = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** A program of this folder, with the script of its name. */
export async function build(name: string, options = {}) {
  const firmware = await buildFirmware(pathOf(name), options, new Reader());
  const system = defineFirmware(firmware);
  return {
    assumptions: firmware.assumptions,
    check: (settings = {}) => search(system, { budget: '300s', ...settings }),
    /** What each core printed, and the findings. */
    run(settings = {}) {
      const { printed = [], findings } = simulate(system, { until: '1s', ...settings });
      const texts: Record<string, string[]> = {};
      for (const { thread, text } of printed) (texts[thread.split('.')[0]!] ??= []).push(text);
      return { printed: texts, findings };
    },
  };
}
