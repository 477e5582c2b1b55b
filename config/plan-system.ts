import type { Cluster } from './cluster.js';
import type { Core } from './core.js';
import { ipcOptionsOf, present } from './model-options.js';
import { Names } from './names.js';
import { planCluster, type ClusterPlan, type ProcessorPlan } from './plan.js';
import type { Configuration } from './read-system.js';

export interface SystemPlan {
  /** In the order of their ids. */
  readonly plans: readonly ProcessorPlan[];
  /** For each cluster, its plan or why it has none. */
  readonly attempts: readonly (ClusterPlan | string)[];
}

/**
 * A system has one cluster, which comes first. Any other core stands alone. If no cluster can be
 * planned, `otherwise` may give the members of one.
 */
export function planSystem(
  { cores, clusters, findings }: Configuration,
  otherwise: (cluster: Cluster) => readonly ProcessorPlan[] = () => [],
): SystemPlan {
  const attempts = clusters.map((cluster) => planCluster(cluster, findings));
  const members =
    attempts.find((attempt) => typeof attempt !== 'string')?.processors ??
    clusters.flatMap((cluster, index) => (index === 0 ? otherwise(cluster) : []));
  const names = new Names(members.map(({ name }) => name));
  const unattached = cores
    .filter((core) => !members.some(({ script }) => script === core))
    .map((core) => alone(core, names));
  const fences = unattached.map(({ name }) => ({ remoteProcId: name, hasInterruptLine: false }));
  const fenced = members.map((member) =>
    member.startUp ? { ...member, entries: [...member.entries, ...fences] } : member,
  );
  return { plans: [...fenced, ...unattached], attempts };
}

/** A processor with its script's settings, of which it is not known how it starts IPC. */
export function unstarted(script: Core, name: string, cluster?: Cluster): ProcessorPlan {
  const ipc = ipcOptionsOf(script, cluster);
  const options = present({
    procSync: script.settings.procSync.value ?? undefined,
    ipc: Object.keys(ipc).length > 0 ? ipc : undefined,
  });
  return { name, script, options, entries: [], startUp: undefined };
}

function alone(script: Core, names: Names): ProcessorPlan {
  const wanted = script.settings.self.value ?? script.label.replace(/\.\w+$/, '');
  return unstarted(script, names.for(wanted));
}
