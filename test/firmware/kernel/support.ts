import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { simulate } from 'procsync';
import { check } from 'procsync/testing';
import { defineFirmware } from '../../../firmware/system.js';
import { buildFirmware } from '../../../host/firmware/build.js';
import { Reader } from '../../../host/firmware/reader.js';

/** Builds a program of this folder once. Each `SCENARIO(name)` in it runs only when it is asked for. */
export async function program(file: string) {
  const path = fileURLToPath(new URL(file, import.meta.url));
  const lines = readFileSync(path, 'utf8').split('\n');
  const firmware = await buildFirmware(path, {}, new Reader());
  const systemOf = (name: string, interrupts = []) => {
    const line = 1 + lines.findIndex((text) => text.includes(`SCENARIO(${name})`));
    if (line === 0) throw new Error(`${file} has no scenario ${name}.`);
    return defineFirmware({ ...firmware, interrupts }, { scenario: { result: line } });
  };
  const withText = (result) => ({
    ...result,
    lines: result.printed?.map(({ text }) => text),
    kinds: result.findings.filter(({ severity }) => severity !== 'note').map(({ kind }) => kind),
  });
  return {
    firmware,
    run: (name: string, { interrupts, ...options }: any = {}) =>
      withText(simulate(systemOf(name, interrupts), { until: '1s', ...options })),
    check: async (name: string) =>
      withText(await check(systemOf(name), { budget: '10min' }).catch(({ result }) => result)),
  };
}
