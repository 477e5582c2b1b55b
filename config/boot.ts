import { simulate } from '../platforms/simulation/simulation.js';
import { defineSystem, type SystemDefinition } from '../actors/system.js';
import type { CheckResult } from '../checker/explain/verdict.js';
import { ModelError } from '../base/errors.js';
import type { Finding } from '../streams/finding.js';
import { placeIn } from './checks/compare.js';
import { connect } from './connect.js';
import { planCluster, type ClusterPlan } from './plan.js';
import { inOrder, type Configuration } from './read-system.js';

/** What came of trying one cluster's boot in every order. */
export type Boot = { readonly verdict: 'not tried'; readonly reason: string } | Trial;

interface Trial extends Pick<CheckResult, 'verdict' | 'schedules' | 'schedule'> {
  readonly processors: readonly string[];
  /** After a search that was not complete: in how many orders the cores were let out of reset. */
  readonly orders?: number;
}

export interface Booted extends Configuration {
  readonly boots: readonly Boot[];
}

/** The checker, under the host's watchdog. */
type Check = (system: SystemDefinition) => Promise<CheckResult>;

/** Five cores have 120 orders, and six would have 720. */
const MOST_ORDERED = 5;
/** These are worded for a model's author, and say less than an error that the rules have found. */
const REFUSALS = new Set<Finding['kind']>(['exception', 'model-error']);

export async function tryBoots(configuration: Configuration, check: Check): Promise<Booted> {
  const findings = [...configuration.findings];
  const assumptions = new Set(configuration.assumptions);
  const boots: Boot[] = [];
  for (const cluster of configuration.clusters) {
    const plan = planCluster(cluster, configuration.findings);
    if (typeof plan === 'string') {
      boots.push({ verdict: 'not tried', reason: plan });
      continue;
    }
    try {
      const [trial, errors] = await tryBoot(plan, check);
      boots.push(trial);
      const isExplained = configuration.findings.some(({ severity }) => severity === 'error');
      const news = errors.filter(({ kind }) => !(isExplained && REFUSALS.has(kind)));
      findings.push(...news.map((each) => inScripts(each, plan)));
      for (const text of plan.assumptions) assumptions.add(text);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      boots.push({
        verdict: 'not tried',
        reason: `A model cannot have these settings: ${error.problem}`,
      });
    }
  }
  return { ...configuration, findings: inOrder(findings), assumptions: [...assumptions], boots };
}

async function tryBoot(plan: ClusterPlan, check: Check): Promise<[Trial, Finding[]]> {
  const errorsIn = (findings: readonly Finding[]): Finding[] =>
    findings.filter(({ severity }) => severity === 'error');
  const processors = plan.processors.map(({ name }) => name);
  const { verdict, schedules, schedule: scenes, findings } = await check(systemOf(plan));
  const schedule = scenes?.map((scene) => ({ ...scene, site: undefined }));
  const trial = { verdict, processors, schedules, schedule };
  if (verdict !== 'inconclusive' || processors.length > MOST_ORDERED)
    return [trial, errorsIn(findings)];
  const orders = permutationsOf(processors);
  for (const order of orders) {
    const errors = errorsIn(simulate(systemOf(plan, order)).findings);
    if (errors.length > 0) return [{ ...trial, verdict: 'failed' }, errors];
  }
  return [{ ...trial, orders: orders.length }, []];
}

function permutationsOf(names: readonly string[]): string[][] {
  if (names.length === 0) return [[]];
  return names.flatMap((name, index) =>
    permutationsOf(names.toSpliced(index, 1)).map((rest) => [name, ...rest]),
  );
}

/** With an `order`, each core gets as far as it can before the next comes out of reset. */
function systemOf({ processors: plans }: ClusterPlan, order?: readonly string[]): SystemDefinition {
  return defineSystem({ name: 'boot' }, (system) => {
    const processors = plans.map(({ name, options }) =>
      system.processor(name, { ...(order && { boot: `${order.indexOf(name)}us` }), ...options }),
    );
    plans.forEach(({ entries, startUp }, id) => {
      const processor = processors[id]!;
      for (const entry of entries) processor.ipc.setEntryMeta(entry);
      if (startUp) processor.main(() => connect(processor, startUp));
    });
  });
}

/** The boot's threads are ours, so a finding points at the lines that set up their processors. */
function inScripts(finding: Finding, { processors }: ClusterPlan): Finding {
  const involved = processors.filter(
    ({ name, script }) => script && finding.threads.includes(`${name}.main()`),
  );
  const sites = (involved.length > 0 ? involved : processors).flatMap(({ name, script }) =>
    script ? [{ ...placeIn(script, script.settings.procSync.site), thread: name }] : [],
  );
  const message = `In the trial boot: ${finding.message.replace(/^.* threw Error: /, '')}`;
  if (!REFUSALS.has(finding.kind)) return { ...finding, sites, message };
  const cure =
    'Check that region 0 is valid and has room for a connection between each pair of cores.';
  return { ...finding, kind: 'boot-failure', sites, message, cure };
}
