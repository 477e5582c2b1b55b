import type { MultiCoreOptions } from '../actors/ipc/settings.js';
import { listOf } from '../base/errors.js';
import { fileName } from '../streams/report/text.js';
import { differencesOf } from './emit-kernel.js';
import { ObjectWriter } from './emit-objects.js';
import { kernelOptionsOf } from './model-options.js';
import { Names, Variables } from './names.js';
import type { ClusterPlan, ProcessorPlan } from './plan.js';
import { planSystem } from './plan-system.js';
import type { Core } from './core.js';
import type { Configuration } from './read-system.js';
import { call, comment, INDENT, literal, type Code } from './source.js';
import { summarise } from './unknowns.js';

/** How much of their line the system's options must leave, in each of their two places. */
const AROUND_INLINE_OPTIONS = 'export default defineSystem(, (system) => {'.length;
const AROUND_NAMED_OPTIONS = 'const options: SystemOptions = ;'.length;

/** A TypeScript model with the scripts' processors and objects, whose threads do nothing yet. */
export function emitModel(configuration: Configuration, name: string): string {
  const { plans, attempts } = planSystem(configuration);
  const variables = new Variables(['defineSystem', 'options', 'system', 'work']);
  const handles = new Map(plans.map((plan) => [plan.name, variables.for(plan.name)]));
  const shared = sharedOptions(plans);

  const sections = plans.map((plan) => {
    const handle = handles.get(plan.name)!;
    const objects = plan.script ? new ObjectWriter(plan.script, handle, variables).write() : [];
    return [startUpOf(plan, handles), ...objects].filter((group) => group.length > 0);
  });
  const declarations = plans.flatMap((plan, id) => {
    const { name: processor, script, options } = plan;
    const isUsed =
      sections[id]!.flat().some((line) => !line.startsWith(`${INDENT}//`)) ||
      plans.some(
        ({ entries, startUp }) =>
          startUp?.remotes.includes(processor) ||
          entries.some(({ remoteProcId }) => remoteProcId === processor),
      );
    const own = Object.fromEntries(Object.entries(options).filter(([key]) => !(key in shared)));
    const head = `${isUsed ? `const ${handles.get(processor)!.text} = ` : ''}system.processor`;
    return [
      ...(script ? differencesOf(script, plan) : [`No script was read for ${processor}.`]).flatMap(
        (text) => comment(INDENT, text),
      ),
      call(INDENT, head, processor, { ...(script && kernelOptionsOf(script)), ...own }),
    ];
  });

  const imports = plans.some(({ startUp }) => startUp?.delay)
    ? 'defineSystem, work'
    : 'defineSystem';
  const body = [declarations, ...sections.flat()].map((group) => group.join('\n')).join('\n\n');
  const options = { name: new Names().for(name), ...shared };
  const isLong = literal(options, '', AROUND_INLINE_OPTIONS).includes('\n');
  const constant = `const options: SystemOptions = ${literal(options, '', AROUND_NAMED_OPTIONS)};`;
  return [
    ...headerOf(configuration.cores, remarksOn(attempts, configuration)),
    `import { ${imports}${isLong ? ', type SystemOptions' : ''} } from 'procsync';`,
    '',
    ...(isLong ? [constant, ''] : []),
    `export default defineSystem(${isLong ? 'options' : literal(options)}, (system) => {`,
    body,
    '});',
    '',
  ].join('\n');
}

function headerOf(cores: readonly Core[], remarks: readonly string[]): string[] {
  const files = new Set(cores.map(({ file }) => fileName(file)));
  const unknowns = cores
    .flatMap((core) => core.unknowns)
    .filter(({ affects }) => affects.length > 0)
    .map(({ name, affects }) => `Not known: ${name}, which leaves open ${summarise(affects)}.`);
  const texts = new Set([
    `From ${listOf([...files])}. Fill in the threads.`,
    ...remarks,
    ...unknowns,
  ]);
  return [...texts].flatMap((text) => comment('', text));
}

function remarksOn(
  attempts: readonly (ClusterPlan | string)[],
  { assumptions }: Configuration,
): string[] {
  const plan = attempts.find((attempt) => typeof attempt !== 'string');
  return attempts.flatMap((attempt) => {
    if (attempt === plan)
      return [...assumptions, ...plan.assumptions].map((text) => `Assumed: ${text}`);
    return `IPC is not started${plan ? ' in another cluster' : ''}. ${typeof attempt === 'string' ? attempt : 'A model has one cluster.'}`;
  });
}

/** What every processor that has it has alike, and so belongs to the system. */
function sharedOptions(plans: readonly ProcessorPlan[]): MultiCoreOptions {
  const alike = (['procSync', 'ipc'] as const).flatMap((key) => {
    const values = plans.flatMap(({ options }) => options[key] ?? []);
    return new Set(values.map((value) => JSON.stringify(value))).size === 1
      ? [[key, values[0]]]
      : [];
  });
  return Object.fromEntries(alike) as MultiCoreOptions;
}

function startUpOf(
  { name, entries, startUp }: ProcessorPlan,
  handles: ReadonlyMap<string, Code>,
): string[] {
  if (!startUp) return [];
  const self = handles.get(name)!.text;
  const retry = (attempt: string): string =>
    `while ((yield* ${self}.ipc.${attempt}) === 'E_NOTREADY');`;
  const steps = [
    retry('start()'),
    ...(startUp.delay ? [`yield* work(${literal(startUp.delay)});`] : []),
    ...startUp.remotes.map((remote) => retry(`attach(${handles.get(remote)!.text})`)),
  ];
  return [
    ...entries.map((entry) =>
      call(INDENT, `${self}.ipc.setEntryMeta`, {
        ...entry,
        remoteProcId: handles.get(entry.remoteProcId as string),
      }),
    ),
    `${INDENT}${self}.main(function* () {`,
    ...steps.map((step) => INDENT + INDENT + step),
    `${INDENT}});`,
  ];
}
