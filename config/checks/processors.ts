import { listOf } from '../../base/errors.js';
import type { Finding } from '../../streams/finding.js';
import { areWired, isHost, setupFor, type Cluster } from '../cluster.js';
import { idOf, regionOf } from '../inventory.js';
import { MODULE } from '../modules.js';
import type { Core } from '../core.js';
import { disagreement, pairsOf, placeIn } from './compare.js';
import { finding } from './finding.js';

const WRONG_SLOTS =
  'Their handshake slots differ, so the boot hangs or messages reach the wrong core.';

/** The rules that hold between clusters too. */
export function* checkIds(cores: readonly Core[]): Generator<Finding> {
  const lists = new Set(
    cores.map(({ settings }) => settings.processors.value?.length).filter(Boolean),
  );
  const isCountedFromList = cores.every(
    ({ settings }) =>
      (settings.numProcessors.value ?? 0) <= (settings.processors.value?.length ?? Infinity),
  );
  // Lists of different lengths are reported as that.
  if (lists.size < 2 || !isCountedFromList) {
    yield* disagreement(cores, {
      kind: 'processor-list-mismatch',
      what: 'MultiProc.numProcessors',
      read: ({ settings }) => (settings.processors.site ? settings.numProcessors : undefined),
      symptom: WRONG_SLOTS,
    });
  }
  for (const [a, b] of pairsOf(cores)) {
    const id = idOf(a);
    if (id === null || id !== idOf(b)) continue;
    const sites = [a, b].map((core) =>
      placeIn(core, core.settings.procId.site ?? core.settings.self.site),
    );
    const who =
      a.label === b.label
        ? `Two scripts both run as ${a.label}, with`
        : `${a.label} and ${b.label} both claim`;
    yield finding(
      'processor-id-taken',
      sites,
      `${who} id ${id}. They write the same handshake slots, so the boot hangs or messages reach the wrong core.`,
      'Give each core its own name or id, and give only the scripts of one system.',
    );
  }
}

/** Who is listed, who runs, and how they attach. `external` processors run something unseen. */
export function* checkProcessors(
  cluster: Cluster,
  external: readonly string[],
  isAlone: boolean,
): Generator<Finding> {
  const { cores } = cluster;
  const kind = 'processor-list-mismatch';
  yield* disagreement(cores, {
    kind,
    what: 'the list of processors',
    read: ({ settings }) => settings.processors,
    format: (names) => `[${names.join(', ')}]`,
    symptom: WRONG_SLOTS,
    cure: 'Pass the same names in the same order to MultiProc.setConfig on every core.',
  });
  yield* disagreement(cores, {
    kind,
    what: 'MultiProc.baseIdOfCluster',
    read: ({ settings }) => settings.baseIdOfCluster,
    symptom: WRONG_SLOTS,
  });
  yield* missingProcessors(cluster, external, isAlone);
  yield* procSync(cores);
  yield* setups(cluster);
}

function* missingProcessors(
  cluster: Cluster,
  external: readonly string[],
  isAlone: boolean,
): Generator<Finding> {
  const { cores, scripts, names, baseId } = cluster;
  for (const name of new Set(cores.flatMap(({ settings }) => settings.processors.value ?? []))) {
    const waiters = cores.filter((core) => {
      const { procSync, processors, self } = core.settings;
      const isOwner = regionOf(core, 0)?.fields.owner.value === baseId + names.indexOf(name);
      return (
        procSync.value === 'ALL' &&
        processors.value?.includes(name) &&
        self.value !== name &&
        (isOwner || areWired(cluster, core.label, name))
      );
    });
    const [waiter] = waiters;
    if (!waiter) continue;
    const script = scripts.get(name);
    const sites = [
      placeIn(waiter, waiter.settings.procSync.site),
      placeIn(waiter, waiter.settings.processors.site),
    ];
    const symptom = `Under ProcSync_ALL, Ipc_start never returns on ${listOf(waiters.map(({ label }) => label))}.`;
    if (script && !script.used.has(MODULE.Ipc) && !script.settings.procSync.causes) {
      yield finding(
        'absent-processor',
        [placeIn(script, undefined), sites[0]],
        `${name} does not configure Ipc. ${symptom}`,
        `Use ti.sdo.ipc.Ipc on ${name}, or use ProcSync_PAIR and attach only where needed.`,
      );
    } else if (
      !script &&
      !isAlone &&
      !isHost(name) &&
      !external.includes(name) &&
      cluster.unplaced.length === 0
    ) {
      const absence = finding(
        'absent-processor',
        sites,
        `${name} is listed, but no script runs on it. ${symptom}`,
        `Give its script, take it off the list, or use ProcSync_PAIR. If it runs a program that has no script, say --external ${name}.`,
      );
      yield { ...absence, objects: [name] };
    }
  }
}

/** The processors that were found to be listed and to run nothing. */
export function absentIn(findings: readonly Finding[]): string[] {
  return findings.flatMap(({ kind, objects }) => (kind === 'absent-processor' ? objects : []));
}

function procSync(cores: readonly Core[]): Finding[] {
  if (!cores.some(({ settings }) => settings.procSync.value === 'NONE')) return [];
  return disagreement(cores, {
    kind: 'proc-sync-mismatch',
    what: 'Ipc.procSync',
    read: ({ settings }) => settings.procSync,
    symptom: 'NONE never signals, so the side that synchronises waits for ever.',
    cure: 'Use ProcSync_NONE on every core or on none.',
  });
}

function* setups(cluster: Cluster): Generator<Finding> {
  const { names, baseId, scripts } = cluster;
  const members = names.flatMap((name, position) => {
    const core = scripts.get(name);
    return core?.used.has(MODULE.Ipc) ? [{ name, core, id: baseId + position }] : [];
  });
  for (const key of ['setupNotify', 'setupMessageQ'] as const) {
    const clashes = pairsOf(members)
      .map(([a, b]) => ({
        a,
        b,
        mine: setupFor(a.core, b.id, key),
        theirs: setupFor(b.core, a.id, key),
      }))
      .filter(({ mine, theirs }) => mine.value !== null && theirs.value === !mine.value);
    const [first] = clashes;
    if (!first) continue;
    const { a, b, mine, theirs } = first;
    const others = clashes.length > 1 ? ` ${clashes.length} pairs differ in this way.` : '';
    yield finding(
      'attach-setup-mismatch',
      [placeIn(a.core, mine.site), placeIn(b.core, theirs.site)],
      `${key} is ${mine.value} on ${a.name} for ${b.name}, but ${theirs.value} on ${b.name} for ${a.name}.${others} One side uses a structure that the other never made.`,
      `Call Ipc.setEntryMeta with the same ${key} on both sides of each pair.`,
    );
  }
}
