import fc from 'fast-check';
import { choose, defineSystem, orThrow, sleep, work } from 'procsync';
import { runLive } from 'procsync/live';
import { search } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { opened, pool, runCores, send } from '../ipc/cores.js';
import { linesOf, MS, onlyFinding, runClean, runCpu, runSystem, US } from '../support/model.js';

const sum = (values) => values.reduce((a, b) => a + b, 0);
/** The first span's worst case, as `{ 'work cpu.task': µs }`. */
const sharesOf = ({ spans }) =>
  Object.fromEntries(
    spans[0].breakdown.map(({ cause, by, on, time }) => [
      [cause, by, on ?? []].flat().join(' '),
      time / US,
    ]),
  );

/** Runs one task, which gets a span. */
const withSpan = (options, body, run = {}) =>
  runCpu((cpu, _, system) => {
    const span = system.span('job', options);
    cpu.task('task', () => body(span));
  }, run);

function* timed(span, length) {
  yield* span.begin();
  yield* work(length);
  yield* span.end();
}

describe('lengths', () => {
  test('percentiles and the histogram count every interval', () => {
    const { spans } = withSpan({}, function* (span) {
      for (let i = 1000; i > 0; i--) yield* timed(span, `${i}us`);
    });
    const [{ count, length, histogram }] = spans;
    expect([count, sum(histogram.map((bin) => bin.count))]).toEqual([1000, 1000]);
    expect(Object.values(length).map((time) => time / US)).toEqual([
      1, 500.5, 500, 900, 990, 999, 1000, 0,
    ]);
    expect(histogram[1]).toEqual({ from: 50 * US, to: 100 * US, count: 50 });
  });

  test('with very many different lengths, a percentile is at most a thousandth high', () => {
    const { spans } = withSpan({}, function* (span) {
      for (let i = 1; i <= 21_000; i++) yield* timed(span, `${100_000 + 7 * i}ns`);
    });
    expect(spans[0].length).toMatchObject({ p50: 173_500, p99: 245_600, worst: 247_000 });
  });

  test('an end goes with the oldest beginning of its key, and a cancelled one is not measured', () => {
    const { spans, findings } = withSpan({}, function* (span) {
      for (const key of ['a', 'b', 'b', 'c']) {
        yield* span.begin(key);
        yield* work('1ms');
      }
      yield* span.end('b');
      yield* span.cancel('a');
      yield* span.end('c');
      yield* span.cancel('b');
    });
    expect(findings).toEqual([]);
    expect(spans).toMatchObject([
      { count: 2, cancelled: 2, open: 0, length: { least: MS, worst: 3 * MS } },
    ]);
  });
});

