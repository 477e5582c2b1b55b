import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { defineSystem, simulate, sleep, work, type Processor } from 'procsync';
import { inProject, inScratchFolder, PROCSYNC, wallSeconds } from '../commands.js';
import { cpuSeconds, medians, printTable, target, whole } from '../measure.js';

const ROUNDS = 50;

function repeat(count: number, each: (index: number) => void): void {
  for (let index = 0; index < count; index++) each(index);
}

/** Each model does the same for each of its `size` things, so its time should grow as `size` does. */
const MODELS: Record<string, [size: number, build: (cpu: Processor, size: number) => void]> = {
  threads: [
    500,
    (cpu, size) => {
      function* takeTurns() {
        for (let round = 0; round < ROUNDS; round++) {
          yield* work('10ns');
          yield* cpu.yield();
        }
      }
      repeat(size, (i) => cpu.task(`task${i}`, { priority: 1 + (i % 15) }, takeTurns));
    },
  ],
  waiters: [
    500,
    (cpu, size) => {
      const ready = cpu.semaphore('ready', { mode: 'countingPriority' });
      function* wait() {
        for (let round = 0; round < ROUNDS; round++) yield* ready.pend();
      }
      repeat(size, (i) => cpu.task(`waiter${i}`, { priority: 2 + (i % 14) }, wait));
      cpu.task('poster', function* () {
        for (let post = 0; post < size * ROUNDS; post++) yield* ready.post();
      });
    },
  ],
  timers: [
    500,
    (cpu, size) => {
      function* doze(length: number) {
        for (let round = 0; round < ROUNDS; round++) yield* sleep(length);
      }
      repeat(size, (i) => cpu.task(`sleeper${i}`, () => doze(1 + (i % 97))));
    },
  ],
  events: [
    50_000,
    (cpu, size) => {
      const ready = cpu.semaphore('ready');
      cpu.hwi('irq', { every: '100us' }, () => ready.post());
      cpu.task('worker', function* () {
        while (yield* ready.pend()) yield* work('10us');
      });
      cpu.fault({ kind: 'crash', at: `${100 * size}us` });
    },
  ],
};

function secondsFor(build: (cpu: Processor, size: number) => void, size: number): number {
  const system = defineSystem({ name: 'scaling' }, (system) =>
    build(system.processor('cpu'), size),
  );
  return cpuSeconds(() => {
    const { end, findings } = simulate(system, { until: '1d' });
    assert.deepEqual({ end, findings }, { end: 'finished', findings: [] });
  });
}

/** The peak memory of `procsync run --trace`, and the size of its trace, both in MB. */
function traced(until: string): [number, number] {
  return inScratchFolder((folder) => {
    const [trace, peak] = [join(folder, 'run.jsonl'), join(folder, 'peak')];
    const hook = `import fs from 'node:fs'; process.on('exit', () => fs.writeFileSync(${JSON.stringify(peak)}, String(process.resourceUsage().maxRSS)))`;
    const [node, command] = PROCSYNC as [string, string];
    const args = ['run', inProject('examples/audio.ts'), '--until', until, '--trace', trace];
    wallSeconds(
      [node, '--import', `data:text/javascript,${encodeURIComponent(hook)}`, command, ...args],
      /cut at/,
    );
    return [(Number(readFileSync(peak, 'utf8')) * 1024) / 1e6, statSync(trace).size / 1e6];
  });
}

export default function run(): boolean {
  const rows = Object.entries(MODELS).map(([name, [size, build]]) => ({
    name,
    size,
    ...medians({ small: () => secondsFor(build, size), large: () => secondsFor(build, 10 * size) }),
  }));
  printTable([
    ['', 'size', 'CPU seconds', 'at ten times', 'ratio'],
    ...rows.map(({ name, size, small, large }) => [
      name,
      whole(size),
      small.toFixed(3),
      large.toFixed(3),
      (large / small).toFixed(1),
    ]),
  ]);
  const [memory, trace] = traced('100s');
  return [
    target(
      rows.every(({ small, large }) => large <= 12 * small),
      'ten times the size takes at most 12 times as long',
    ),
    target(
      memory < 200,
      `under 200 MB while a trace streams: ${whole(memory)} MB for a trace of ${whole(trace)} MB`,
    ),
  ].every(Boolean);
}
