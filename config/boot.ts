import type { Status } from '../actors/ipc/status.js';
import { work } from '../actors/kernel/calls.js';
import type { Processor } from '../actors/processor.js';
import type { Call } from '../actors/runtime/call.js';
import { defineSystem, type SystemDefinition } from '../actors/system.js';
import type { CheckResult } from '../checker/verdict.js';
import { ModelError } from '../streams/errors.js';
import type { Finding } from '../streams/finding.js';
import { placeIn } from './checks/compare.js';
import { planCluster, type ClusterPlan, type StartUp } from './plan.js';
import { inOrder, type Configuration } from './read-system.js';

/** What came of trying one cluster's boot in every order. */
export type Boot =
  | { readonly verdict: 'not tried'; readonly reason: string }
  | ({ readonly processors: readonly string[] } & Pick<
      CheckResult,
      'verdict' | 'schedules' | 'schedule'
    >);

export interface Booted extends Configuration {
  readonly boots: readonly Boot[];
}

/** Builds each cluster and gives it to `check`, which is the checker under the host's watchdog. */
export async function tryBoots(
  configuration: Configuration,
  check: (system: SystemDefinition) => Promise<CheckResult>,
): Promise<Booted> {
  const findings = [...configuration.findings];
  const assumptions = [...configuration.assumptions];
  const boots: Boot[] = [];
  for (const cluster of configuration.clusters) {
    const plan = planCluster(cluster, configuration.findings);
    const result = typeof plan === 'string' ? plan : await check(systemOf(plan)).catch(beyondModel);
    if (typeof plan === 'string' || typeof result === 'string') {
      boots.push({ verdict: 'not tried', reason: result as string });
      continue;
    }
    const { verdict, schedules } = result;
    const schedule = result.schedule?.map(({ site: _, ...scene }) => scene);
    boots.push({ verdict, processors: cluster.names, schedules, schedule });
    assumptions.push(...plan.assumptions);
    findings.push(
      ...result.findings
        .filter(({ severity }) => severity === 'error')
        .map((each) => inScripts(each, plan)),
    );
  }
  return {
    ...configuration,
    findings: inOrder(findings),
    assumptions: [...new Set(assumptions)],
    boots,
  };
}

function beyondModel(error: unknown): string {
  if (error instanceof ModelError) return `The model cannot hold these settings: ${error.problem}`;
  throw error;
}

function systemOf({ processors: plans }: ClusterPlan): SystemDefinition {
  return defineSystem({ name: 'boot' }, (system) => {
    const processors = plans.map(({ name, options }) => system.processor(name, options));
    plans.forEach(({ entries, startUp }, id) => {
      const processor = processors[id]!;
      for (const entry of entries) processor.ipc.setEntryMeta(entry);
      if (startUp) processor.main(() => connect(processor, startUp));
    });
  });
}

function* connect({ ipc, id }: Processor, { remotes, delay }: StartUp): Call {
  const retry = function* (name: string, attempt: () => Call<Status>): Call {
    let status;
    do status = yield* attempt();
    while (status === 'E_NOTREADY');
    if (status !== 'S_SUCCESS') throw new Error(`${name} gave ${status} on ${id}.`);
  };
  yield* retry('Ipc_start', () => ipc.start());
  if (delay) yield* work(delay);
  for (const remote of remotes) yield* retry(`Ipc_attach to ${remote}`, () => ipc.attach(remote));
}

/** The boot's threads are ours, so a finding points at the lines that set up their processors. */
function inScripts(finding: Finding, { processors }: ClusterPlan): Finding {
  const involved = processors.filter(
    ({ name, script }) => script && finding.threads.includes(`${name}.main()`),
  );
  const sites = (involved.length > 0 ? involved : processors).flatMap(({ name, script }) =>
    script ? [{ ...placeIn(script, script.settings.procSync.site), thread: name }] : [],
  );
  return { ...finding, sites, message: `In the trial boot: ${finding.message}` };
}