describe('the worst case', () => {
  test('follows a job from a raise through a DMA and a Swi to a task, behind a gate', () => {
    const result = runClean(
      (cpu, _, system) => {
        const span = system.span('loop', { from: 'raise' });
        const [ready, gate] = [cpu.semaphore('ready'), cpu.gateMutexPri('gate')];
        const swi = cpu.swi('swi', function* () {
          yield* work('20us');
          yield* ready.post();
        });
        const dma = cpu.hwi('dma', () => swi.post());
        cpu.hwi('adc', { at: ['100us'] }, function* () {
          yield* span.begin();
          yield* work('5us');
          yield* dma.post({ after: '30us' });
        });
        cpu.hwi('noise', { at: ['150us', '200us'] }, () => work('3us'));
        cpu.task('control', { priority: 5 }, function* () {
          yield* ready.pend();
          yield* gate.hold(() => work('40us'));
          yield* span.end();
        });
        cpu.task('logger', () => gate.hold(() => work('200us')));
      },
      { cpu: { costs: { hwiDispatch: '1us' } } },
    );
    expect(result.spans[0].length).toMatchObject({ worst: 175 * US, worstAt: 100 * US });
    expect(sharesOf(result)).toEqual({
      'holding cpu.logger cpu.gate': 70,
      'work cpu.control': 40,
      'delay cpu.dma': 30,
      'work cpu.swi': 20,
      'interference cpu.noise': 6,
      'work cpu.adc': 5,
      'kernel cpu': 4,
    });
  });

  test('follows a message to another processor', () => {
    const result = runCores(
      {
        *a(cpu, _, span) {
          yield* pool(cpu);
          const inbox: any = orThrow(yield* cpu.messageQ.create('inbox'));
          const message = yield* inbox.get();
          yield* work('30us');
          yield* span.end();
          yield* cpu.messageQ.free(message);
        },
        *b(cpu, _, span) {
          yield* pool(cpu);
          const inbox = yield* opened(cpu.messageQ, 'inbox');
          yield* sleep(2);
          yield* span.begin();
          yield* work('200us');
          yield* send(cpu, inbox);
        },
      },
      {
        declare: (_cpus, _log, system) => system.span('frame'),
        processors: { a: { costs: { hwiDispatch: '2us' } } },
      },
    );
    expect(sharesOf(result)).toEqual({ 'work b.main': 200, 'work a.main': 30, 'kernel a': 2 });
  });

  test('crosses to a processor that boots late', () => {
    const result = runSystem((system) => {
      const span = system.span('handover');
      const [arm, dsp] = [system.processor('arm'), system.processor('dsp', { boot: 'held' })];
      arm.task('sender', function* () {
        yield* span.begin();
        yield* work('10us');
        yield* dsp.release();
      });
      dsp.task('busy', { priority: 2 }, () => work('7us'));
      dsp.task('receiver', function* () {
        yield* sleep(1);
        yield* span.end();
      });
    });
    expect(result.spans[0].length.worst).toBe(1010 * US);
    expect(sharesOf(result)).toEqual({ 'wait dsp.receiver': 1003, 'interference dsp.busy': 7 });
  });

  test('follows a delayed raise in real time, where it comes a little late', async () => {
    const model = defineSystem({ name: 'live' }, (system) => {
      const [cpu, span] = [system.processor('cpu'), system.span('job')];
      const done = cpu.hwi('done', () => span.end());
      cpu.task('task', function* () {
        yield* span.begin();
        yield* done.post({ after: '3ms' });
      });
    });
    expect(sharesOf(await runLive(model).result)['delay cpu.done']).toBeGreaterThanOrEqual(3000);
  });

  test('names the wait when the waker has no part in the span', () => {
    const result = runClean((cpu, _, system) => {
      const [span, polled] = [system.span('job'), cpu.semaphore('polled')];
      cpu.hwi('timer', { at: ['1ms'] }, () => polled.post());
      cpu.task('task', function* () {
        yield* span.begin();
        yield* work('100us');
        yield* polled.pend();
        yield* span.end();
      });
    });
    expect(sharesOf(result)).toEqual({ 'wait cpu.task cpu.polled': 900, 'work cpu.task': 100 });
  });

  test('is kept when the run goes on for longer than is remembered', { tags: 'slow' }, () => {
    const result = runClean((cpu, _, system) => {
      const [early, long] = [system.span('early'), system.span('long')];
      const hwi = cpu.hwi('hwi', () => work('1us'));
      cpu.task('task', function* () {
        yield* timed(early, '5us');
        yield* long.begin();
        for (let i = 0; i < 101_000; i++) yield* hwi.post();
        yield* long.end();
      });
    });
    expect(sharesOf(result)).toEqual({ 'work cpu.task': 5 });
    const shares = sharesOf({ spans: result.spans.slice(1) });
    expect(Object.keys(shares).sort()).toEqual(['forgotten long', 'interference cpu.hwi']);
    expect(sum(Object.values(shares))).toBe(101_000);
  });

  test('always adds up to its length', { tags: 'slow' }, () => {
    const ops = fc.array(fc.nat(5), { maxLength: 8 });
    const property = fc.property(
      fc.array(ops, { minLength: 2, maxLength: 4 }),
      fc.nat(),
      (tasks, seed) => {
        const { spans } = runCpu(
          (cpu, _, system) => {
            const [signal, gate] = [cpu.semaphore('signal'), cpu.gateMutex('gate')];
            const hwi = cpu.hwi('hwi', { minGap: '700us' }, () => signal.post());
            const busy = () => work({ min: '1us', max: '900us' });
            const calls = [
              busy,
              () => gate.hold(busy),
              () => signal.post(),
              () => signal.pend(2),
              () => sleep(1),
              () => hwi.post({ after: '300us' }),
            ];
            for (const [i, plan] of tasks.entries()) {
              const span = system.span(`span${i}`);
              cpu.task(`task${i}`, { priority: 1 + (i % 3) }, function* () {
                yield* span.begin();
                for (const op of plan) yield* calls[op]();
                yield* span.end();
              });
            }
          },
          {
            seed,
            until: '60ms',
            cpu: { costs: { taskSwitch: '7us', hwiDispatch: '2us', tick: '3us' } },
          },
        );
        for (const { length, breakdown } of spans)
          expect(sum(breakdown.map(({ time }) => time))).toBe(length.worst);
      },
    );
    fc.assert(property, { seed: 4, numRuns: 100 });
  });
});

