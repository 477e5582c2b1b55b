// Where a benchmark's time goes.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import type { Profiler, Runtime } from 'node:inspector';
import { join } from 'node:path';
import { inScratchFolder } from './commands.js';
import { inInstallation } from './installed.js';
import { printTable } from './measure.js';

const DELIVERY = 'the stream, delivery and transitions';
const COLLECTOR = "V8's collector";

/** By the address of a function's file. The first that fits counts. */
const PARTS: readonly (readonly [string, RegExp])[] = [
  [
    DELIVERY,
    /^procsync:|runtime\/(actor|dispatcher|definition|scope|usage|specialise)\.js|\/machines\/|\/xstate\//,
  ],
  ['source lines', /runtime\/sites\.js|^node:internal\/errors/],
  [
    "threads, their calls and the model's code",
    /runtime\/(thread|call|body)\.js|project\/(workloads|frames)/,
  ],
  [
    'the platform and its drivers',
    /\/platforms\/|\/host\/|kernel\/cpu\.js|runtime\/runtime\.js|^node:internal\/perf/,
  ],
  ['findings and statistics', /\/streams\/|ipc\/gauges\.js/],
  ["the objects' facts and effects", /\/(actors|base)\//],
];
/** Its work is no part of a run. */
const LOADER = /^node:internal\/(modules|bootstrap|main)\//;

function partOf({ url, functionName, lineNumber }: Runtime.CallFrame): string | undefined {
  if (functionName === '(garbage collector)') return COLLECTOR;
  // V8 gives a busy definition's code no address once it is inlined.
  if (url === '' && lineNumber >= 0) return DELIVERY;
  return PARTS.find(([, pattern]) => pattern.test(url))?.[0];
}

/** Samples a run of an installed program, and prints each part's share, and the heaviest function's. */
export function printProfile(program: string, ...args: (string | number)[]): void {
  const [parts, functions] = [new Map<string, number>(), new Map<string, number>()];
  const add = (to: Map<string, number>, key: string, samples: number): unknown =>
    to.set(key, (to.get(key) ?? 0) + samples);
  for (const { nodes } of profilesOf(program, args)) {
    const byId = new Map(nodes.map((node) => [node.id, node]));
    // A built-in function counts with its caller.
    const visit = (node: Profiler.ProfileNode, outer: string | undefined): void => {
      const { callFrame, hitCount = 0, children = [] } = node;
      const part = LOADER.test(callFrame.url) ? undefined : (partOf(callFrame) ?? outer);
      const { functionName, url, lineNumber } = callFrame;
      // Its own samples are of a wait for the watchdog's thread, which uses no CPU.
      if (part !== undefined && functionName !== 'runInContext') {
        add(parts, part, hitCount);
        add(
          functions,
          `${functionName} ${url.replace(/.*\//, '')}:${lineNumber + 1}`.trim(),
          hitCount,
        );
      }
      for (const child of children) visit(byId.get(child)!, part);
    };
    visit(nodes[0]!, undefined);
  }
  const total = [...parts.values()].reduce((sum, samples) => sum + samples);
  const rowsOf = (samples: Map<string, number>): [string, string][] =>
    [...samples]
      .sort(([, a], [, b]) => b - a)
      .map(([name, count]) => [name, `${((100 * count) / total).toFixed(0)}%`]);
  const [name, share] = rowsOf(functions)[0]!;
  printTable([['profile', 'share'], ...rowsOf(parts), [`the heaviest function, ${name}`, share]]);
}

/** One for each thread. */
function profilesOf(program: string, args: readonly (string | number)[]): Profiler.Profile[] {
  return inScratchFolder((folder) => {
    const flags = ['--cpu-prof', `--cpu-prof-dir=${folder}`];
    execFileSync(process.execPath, [...flags, inInstallation(program), ...args.map(String)]);
    return readdirSync(folder).map(
      (file) => JSON.parse(readFileSync(join(folder, file), 'utf8')) as Profiler.Profile,
    );
  });
}
