import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { grouped, table } from '../streams/report/text.js';

/** The CPU seconds that `job` takes, on every thread of this process. */
export function cpuSeconds(job: () => void): number {
  const before = process.cpuUsage();
  job();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** Runs `job` with every thread of this process, V8's collectors too, confined to one core. */
export function onOneCore<Result>(job: () => Result): Result {
  const taskset = (flags: string, ...cores: string[]): string =>
    execFileSync('taskset', [flags, ...cores, String(process.pid)], { encoding: 'utf8' });
  const allowed = taskset('-cp').split(':').at(-1)!.trim();
  taskset('-acp', String(parseInt(allowed)));
  try {
    return job();
  } finally {
    taskset('-acp', allowed);
  }
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** Measures each contender in turn, `rounds` times over, so that a busy moment hits them alike. */
export function medians<Name extends string>(
  contenders: Record<Name, () => number>,
  rounds: number = 5,
): Record<Name, number> {
  const entries = Object.entries<() => number>(contenders);
  const samples = Array.from({ length: rounds }, () => entries.map(([, measure]) => measure()));
  const results = entries.map(([name], i) => [name, median(samples.map((round) => round[i]!))]);
  return Object.fromEntries(results) as Record<Name, number>;
}

/** Runs a script of `simpy/` under Debian's Python, and gives the number that it prints. */
export function simpy(script: string, ...args: (string | number)[]): number {
  const path = fileURLToPath(new URL(`simpy/${script}`, import.meta.url));
  const python = process.env.PYTHON ?? '/usr/bin/python3';
  try {
    return Number(execFileSync(python, [path, ...args.map(String)], { encoding: 'utf8' }));
  } catch {
    console.error(
      'SimPy did not run. Install python3-simpy3, or set PYTHON to a Python that has it.',
    );
    process.exit(2);
  }
}

/** The bytes of heap in use after a collection. */
export function liveHeap(): number {
  gc!();
  return process.memoryUsage().heapUsed;
}

/** Prints a table whose first column is text and whose others are figures. */
export function printTable(rows: readonly (readonly string[])[]): void {
  console.log(table(rows, 'l'.padEnd(rows[0]!.length, 'r')).join('\n'));
}

/** Prints each contender's rate, and how many times that ours is. */
export function printRates(
  unit: string,
  rates: { procsync: number } & Record<string, number>,
): void {
  printTable([
    ['', unit, 'procsync is'],
    ...Object.entries(rates).map(([name, rate]) => [
      name,
      whole(rate),
      `${(rates.procsync / rate).toFixed(2)}×`,
    ]),
  ]);
}

export function whole(value: number): string {
  return grouped(Math.round(value));
}

/** Prints whether a target was met, and gives that. */
export function target(isMet: boolean, claim: string): boolean {
  console.log(`${isMet ? 'met   ' : 'MISSED'} ${claim}`);
  return isMet;
}
