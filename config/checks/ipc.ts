import { listOf, show } from '../../base/errors.js';
import type { Finding } from '../../streams/finding.js';
import { hex } from '../../streams/report/text.js';
import { hasProcessor, type Device } from '../devices.js';
import { objectsOf, regionOf, type Fields, type Inventory, type Settings } from '../inventory.js';
import { INVALID_ID } from '../modules.js';
import { checkConcertoCore } from './concerto.js';
import { BUILD_FAILS, finding } from './finding.js';

const MOST_EVENTS = 32;

/** The rules for one core's IPC settings. `device` is the one that the user gave. */
export function checkIpc(core: Inventory, device: Device | undefined): Finding[] {
  return [
    ...names(core, device),
    ...regions(core),
    ...owners(core),
    ...heapIds(core),
    ...limits(core),
    ...checkConcertoCore(core),
  ];
}

function* names({ settings }: Inventory, device: Device | undefined): Generator<Finding> {
  const { value: list, site } = settings.processors;
  if (!list || !site) return;
  const bad = (problem: string, cure: string): Finding =>
    finding('bad-processor-list', [site], `${problem} ${BUILD_FAILS}`, cure);
  const self = settings.self.value;
  const twice = list.find((name, index) => name !== '' && list.indexOf(name) < index);
  const unknownNames = list.filter((name) => name !== '' && device && !hasProcessor(device, name));
  if (list.length === 0) yield bad('The list of processors is empty.', 'List every processor.');
  if (list.length > 1 && list.includes(''))
    yield bad('A processor in the list has no name.', 'Name each one.');
  if (twice) yield bad(`The list of processors has ${show(twice)} twice.`, 'List each one once.');
  if (device && list.length > 1 && unknownNames.length > 0) {
    yield bad(
      `${device.name} has no processor ${listOf(unknownNames.map(show), 'or')}.`,
      `Use its own names: ${listOf(device.processors)}.`,
    );
  }
  if (self !== null && list.length > 0 && !list.includes(self)) {
    yield bad(
      `The core calls itself ${show(self)}, which is not in its list, ${list.join(', ')}.`,
      'Use a name from the list.',
    );
  }
  const [base, count] = [settings.baseIdOfCluster.value ?? 0, settings.numProcessors.value];
  if (
    count !== null &&
    base !== INVALID_ID &&
    self !== null &&
    base + list.indexOf(self) >= count
  ) {
    yield bad(
      `The id of ${self} is ${base + list.indexOf(self)}, and MultiProc.numProcessors is ${count}.`,
      'Raise numProcessors.',
    );
  }
}

function* regions(core: Inventory): Generator<Finding> {
  const { numEntries } = core.settings;
  const all = objectsOf(core, 'region');
  for (const [index, { name, site, fields }] of all.entries()) {
    const [id, base, len, line] = [
      fields.id.value,
      fields.base.value,
      fields.len.value,
      fields.cacheLineSize.value,
    ];
    if (id !== null && (id < 0 || id >= (numEntries.value ?? Infinity))) {
      const message = `Region ${id} is outside the table: SharedRegion.numEntries is ${numEntries.value}. ${BUILD_FAILS}`;
      yield finding(
        'bad-region',
        [site, numEntries.site],
        message,
        'Use a lower id, or raise numEntries on every core.',
      );
    }
    if (line === 0) {
      yield finding(
        'bad-region',
        [site],
        `Region ${name} is cached and its cacheLineSize is 0. ${BUILD_FAILS}`,
        'Give the line size, or set cacheEnable to false.',
      );
    } else if (base !== null && line !== null && base % line !== 0) {
      yield finding(
        'bad-region',
        [site],
        `Region ${name} starts at ${hex(base)}, which is not a multiple of its cache line of ${line} bytes. ${BUILD_FAILS}`,
        'Align its base.',
      );
    }
    const other = all.slice(0, index).find((earlier) => overlap(fields, earlier.fields));
    if (other) {
      const message = `Region ${name}, ${hex(len!)} bytes at ${hex(base!)}, overlaps region ${other.name}. ${BUILD_FAILS}`;
      yield finding('bad-region', [site, other.site], message, 'Move or shrink one of them.');
    }
    if (id !== 0 && fields.isValid.value === false && !fields.isValid.site) {
      const message = `Region ${name} does not set isValid, which is false by default. It gets no heap, and pointers into it do not translate.`;
      yield finding(
        'region-left-invalid',
        [site],
        message,
        'Add isValid: true, or isValid: false if this core cannot reach it.',
      );
    }
  }
}

