import { listOf } from '../../base/errors.js';
import type { Finding } from '../../streams/finding.js';
import { hex } from '../../streams/report/text.js';
import { isHost, type Cluster } from '../cluster.js';
import { objectsOf, regionOf, type Setting } from '../inventory.js';
import { MODULE } from '../modules.js';
import type { Core } from '../core.js';
import { disagreement, placeIn } from './compare.js';
import { finding } from './finding.js';

const NOT_READY = 'Ipc_start reports that it is not ready, for ever.';

/** The rules for the memory that a cluster shares. What cannot be judged goes to `assumptions`. */
export function checkMemory(cluster: Cluster, assumptions: string[]): Finding[] {
  const cores = cluster.cores.filter(
    ({ used }) => used.has(MODULE.Ipc) && !used.has(MODULE.IpcMgr),
  );
  return [
    ...regionZero(cluster, cores),
    ...regions(cores),
    ...heapIds(cluster.cores),
    ...slaveMemory(cluster, cores, assumptions),
  ];
}

function* regionZero(
  { names, scripts, devices }: Cluster,
  cores: readonly Core[],
): Generator<Finding> {
  const hasLoader = names.some((name) => isHost(name) && !scripts.has(name));
  for (const core of cores) {
    const region = regionOf(core, 0);
    const { label, settings } = core;
    if (!region) {
      const mayHave =
        core.isPartial || objectsOf(core, 'region').some(({ fields }) => fields.id.causes);
      if (mayHave || settings.processors.value?.length === 0 || settings.numProcessors.value === 1)
        continue;
      // A core that talks only to Linux does so over rpmsg, and may never call Ipc_start.
      const isNeeded =
        settings.procSync.value === 'ALL' ||
        (cores.length > 1 && (!hasLoader || cores.some((each) => regionOf(each, 0))));
      yield finding(
        'no-region-zero',
        [placeIn(core, undefined)],
        `${label} has no region 0. Unless C code sets one first, ${NOT_READY}`,
        'Add SharedRegion.setEntryMeta(0, { base, len, ownerProcId, isValid: true }).',
        isNeeded ? 'error' : 'warning',
      );
      continue;
    }
    const { isValid, base, len } = region.fields;
    const site = placeIn(core, region.site);
    const isLocal =
      devices.length > 0 &&
      devices.every(
        ({ localMemory: [start, end] = [0, 0] }) =>
          base.value !== null && base.value >= start && base.value < end,
      );
    if (isValid.value === false) {
      const how = isValid.site
        ? 'is marked invalid'
        : 'does not set isValid, which is false by default,';
      const isLeftToHost = hasLoader && isValid.site !== undefined;
      const unless = isLeftToHost ? "Unless the host's loader makes it valid, " : '';
      yield finding(
        'no-region-zero',
        [site],
        `Region 0 ${how} on ${label}. ${unless}${NOT_READY}`,
        'Give it isValid: true.',
        isLeftToHost ? 'warning' : 'error',
      );
    } else if (len.value === 0) {
      yield finding(
        'no-region-zero',
        [site],
        `Region 0 has a len of 0 on ${label}. Ipc_start finds no room for its handshake.`,
        'Give it a length.',
      );
    } else if (isLocal && names.length > 1) {
      yield finding(
        'no-region-zero',
        [site],
        `Region 0 is at ${hex(base.value!)} on ${label}, where each core sees its own local memory. No core sees another's handshake, and the boot hangs.`,
        'Put it in shared RAM or DDR, or use a global address.',
      );
    }
  }
}

