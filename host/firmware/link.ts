import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../base/input-error.js';
import { BINDINGS } from '../../firmware/calls/index.js';
import { isKernelName } from '../../firmware/calls/kernel-names.js';
import type { Image, Stub, Unit } from '../../firmware/image.js';
import { IMAGE_BASE, tableName } from '../../firmware/ir/hooks.js';
import { instrument } from '../../firmware/ir/instrument.js';
import type { Provider } from '../../firmware/ir/symbols.js';
import { suspendable } from './asyncify.js';
import type { Toolchain } from './toolchain.js';

/** From this release on, wasm-ld puts a stack at address 0 unless it is told not to. */
const STACK_FIRST = 22;

/** Makes one program of its files. `isOwn` tells our headers, and what was made from the script. */
export async function link(
  units: readonly Unit[],
  toolchain: Toolchain,
  stubs: readonly Stub[],
  isOwn: (file: string) => boolean,
): Promise<Image> {
  const libc = symbolsIn(readFileSync(toolchain.libc));
  const providerOf = (name: string): Provider => {
    if (Object.hasOwn(BINDINGS, name)) return 'binding';
    return libc.has(name) ? 'libc' : isKernelName(name) ? 'refused' : 'stub';
  };
  const { modules, ...parts } = instrument(units, { providerOf, isOwn });
  const wasm = await suspendable(build(modules, toolchain));
  const all = new Map(
    [...parts.stubs, ...stubs].map((stub) => [`${stub.kind} ${stub.name}`, stub]),
  );
  return { ...parts, stubs: [...all.values()], wasm: Buffer.from(wasm).toString('base64') };
}

/** The code is optimised only now, when each access that matters is a call and so must stay. */
async function build(modules: readonly string[], toolchain: Toolchain): Promise<Uint8Array> {
  const folder = mkdtempSync(join(tmpdir(), 'procsync-'));
  const clang = async (...args: string[]): Promise<void> => {
    const { status, stderr } = await toolchain.clang(args);
    if (status !== 0) throw linkError(stderr);
  };
  try {
    const objects = modules.map((_, i) => join(folder, `${i}.o`));
    const compiled = modules.map((text, i) => {
      writeFileSync(join(folder, `${i}.ll`), text);
      return clang('-c', '-O1', '-w', join(folder, `${i}.ll`), '-o', objects[i]!);
    });
    await Promise.allSettled(compiled);
    await Promise.all(compiled);
    const tables = modules.slice(1).map((_, unit) => tableName(unit));
    const flags = [
      '--no-entry',
      '--allow-undefined',
      '--export-table',
      `--global-base=${IMAGE_BASE}`,
      ...(toolchain.version >= STACK_FIRST ? ['--no-stack-first'] : []),
      // Unless they are exported, libc's constructors would run before every call.
      ...['procsync_invoke', '__wasm_call_ctors', '__data_end', ...tables].map(
        (name) => `--export=${name}`,
      ),
    ];
    const output = join(folder, 'program.wasm');
    const inputs = [...objects, toolchain.libc, toolchain.builtins];
    await clang('-nostdlib', `-Wl,${flags.join()}`, ...inputs, '-o', output);
    return readFileSync(output);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function linkError(message: string): InputError {
  const twice = /duplicate symbol: (\S+)/.exec(message)?.[1]?.replace('procsync_main', 'main');
  if (twice === undefined) {
    return new InputError(
      `The program does not link: ${message.trim().split('\n').slice(0, 2).join(' ')}`,
      "If TI's tools build it, this is a defect in procsync.",
    );
  }
  return new InputError(
    `The program does not link: more than one file defines ${twice}.`,
    'Give only the files of one program, or make it static.',
  );
}

/** The names in an archive's index, which is its first member: a count, an offset for each, and the names. */
function symbolsIn(archive: Buffer): Set<string> {
  const INDEX = 68;
  const count = archive.readUInt32BE(INDEX);
  const end = INDEX + Number(archive.toString('latin1', INDEX - 12, INDEX - 2));
  return new Set(archive.toString('latin1', INDEX + 4 + 4 * count, end).split('\0'));
}