function overlap(a: Settings<Fields['region']>, b: Settings<Fields['region']>): boolean {
  if (!a.base.value || !a.len.value || !b.base.value || !b.len.value) return false;
  return a.base.value < b.base.value + b.len.value && b.base.value < a.base.value + a.len.value;
}

function* owners(core: Inventory): Generator<Finding> {
  const { processors, numProcessors } = core.settings;
  const first = regionOf(core, 0);
  const firstOwner = first?.fields.owner.value ?? null;
  for (const { name, site, fields } of objectsOf(core, 'region')) {
    const owner = fields.owner.value;
    const isFirst = fields.id.value === 0;
    // A region other than the first may have no owner: region 0's then makes its heap.
    if (owner === null || !fields.isValid.value || (owner === INVALID_ID && !isFirst)) continue;
    const at = fields.owner.site ?? site;
    if (
      processors.value?.length &&
      numProcessors.value !== null &&
      (owner < 0 || owner >= numProcessors.value)
    ) {
      const message = `The owner of region ${name} is ${owner}, which is no processor's id. ${isFirst ? 'Nobody sets up the region, and every attach fails' : 'The region gets no heap'}.`;
      yield finding(
        'bad-region-owner',
        [at, processors.site],
        message,
        `Use an id from 0 to ${numProcessors.value - 1}; MultiProc.getIdMeta gives it for a name.`,
      );
    } else if (fields.createHeap.value && firstOwner !== null && owner !== firstOwner && !isFirst) {
      const message = `Region ${name} has a heap and owner ${owner}, but region 0's owner is ${firstOwner}. Attach fails, or the region has no heap.`;
      yield finding(
        'bad-region-owner',
        [at, first!.site],
        message,
        "Give it region 0's owner, or set createHeap to false.",
      );
    }
  }
}

function* heapIds(core: Inventory): Generator<Finding> {
  const { numHeaps } = core.settings;
  const all = objectsOf(core, 'heapId');
  for (const entry of all) {
    const id = entry.fields.id.value;
    const first = all.find(({ fields }) => fields.id.value === id)!;
    if (id === null) continue;
    if (id < 0 || id >= (numHeaps.value ?? Infinity)) {
      const message = `Heap id ${id} is out of range: MessageQ.numHeaps is ${numHeaps.value}. ${BUILD_FAILS}`;
      yield finding(
        'bad-heap-id',
        [entry.site, numHeaps.site],
        message,
        'Use a lower id, or raise numHeaps.',
      );
    } else if (first !== entry) {
      yield finding(
        'bad-heap-id',
        [entry.site, first.site],
        `Heap id ${id} is registered twice. ${BUILD_FAILS}`,
        'Give each heap an id of its own.',
      );
    }
  }
}

function* limits(core: Inventory): Generator<Finding> {
  const { numEvents, numProcessors } = core.settings;
  if (numEvents.value !== null && numEvents.value > MOST_EVENTS) {
    yield finding(
      'bad-setting',
      [numEvents.site],
      `Notify.numEvents is ${numEvents.value}. ${BUILD_FAILS}`,
      `Use at most ${MOST_EVENTS}.`,
    );
  }
  for (const { site, fields } of objectsOf(core, 'link')) {
    const { value, causes } = fields.remoteProcId;
    if (causes || (value !== null && value >= 0 && value < (numProcessors.value ?? Infinity)))
      continue;
    const message = `Ipc.setEntryMeta has ${value === null ? 'no remoteProcId' : `remoteProcId ${value}, which is no processor's id`}. ${BUILD_FAILS}`;
    yield finding('bad-setting', [site], message, 'Give the id of a listed processor.');
  }
}