function* regions(cores: readonly Core[]): Generator<Finding> {
  const symptom = 'A shared pointer decodes to the wrong address on the other core.';
  const pointers = {
    kind: 'shared-pointer-mismatch',
    symptom,
    module: MODULE.SharedRegion,
  } as const;
  yield* disagreement(cores, {
    ...pointers,
    what: 'SharedRegion.numEntries',
    read: ({ settings }) => settings.numEntries,
  });
  yield* disagreement(cores, {
    ...pointers,
    what: 'SharedRegion.translate',
    read: ({ settings }) => settings.translate,
  });
  const ids = new Set(
    cores.flatMap((core) => objectsOf(core, 'region').map(({ fields }) => fields.id.value)),
  );
  for (const id of ids) {
    if (id === null) continue;
    const field =
      (key: 'base' | 'len' | 'owner' | 'cacheLineSize') =>
      (core: Core): Setting<number> | undefined => {
        const region = regionOf(core, id);
        if (!region?.fields.isValid.value || region.conditions) return undefined;
        return { value: region.fields[key].value, site: region.fields[key].site ?? region.site };
      };
    const kind = 'region-mismatch';
    const layouts = 'They lay the region out differently, and corrupt its heap.';
    yield* disagreement(cores, {
      kind,
      what: `the len of region ${id}`,
      read: field('len'),
      format: hex,
      symptom: layouts,
    });
    yield* disagreement(cores, {
      kind,
      what: `the cacheLineSize of region ${id}`,
      read: field('cacheLineSize'),
      symptom: layouts,
    });
    yield* disagreement(cores, {
      kind,
      what: `the owner of region ${id}`,
      read: field('owner'),
      symptom: `Its heap${id === 0 ? ' and the default gate are' : ' is'} made twice or never.`,
    });
    yield* disagreement(
      cores.filter(({ settings }) => settings.translate.value === false),
      {
        kind: 'shared-pointer-mismatch',
        what: `the base of region ${id}`,
        read: field('base'),
        format: hex,
        symptom: "With SharedRegion.translate off, one core's pointers are wild on the other.",
        cure: 'Use one base, or set SharedRegion.translate to true on every core.',
      },
    );
  }
}

/**
 * A script can create only local heaps, so the same name is the one sign that two cores mean the
 * same heap.
 */
function* heapIds(cores: readonly Core[]): Generator<Finding> {
  const namesOf = (core: Core): string[] =>
    objectsOf(core, 'heapId').flatMap(({ fields: { heap } }) =>
      heap.value === null || heap.value.includes('#') ? [] : [heap.value],
    );
  for (const name of new Set(cores.flatMap(namesOf))) {
    yield* disagreement(cores, {
      kind: 'heap-id-mismatch',
      what: `the MessageQ heap id of ${name}`,
      read: (core) =>
        objectsOf(core, 'heapId').find(({ fields }) => fields.heap.value === name)?.fields.id,
      symptom: 'A message that one core allocates is freed to the wrong heap by the other.',
      cure: 'Register a shared heap under one id everywhere. If these are two private heaps, name them apart.',
    });
  }
}

function* slaveMemory(
  { devices, scripts }: Cluster,
  cores: readonly Core[],
  assumptions: string[],
): Generator<Finding> {
  const host = scripts.get('HOST');
  if (!host) return;
  const gated = devices.filter(({ hasGatedSlaves }) => hasGatedSlaves);
  for (const core of cores) {
    const { value, causes, site } = core.settings.sr0MemorySetup;
    if (core === host || value || causes) continue;
    if (value === false || (gated.length > 0 && gated.length === devices.length)) {
      const how = value === false ? 'is false' : 'is left false, the default for this device,';
      const message = `Ipc.sr0MemorySetup ${how} on ${core.label}, which waits for its host to say that region 0 is mapped. A host that runs SYS/BIOS never does, so Ipc_start keeps failing.`;
      yield finding(
        'sr0-memory-setup',
        [placeIn(core, site)],
        message,
        `Set Ipc.sr0MemorySetup = true on ${core.label}.`,
      );
    } else if (gated.length > 0) {
      const which =
        gated.length > 2
          ? 'a TI81xx or an OMAP3530'
          : listOf(
              gated.map(({ name }) => name),
              'or',
            );
      assumptions.push(
        `The device is not ${which}, where ${core.label} would need Ipc.sr0MemorySetup = true. --device settles it.`,
      );
    }
  }
}
