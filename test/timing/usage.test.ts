import fc from 'fast-check';
import { orThrow, sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { opened, pool, runCores, send } from '../ipc/cores.js';
import { MS, runClean, runCpu } from '../support/model.js';

const usageOf = ({ usage }, id) => usage.find(({ object }) => object === id);

test(
  'a periodic producer with a bursty consumer peaks at ⌈pause / period⌉',
  { tags: 'slow' },
  () => {
    const property = fc.property(
      fc.integer({ min: 150, max: 900 }),
      fc.integer({ min: 1, max: 6 }),
      (period, pause) => {
        const result = runClean(
          (cpu) => {
            const samples = cpu.mailbox('samples', { capacity: 64 });
            cpu.hwi('adc', { every: `${period}us`, offset: '1ns' }, () => samples.post(0, 0));
            cpu.task('drain', function* () {
              for (;;) {
                yield* sleep(pause);
                while ((yield* samples.pend(0)) !== undefined);
              }
            });
          },
          { until: 4 * pause },
        );
        expect(result.usage).toMatchObject([
          { peak: Math.ceil((1000 * pause) / period), refusals: 0 },
        ]);
      },
    );
    fc.assert(property, { seed: 3, numRuns: 40 });
  },
);

test('a mailbox counts the posts that waited and those that were turned away', () => {
  const { usage } = runClean((cpu) => {
    const box = cpu.mailbox('box', { capacity: 2 });
    cpu.task('writer', function* () {
      yield* box.pend(0);
      yield* box.post(1);
      yield* work('1ms');
      for (const timeout of [0, 0, 1]) yield* box.post(2, timeout);
    });
  });
  expect(usage).toEqual([
    {
      object: 'cpu.box',
      kind: 'mailbox',
      unit: 'messages',
      capacity: 2,
      peak: 2,
      peakAt: MS,
      waits: 1,
      refusals: 2,
    },
  ]);
});

test('a semaphore counts permits in use if it starts with some, and stored posts if not', () => {
  const { usage } = runCpu((cpu) => {
    const slots = cpu.semaphore('slots', { count: 5 });
    const events = cpu.semaphore('events');
    const flag = cpu.semaphore('flag', { mode: 'binary' });
    cpu.task('task', function* () {
      for (let i = 0; i < 3; i++) for (const each of [events, flag]) yield* each.post();
      for (let i = 0; i < 4; i++) for (const each of [events, slots]) yield* each.pend(0);
    });
  });
  expect(usage).toMatchObject([
    { unit: 'permits', peak: 4, capacity: 5, refusals: 0 },
    { unit: 'posts', peak: 3, capacity: null, refusals: 1 },
    { unit: 'posts', peak: 1, capacity: 1, refusals: 2 },
  ]);
});

test("DSP/BIOS's SEM and QUE are measured, and a reset keeps their marks", () => {
  const { usage } = runClean(
    (cpu) => {
      const [sem, queue] = [cpu.sem('sem'), cpu.queue('queue')];
      cpu.task('task', function* () {
        yield* queue.get();
        for (let i = 0; i < 3; i++) yield* queue.put({});
        yield* queue.dequeue();
        yield* queue.enqueue({});
        yield* sem.post();
      });
      cpu.fault({ kind: 'reset', at: '1ms' });
    },
    { cpu: { kernel: 'DSP/BIOS' } },
  );
  expect(usage).toMatchObject([
    { kind: 'sem', peak: 1 },
    { kind: 'queue', peak: 3, peakAt: 0, refusals: 2 },
  ]);
});

test('a pool that two processors use has one mark, and so has their MessageQ', () => {
  const result = runCores({
    *a(cpu) {
      yield* pool(cpu, 4);
      yield* cpu.messageQ.create('inbox');
      yield* cpu.messageQ.alloc(0, 64);
    },
    *b(cpu) {
      yield* pool(cpu);
      const inbox = yield* opened(cpu.messageQ, 'inbox');
      yield* sleep(1);
      for (let i = 0; i < 3; i++) yield* send(cpu, inbox);
      yield* cpu.messageQ.alloc(0, 64);
    },
  });
  expect(result.usage.filter(({ kind }) => kind === 'heapBufMP')).toMatchObject([
    { object: 'a.HeapBufMP:pool', unit: 'blocks', peak: 4, capacity: 4, refusals: 1 },
  ]);
  expect(usageOf(result, 'a.MessageQ:inbox')).toMatchObject({ peak: 3 });
});

test("a HeapMemMP's figures equal those that getStats gives along the way", () => {
  const op = fc.record({
    size: fc.integer({ min: 1, max: 600 }),
    frees: fc.option(fc.nat(), { freq: 2 }),
  });
  let splitRefusals = 0;
  const property = fc.property(fc.array(op, { minLength: 30, maxLength: 60 }), (plan) => {
    const seen = {
      peak: 0,
      refusals: 0,
      fragmentation: { worst: 0, leastLargestFree: Infinity, refusals: 0 },
    };
    const { fragmentation } = seen;
    const result = runCores({
      *a(cpu) {
        const heap: any = orThrow(
          yield* cpu.heapMemMP.create({ name: 'heap', sharedBufSize: 2048 }),
        );
        const live = [];
        for (const { size, frees } of plan) {
          const isFree = frees !== null && live.length > 0;
          const block = yield* isFree
            ? heap.free(live.splice(frees % live.length, 1)[0])
            : heap.alloc(size);
          const { totalSize, totalFreeSize, largestFreeSize } = yield* heap.getStats();
          if (block === 'E_memory') {
            seen.refusals++;
            if (totalFreeSize >= size) fragmentation.refusals++;
          } else if (!isFree) live.push(block);
          seen.peak = Math.max(seen.peak, totalSize - totalFreeSize);
          fragmentation.worst = Math.max(
            fragmentation.worst,
            1 - largestFreeSize / totalFreeSize || 0,
          );
          fragmentation.leastLargestFree = Math.min(
            fragmentation.leastLargestFree,
            largestFreeSize,
          );
        }
      },
    });
    expect(usageOf(result, 'a.HeapMemMP:heap')).toMatchObject(seen);
    splitRefusals += fragmentation.refusals;
  });
  fc.assert(property, { seed: 5, numRuns: 25 });
  expect(splitRefusals).toBeGreaterThan(0);
});
