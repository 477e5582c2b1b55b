import type { Finding } from '../../streams/finding.js';
import { hex } from '../../streams/report/text.js';
import { MODULE } from '../modules.js';
import type { Core } from '../core.js';
import { disagreement, pairsOf, placeIn } from './compare.js';
import { finding } from './finding.js';

const kind = 'dual-core-mismatch';
const module = MODULE.GateDualCore;

/** The rules for the two cores of a Ducati or an IPU that share GateDualCore. */
export function* checkDualCore(all: readonly Core[]): Generator<Finding> {
  const cores = all.filter(({ used }) => used.has(module));
  for (const [a, b] of pairsOf(cores)) {
    if (subsystemOf(a) !== subsystemOf(b)) continue;
    const symptom = 'They lock different bytes, so the gates exclude nothing.';
    yield* disagreement([a, b], {
      kind,
      module,
      symptom,
      what: 'GateDualCore.gateArrayAddress',
      read: ({ settings }) => settings.gateArrayAddress,
      format: hex,
    });
    yield* disagreement([a, b], {
      kind,
      module,
      symptom: 'A core may spin on a gate that nobody initialised.',
      what: 'GateDualCore.numGates',
      read: ({ settings }) => settings.numGates,
    });
    const id = a.settings.ducatiCore.value;
    if (id !== null && id === b.settings.ducatiCore.value) {
      const sites = [a, b].map((core) => placeIn(core, core.settings.ducatiCore.site, module));
      yield finding(
        kind,
        sites,
        `${a.label} and ${b.label} both have Core.id ${id}. Each takes the other's claim for its own, so the gates exclude nothing.`,
        'Set Core.id to 0 on one and 1 on the other.',
      );
      continue;
    }
    const problem = initialisationProblem(a, b);
    if (!problem) continue;
    const sites = [a, b].map((core) => placeIn(core, core.settings.initGates.site, module));
    yield finding(kind, sites, problem, 'Leave GateDualCore.initGates true on core 0 alone.');
  }
}

function initialisationProblem(a: Core, b: Core): string | undefined {
  if ([a, b].some(({ settings }) => settings.initGates.value === null)) return undefined;
  const [first, second] = [a, b].filter(({ settings }) => settings.initGates.value);
  if (!first) {
    return `Neither ${a.label} nor ${b.label} initialises the gates. Either may spin on one for ever.`;
  }
  if (second) {
    return `Both ${a.label} and ${b.label} initialise the gates. The later one frees a gate that the other holds.`;
  }
  if (first.settings.ducatiCore.value !== 1) return undefined;
  return `Only ${first.label}, which is core 1, initialises the gates. Core 0 starts first, and may spin on one that is not initialised.`;
}

/** A device with two IPUs has a pair of cores in each. */
function subsystemOf({ label }: Core): string | undefined {
  return /^IPU\d/.exec(label)?.[0];
}
