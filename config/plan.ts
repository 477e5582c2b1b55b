import type { IpcEntry } from '../actors/ipc/attach/ipc.js';
import type { MultiCoreOptions } from '../actors/ipc/settings.js';
import { listOf } from '../base/errors.js';
import type { Finding } from '../streams/finding.js';
import { absentIn } from './checks/processors.js';
import { areWired, setupFor, type Cluster } from './cluster.js';
import { regionOf } from './inventory.js';
import { ipcOptionsOf } from './model-options.js';
import { MODULE } from './modules.js';
import type { Core } from './core.js';

/** One processor of the system that the scripts describe. */
export interface ProcessorPlan {
  readonly name: string;
  /** With none, it stands in for a program that was not read. */
  readonly script: Core | undefined;
  readonly options: MultiCoreOptions & { readonly boot?: 'never' };
  readonly entries: readonly IpcEntry[];
  /** How its `main` brings IPC up, if it does. */
  readonly startUp: StartUp | undefined;
}

export interface StartUp {
  /** Whom it attaches to after `Ipc_start`, in order. */
  readonly remotes: readonly string[];
  /** Under NONE, how long it waits for the lower ids to attach first. */
  readonly delay: string | undefined;
}

export interface ClusterPlan {
  /** In the order of their ids. */
  readonly processors: readonly ProcessorPlan[];
  readonly assumptions: readonly string[];
}

/** With any other error, TI's tools build nothing, or the cores have no one list to be built from. */
const BOOTABLE_ERRORS = new Set<Finding['kind']>([
  'absent-processor',
  'proc-sync-mismatch',
  'attach-setup-mismatch',
  'no-region-zero',
  'region-mismatch',
  'shared-pointer-mismatch',
  'driver-mismatch',
  'heap-id-mismatch',
  'sr0-memory-setup',
  'dual-core-mismatch',
]);

/** The processors of a cluster and how each starts, or else why that cannot be told. */
export function planCluster(cluster: Cluster, findings: readonly Finding[]): ClusterPlan | string {
  const { names, scripts, baseId } = cluster;
  const obstacle = obstacleTo(cluster, findings);
  if (obstacle) return obstacle;
  const model = cluster.cores.find(usesIpc)!;
  const absent = absentIn(findings);
  const starters = names.filter(
    (name) => usesIpc(scripts.get(name) ?? model) && !absent.includes(name),
  );
  const isGated = (core: Core): boolean =>
    findings.some(
      ({ kind, sites }) => kind === 'sr0-memory-setup' && sites[0]?.thread === core.label,
    );

  const processors = names.map((name, position): ProcessorPlan => {
    const script = scripts.get(name);
    if (!starters.includes(name)) {
      return {
        name,
        script,
        options: script ? {} : { boot: 'never' },
        entries: [],
        startUp: undefined,
      };
    }
    const core = script ?? model;
    const procSync = core.settings.procSync.value!;
    const owner = names[(regionOf(core, 0)?.fields.owner.value ?? baseId) - baseId]!;
    const entries = entriesOf(cluster, position);
    const peers = starters.filter(
      (other) =>
        other !== name && other !== owner && (name === owner || areWired(cluster, name, other)),
    );
    const remotes = procSync === 'ALL' ? [] : [...(owner === name ? [] : [owner]), ...peers];
    const ipc = {
      ...ipcOptionsOf(core, cluster),
      ...(script && isGated(script) && { sr0MemorySetup: false }),
    };
    const delay = procSync === 'NONE' ? `${position + 1}ms` : undefined;
    return { name, script, options: { procSync, ipc }, entries, startUp: { remotes, delay } };
  });
  return { processors, assumptions: assumptionsOf(processors) };
}

/** What one processor must be told of the others, where that is not the default. */
function entriesOf(cluster: Cluster, position: number): IpcEntry[] {
  const { names, scripts, baseId } = cluster;
  const name = names[position]!;
  const script = scripts.get(name);
  return names.flatMap((remoteProcId, remotePosition): IpcEntry[] => {
    if (remoteProcId === name) return [];
    if (!areWired(cluster, name, remoteProcId)) return [{ remoteProcId, hasInterruptLine: false }];
    // A stand-in does as the other side does.
    const side = script ?? scripts.get(remoteProcId);
    const remote = baseId + (script ? remotePosition : position);
    const skipped = (['setupNotify', 'setupMessageQ'] as const).filter(
      (key) => side && setupFor(side, remote, key).value === false,
    );
    if (skipped.length === 0) return [];
    return [{ remoteProcId, ...Object.fromEntries(skipped.map((key) => [key, false])) }];
  });
}

function usesIpc({ used }: Core): boolean {
  return used.has(MODULE.Ipc);
}

function obstacleTo(
  { cores, names, unplaced }: Cluster,
  findings: readonly Finding[],
): string | undefined {
  const labels = (some: readonly Core[]): string => listOf(some.map(({ label }) => label));
  if (cores.some(({ used }) => used.has(MODULE.IpcMgr)))
    return "Concerto's IpcMgr has a handshake of its own, which is not modelled.";
  if (!cores.some(usesIpc)) return 'No script is known to use Ipc.';
  if (cores.some(({ settings }) => settings.processors.causes))
    return 'The list of processors is not known.';
  if (names.length < 2) return 'There is only one processor.';
  if (findings.some(({ severity, kind }) => severity === 'error' && !BOOTABLE_ERRORS.has(kind))) {
    return 'The errors in the scripts leave no system to build.';
  }
  if (unplaced.length > 0)
    return `It is not known which processors run ${labels(unplaced)}. --core says so.`;
  const open = cores.filter((core) => {
    const { owner, isValid } = regionOf(core, 0)?.fields ?? {};
    return (
      core.settings.procSync.causes ??
      owner?.causes ??
      isValid?.causes ??
      (core.isPartial && !owner && usesIpc(core))
    );
  });
  if (open.length > 0) return `The procSync or the region 0 of ${labels(open)} is not known.`;
  if (findings.some(({ severity, kind }) => severity === 'warning' && kind === 'no-region-zero')) {
    return 'Region 0 is left to C code or to the host.';
  }
  return undefined;
}

function assumptionsOf(processors: readonly ProcessorPlan[]): string[] {
  const modes = new Set(processors.map(({ options }) => options.procSync));
  const isUnsized = processors.some(({ options }) =>
    options.ipc?.regions?.some(({ len, isValid }) => len === undefined && isValid !== false),
  );
  return [
    modes.has('PAIR') || modes.has('NONE')
      ? "The C code calls Ipc_start, attaches to region 0's owner and then to the rest in the order of their ids, and retries each call."
      : 'The C code calls Ipc_start on every core.',
    modes.has('NONE') &&
      'Under ProcSync_NONE, the C code sees to it that the owner has started and that the lower id of each pair attaches first.',
    isUnsized && 'A region whose length is not known is large enough.',
  ].filter((line) => line !== false);
}
