import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, parse, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../base/input-error.js';
import type { Core } from '../../config/core.js';
import { readSystem } from '../../config/read-system.js';
import type { Firmware } from '../../firmware/firmware.js';
import { planCores } from '../../firmware/plan.js';
import { scriptSources } from '../../firmware/script-source.js';
import { scriptHost } from '../config-files.js';
import { requestOf } from '../config-request.js';
import { readText } from '../files.js';
import { parseInterrupt } from './interrupts.js';
import { link } from './link.js';
import type { FirmwareOptions } from './options.js';
import { findToolchain } from './toolchain.js';

const OUR_HEADERS = fileURLToPath(new URL('../../firmware/include', import.meta.url));

export async function buildFirmware(
  path: string,
  options: FirmwareOptions,
): Promise<{ firmware: Firmware; files: string[] }> {
  const interrupts = (options.interrupt ?? []).map(parseInterrupt);
  const given = [path, ...(options.files ?? [])].flatMap((each) =>
    statSync(each, { throwIfNoEntry: false })?.isDirectory()
      ? readdirSync(each).map((name) => resolve(each, name))
      : resolve(each),
  );
  const sources = given.filter((file) => /\.c$/i.test(file));
  sources.forEach((file) => readText(file, 'the source'));
  const isScript = (file: string): boolean => /\.(cfg|tcf)$/i.test(file);
  const home = dirname(sources[0] ?? path);
  const near = readdirSync(home).filter(isScript);
  const own = near.filter((name) => sources.some((file) => parse(file).name === parse(name).name));
  const scripts = given.some(isScript)
    ? given.filter(isScript)
    : (own.length > 0 || near.length > 1 ? own : near).map((name) => join(home, name));
  const request =
    scripts.length > 0 || options.core
      ? requestOf(scripts, { ...options, set: options.cfgSet })
      : undefined;
  const configuration =
    request &&
    (await readSystem(
      request,
      scriptHost(
        request.cores.map(({ file }) => file),
        request.include,
      ),
    ));
  const programs: (Core | undefined)[] = [];
  const { cores, assumptions } = planCores(configuration, (script) => {
    const known = programs.findIndex((each) => each?.file === script?.file);
    return known < 0 ? programs.push(script) - 1 : known;
  });
  const toolchain = findToolchain();
  const images = await Promise.all(
    programs.map(async (script) => {
      const folder = mkdtempSync(join(tmpdir(), 'procsync-'));
      try {
        const { headers, source } = scriptSources(script, script?.file);
        for (const [name, text] of Object.entries({ ...headers, 'script.c': source })) {
          mkdirSync(dirname(join(folder, name)), { recursive: true });
          writeFileSync(join(folder, name), text);
        }
        const units = await Promise.all(
          [...sources, join(folder, 'script.c')].map(async (file) => {
            const { status, stdout, stderr } = await toolchain.clang([
              ...'-S -emit-llvm -O0 -g -Xclang -disable-O0-optnone -fno-discard-value-names -fwrapv -fno-strict-aliasing -fcommon -fno-builtin -fno-finite-loops -w -ftrivial-auto-var-init=zero -enable-trivial-auto-var-init-zero-knowing-it-will-be-removed-from-clang -fdebug-compilation-dir=/ -Dmain=procsync_main -Dfar= -Dnear= -o -'.split(
                ' ',
              ),
              ...[folder, OUR_HEADERS, ...(options.include ?? [])].map((each) => `-I${each}`),
              ...(options.define ?? []).map((each) => `-D${each}`),
              file,
            ]);
            if (status !== 0) throw new InputError(stderr, 'Fix that line.');
            return { file, ir: stdout };
          }),
        );
        return await link(units, toolchain, [], (file) =>
          [OUR_HEADERS, folder].some((own) => resolve(file).startsWith(own)),
        );
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    }),
  );
  const memory = Object.entries(request?.cores[0]?.facts.memory ?? {}).map(([name, range]) => ({
    name,
    ...range,
  }));
  const firmware = {
    name: parse(resolve(path)).name,
    images,
    cores,
    interrupts,
    memory,
    assumptions,
  };
  return { firmware, files: [...sources, ...scripts] };
}