describe('findings', () => {
  test('an interval past its deadline is a miss, and one that just meets it is none', () => {
    const result = withSpan({ deadline: '1kHz' }, function* (span) {
      for (const length of ['1ms', '3ms', '2ms']) yield* timed(span, length);
    });
    expect(onlyFinding(result)).toMatchObject({
      kind: 'missed-deadline',
      objects: ['job'],
      count: 2,
      time: 2 * MS,
      length: 3 * MS,
    });
    expect(result.spans[0].missed).toBe(2);
  });

  test("a deadline in ticks counts the first processor's, so that must be declared", () => {
    const { spans } = withSpan({ deadline: 3 }, (span) => timed(span, 1), {
      cpu: { tick: '100us' },
    });
    expect(spans[0].deadline).toBe(300 * US);
    expect(() => runSystem((system) => system.span('job', { deadline: 3 }))).toThrow(
      'no processor is declared yet',
    );
  });

  test('a span that never ends is an error, at the line that began it', () => {
    const finding = onlyFinding(withSpan({}, (span) => span.begin()));
    expect(finding).toMatchObject({ kind: 'unended-span', severity: 'error' });
    expect(linesOf(finding)[0]).toContain('span.begin()');
  });

  test.each([
    [{}, '3.5ms', []],
    [{}, '9ms', ['open-span']],
    [{ deadline: '9ms' }, '9ms', []],
    [{ deadline: '5ms' }, '9ms', ['missed-deadline']],
  ])('with %j, one that is open at a cut at %s gives %j', (options, until, kinds) => {
    const body = function* (span) {
      for (const length of ['2ms', '1s']) yield* timed(span, length);
    };
    expect(withSpan(options, body, { until }).kinds).toEqual(kinds);
  });

  test.each([
    ['an end with no beginning', (span) => span.end(7), 'unbegun-span'],
    ['a key that is an object', (span) => span.begin({}), 'model-error'],
  ])('%s is reported', (_, body, kind) => {
    expect(withSpan({}, body).kinds).toEqual([kind]);
  });

  test('a search finds the path that misses a deadline', async () => {
    const model = defineSystem({ name: 'paths' }, (system) => {
      const span = system.span('job', { deadline: '2ms' });
      system.processor('cpu').task('task', function* () {
        yield* timed(span, yield* choose(['1ms', '2ms', '3ms']));
      });
    });
    expect(await search(model)).toMatchObject({
      findings: [{ kind: 'missed-deadline', length: 3 * MS }],
    });
  });
});
