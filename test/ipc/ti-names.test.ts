import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.js';
import { runCores } from './cores.js';

const ours = readFileSync(join(ROOT, 'docs/reference/ti-names.md'), 'utf8')
  .split('\n')
  .flatMap((row) => row.split('|')[2]?.match(/`[^`]+`/g) ?? [])
  .map((span) => span.slice(1, -1));

test("every call in the table of TI's names is a method of a real handle", () => {
  const declare = ({ a, b }) => ({
    cpu: a,
    ipc: a.ipc,
    memory: a.memory,
    gateMP: a.gateMP,
    heapBufMP: a.heapBufMP,
    heapMemMP: a.heapMemMP,
    dualGate: a.gateDualCore('dual'),
    gate: a.gateSwi('gate'),
    processGate: a.gateProcess('processGate', { key: 1 }),
    processSem: a.semProcess('processSem', { key: 2 }),
    sem: a.sem('sem'),
    semaphore: b.semaphore('semaphore'),
    queue: a.queue('queue'),
    ndk: a.ndk(),
  });
  const a = function* (cpu, log, declared) {
    const sharedGate = yield* cpu.gateMP.create();
    log({
      ...declared,
      ndk: Object.getPrototypeOf(declared.ndk),
      sharedGate,
      heap: cpu.sharedRegion.getHeap(0),
    });
  };
  const [handles] = runCores(
    { a, b: null },
    { declare, until: 1, processors: { a: { kernel: 'DSP/BIOS' } } },
  ).log;
  const calls = ours
    .filter((each) => each.endsWith('()'))
    .map((each) => each.slice(0, -2).split('.'));
  expect(calls.length).toBeGreaterThan(40);
  expect(calls.filter(([on, name]) => typeof handles[on][name] !== 'function')).toEqual([]);
});

test('every other name in it is one that the source uses', () => {
  const words = new Set(
    ['actors', 'streams', 'machines'].flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
        .filter((file) => file.endsWith('.ts'))
        .flatMap((file) => readFileSync(join(ROOT, folder, file), 'utf8').match(/[\w$]+/g)),
    ),
  );
  const names = ours
    .filter((each) => !each.endsWith('()'))
    .flatMap((each) => each.match(/[\w$]+/g));
  expect(names.filter((name) => !words.has(name))).toEqual([]);
});
