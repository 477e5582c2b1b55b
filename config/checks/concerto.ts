import { listOf } from '../../base/errors.js';
import type { Finding } from '../../streams/finding.js';
import { hex } from '../../streams/report/text.js';
import type { Inventory } from '../inventory.js';
import { MODULE } from '../modules.js';
import type { Core } from '../core.js';
import { disagreement, placeIn } from './compare.js';
import { BUILD_FAILS, finding } from './finding.js';

/** The RAM that both cores see. The M3's addresses count bytes, and the C28's count 16-bit words. */
const SHARED_RAM = { m3: 0x2000_8000, c28: 0xc000, bytes: 0x1_0000 };
const MESSAGE_RAM = { m3: 0x2007_f000, c28: 0x3_f800, bytes: 0x1000 };
/** Each bit of the owner mask gives this many bytes of the shared RAM to the C28. */
const BLOCK_BYTES = 0x2000;
const LAST_FLAG = 3;
const UNSUPPORTED = [MODULE.Ipc, MODULE.GateMP, MODULE.ListMP, MODULE.SharedRegion];

export function* checkConcertoCore({ used, settings }: Inventory): Generator<Finding> {
  const use = used.get(MODULE.IpcMgr);
  if (!use) return;
  const { sharedMemoryOwnerMask: mask, ipcSetFlag } = settings;
  for (const key of ['readAddr', 'writeAddr'] as const) {
    const { value, causes, site } = settings[key];
    if (value === null && !causes) {
      yield finding(
        'bad-concerto-setup',
        [use],
        `IpcMgr.${key} is not set. ${BUILD_FAILS}`,
        `Set ${key} to an address in shared RAM.`,
      );
    }
    const offset = (value ?? -1) - SHARED_RAM.m3;
    if (offset < 0 || offset >= SHARED_RAM.bytes || mask.value === null) continue;
    const block = Math.floor(offset / BLOCK_BYTES);
    const isRead = key === 'readAddr';
    if (Boolean(mask.value & (1 << block)) === isRead) continue;
    yield finding(
      'bad-concerto-setup',
      [site, mask.site],
      `The M3's ${key}, ${hex(value!)}, is in block S${block}, which the owner mask ${hex(mask.value)} gives to the ${isRead ? 'M3' : 'C28'}. Only a block's owner can write it. ${BUILD_FAILS}`,
      `${isRead ? 'Set' : 'Clear'} bit ${block} of IpcMgr.sharedMemoryOwnerMask.`,
    );
  }
  if (ipcSetFlag.value !== null && (ipcSetFlag.value < 0 || ipcSetFlag.value > LAST_FLAG)) {
    yield finding(
      'bad-concerto-setup',
      [ipcSetFlag.site],
      `IpcMgr.ipcSetFlag is ${ipcSetFlag.value}, which raises no interrupt. ${BUILD_FAILS}`,
      `Use 0 to ${LAST_FLAG}.`,
    );
  }
  const unknownNames = UNSUPPORTED.filter((module) => used.has(module));
  if (unknownNames.length > 0) {
    const names = listOf(unknownNames.map((module) => module.split('.').at(-1)!));
    const message = `The script brings in ${names}, which Concerto does not support. ${BUILD_FAILS}`;
    yield finding(
      'bad-concerto-setup',
      [...unknownNames.map((module) => used.get(module)), use],
      message,
      'Remove that line: IpcMgr starts IPC on this device.',
    );
  }
}

export function* checkConcertoPair(all: readonly Core[]): Generator<Finding> {
  const cores = all.filter(({ used }) => used.has(MODULE.IpcMgr));
  const [first] = cores;
  if (!first) return;
  for (const core of all) {
    if (cores.includes(core) || core.isPartial || !core.settings.processors.site) continue;
    const message = `${first.label} uses IpcMgr and ${core.label} does not. ${first.label} hangs before main, waiting for it.`;
    yield finding(
      'concerto-mismatch',
      [placeIn(core, undefined), placeIn(first, undefined, MODULE.IpcMgr)],
      message,
      'Use IpcMgr on both cores.',
    );
  }
  for (const reader of cores) {
    for (const writer of cores) {
      const [{ readAddr: read }, { writeAddr: written }] = [reader.settings, writer.settings];
      if (reader === writer || read.value === null || written.value === null) continue;
      const expected = asSeenByOther(written.value);
      if (expected === read.value) continue;
      const seen =
        expected === undefined ? 'is not in shared RAM' : `is ${hex(expected)} to ${reader.label}`;
      yield finding(
        'concerto-mismatch',
        [placeIn(reader, read.site), placeIn(writer, written.site)],
        `${reader.label} reads at ${hex(read.value)}, but ${writer.label} writes at ${hex(written.value)}, which ${seen}. The cores hang before main, or no message arrives.`,
        `Make each readAddr the other's writeAddr. The C28 counts words: its ${hex(SHARED_RAM.c28)} is the M3's ${hex(SHARED_RAM.m3)}.`,
      );
    }
  }
  for (const key of ['ipcSetFlag', 'numNotifyMsgs', 'numMessageQMsgs', 'messageQSize'] as const) {
    yield* disagreement(cores, {
      kind: 'concerto-mismatch',
      what: `IpcMgr.${key}`,
      read: ({ settings }) => settings[key],
      module: MODULE.IpcMgr,
      symptom:
        key === 'ipcSetFlag'
          ? 'They hang before main, each watching a flag that the other never sets.'
          : 'They lay out the buffers differently, so messages are lost or corrupt.',
    });
  }
}

function asSeenByOther(address: number): number | undefined {
  for (const { m3, c28, bytes } of [SHARED_RAM, MESSAGE_RAM]) {
    if (address >= m3 && address < m3 + bytes) return c28 + Math.floor((address - m3) / 2);
    if (address >= c28 && address < c28 + bytes / 2) return m3 + 2 * (address - c28);
  }
  return undefined;
}
