import { listOf } from '../base/errors.js';
import { worstFirst, type Finding } from '../streams/finding.js';
import { checkConcertoPair } from './checks/concerto.js';
import { checkDrivers } from './checks/drivers.js';
import { checkDualCore } from './checks/dual-core.js';
import { checkMemory } from './checks/memory.js';
import { absentIn, checkIds, checkProcessors } from './checks/processors.js';
import { clustersOf, type Cluster } from './cluster.js';
import type { Core } from './core.js';
import { readCore, type CoreRequest } from './read-core.js';
import { Sandbox, type ScriptHost } from './sandbox.js';

export interface SystemRequest {
  readonly cores: readonly CoreRequest[];
  /** Processors that run a program with no script, as a Linux host does. */
  readonly external: readonly string[];
}

/** What a project's scripts configure, and what is wrong with it. */
export interface Configuration {
  readonly cores: readonly Core[];
  readonly clusters: readonly Cluster[];
  readonly findings: readonly Finding[];
  /** What the scripts leave open, and the reader took as so. */
  readonly assumptions: readonly string[];
}

export async function readSystem(
  { cores: requests, external }: SystemRequest,
  host: ScriptHost,
): Promise<Configuration> {
  const sandbox = await Sandbox.open(host);
  const cores = requests.map((request) => readCore(request, sandbox, host));
  const clusters = clustersOf(cores);
  const assumptions = clusters.flatMap((cluster) => cluster.assumptions);
  const findings = [
    ...cores.flatMap((core) => core.findings.map((each) => ({ ...each, objects: [core.label] }))),
    ...checkIds(cores),
    ...clusters.flatMap((cluster) => [
      ...checkProcessors(cluster, external, cores.length === 1),
      ...checkMemory(cluster, assumptions),
      ...checkDrivers(cluster),
    ]),
    ...checkConcertoPair(cores),
    ...checkDualCore(cores),
  ];
  const absent = absentIn(findings);
  for (const { names, scripts, unplaced } of clusters) {
    const unseen = names.filter((name) => !scripts.has(name) && !absent.includes(name));
    if (unplaced.length > 0 || unseen.length === 0) continue;
    assumptions.push(
      `With no script to read, ${listOf(unseen)} ${unseen.length > 1 ? 'are' : 'is'} taken to run with settings that match.`,
    );
  }
  return { cores, clusters, findings: inOrder(findings), assumptions };
}

/** The gravest first. What several cores get from one shared line is said once. */
export function inOrder(findings: readonly Finding[]): Finding[] {
  const distinct = new Map<string, Finding>();
  for (const each of findings) {
    const key = JSON.stringify([each.message, each.sites]);
    const earlier = distinct.get(key);
    distinct.set(
      key,
      earlier ? { ...earlier, objects: [...new Set([...earlier.objects, ...each.objects])] } : each,
    );
  }
  return [...distinct.values()].sort(worstFirst);
}
