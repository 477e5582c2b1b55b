import { defineSystem, ModelError, simulate, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { linesOf, onlyFinding, runCpu } from '../support/model.js';

function mistake(body) {
  const finding = onlyFinding(
    runCpu((cpu) => {
      const ready = cpu.semaphore('ready');
      cpu.task('t', () => body(ready));
    }),
  );
  expect(finding).toMatchObject({ kind: 'model-error', threads: ['cpu.t'] });
  return { text: `${finding.message} ${finding.cure}`, line: linesOf(finding)[0] };
}

describe('a forgotten yield*', () => {
  const FORGOTTEN = /ready\.post\(\) was called without yield\*.*Write yield\* ready\.post\(\)/;

  test('is found at the next call, at the end of the body, or in a loop condition', () => {
    const beforeCall = mistake(function* (ready) {
      ready.post();
      yield* sleep(1);
    });
    const atEnd = mistake(function* (ready) {
      ready.post();
    });
    for (const { text, line } of [beforeCall, atEnd]) {
      expect([text, line]).toEqual([expect.stringMatching(FORGOTTEN), 'ready.post();']);
    }
    const inCondition = mistake(function* (ready) {
      while (ready.pend());
    });
    expect(inCondition.line).toBe('while (ready.pend());');
  });

  test('late in a long run is shown by the line after it', () => {
    const { text, line } = mistake(function* (ready) {
      for (let i = 0; i < 3000; i++) yield* work(0);
      ready.post();
      yield* sleep(1);
    });
    expect(text).toContain('just before the line shown');
    expect(line).toBe('yield* sleep(1);');
  });

  test('is told from a yield without its star', () => {
    const { text, line } = mistake(function* (ready) {
      yield ready.post();
    });
    expect([text, line]).toEqual([
      expect.stringMatching(/without its star/),
      'yield ready.post();',
    ]);
    const bare = mistake(function* () {
      yield;
    });
    expect(bare.text).toContain('processor.yield()');
  });
});

test('a plain function is no body, unless it gives a call or a generator', () => {
  expect(mistake((ready) => void ready).text).toMatch(/plain function.*function\* \(\)/);
});

test.each([-1, 1.5, NaN, '-2ms', 'soon', null])('the timeout %s is refused', (timeout) => {
  const { text, line } = mistake(function* (ready) {
    yield* ready.pend(timeout);
  });
  expect(text).toMatch(/as a timeout\. .*unit/);
  expect(line).toBe('yield* ready.pend(timeout);');
});

test('an object of another processor is refused', () => {
  const outcome = runCpu((cpu, _, system) => {
    const ready = system.processor('dsp').semaphore('ready');
    cpu.task('t', () => ready.post());
  });
  expect(onlyFinding(outcome).message).toBe(
    'dsp.ready belongs to the processor dsp, but was used on cpu.',
  );
});

test('an object of another run is refused', () => {
  let kept;
  const build = (cpu) => {
    kept ??= cpu.semaphore('kept');
    cpu.task('t', () => kept.post());
  };
  expect(runCpu(build).findings).toEqual([]);
  expect(onlyFinding(runCpu(build)).message).toBe('cpu.kept belongs to another run.');
});

test.each([
  ['an async body', (cpu) => cpu.task('t', async () => {}), /is async.*yield\* in place of await/],
  ['an async generator', (cpu) => cpu.swi('t', async function* () {}), /is async/],
  ['no body', (cpu) => cpu.task('t', { priority: 1 }), /is an object, not its body/],
  ['no name', (cpu) => cpu.semaphore({ count: 1 }), /an object is not a name for a semaphore/],
  ['a name twice', (cpu) => [cpu.event('x'), cpu.queue('x')], /already taken by the event cpu\.x/],
  ['priority 0', (cpu) => cpu.task('t', { priority: 0 }, function* () {}), /A_badPriority/],
  ['priority 1.5', (cpu) => cpu.task('t', { priority: 1.5 }, function* () {}), /A_badPriority/],
  ['a misspelt option', (cpu) => cpu.task('t', { priorty: 1 }, function* () {}), /'priority'\?/],
  ['a misspelt mode', (cpu) => cpu.semaphore('s', { mode: 'BINARY' }), /'binary'/],
  ['a call outside a thread', (cpu) => cpu.semaphore('s').post(), /outside any thread.*main/],
])('a builder with %s throws, with its line', (_, build, message) => {
  expect(() => runCpu(build)).toThrow(message);
  expect(() => runCpu(build)).toThrow(
    expect.objectContaining({
      site: expect.objectContaining({ file: expect.stringMatching(/bad-models\.test\.ts$/) }),
    }),
  );
});

test('defineSystem and simulate check their own arguments', () => {
  const empty = defineSystem({ name: 'empty' }, () => {});
  expect(() => defineSystem({ name: 'x' }, async () => {})).toThrow(/async or a generator/);
  expect(() => simulate({} as never)).toThrow(/not a system/);
  expect(() => simulate(empty, { seed: -1 })).toThrow(ModelError);
  expect(() => simulate(empty, { untill: 1 } as never)).toThrow(/mean 'until'/);
});

test('a processor of another run takes no declarations', () => {
  let kept;
  runCpu((cpu) => (kept = cpu));
  expect(() => runCpu(() => kept.task('t', () => work(1)))).toThrow(/cpu belongs to another run/);
});

test("a Hwi's mask that lists no Hwi of its processor is refused", () => {
  const masking = (name) => (cpu) => {
    cpu.hwi('adc', { mask: [name] }, function* () {});
    cpu.hwi('uart', function* () {});
  };
  expect(runCpu(masking('uart')).findings).toEqual([]);
  expect(() => runCpu(masking('uarr'))).toThrow(
    "The mask of cpu.adc lists 'uarr', which is no Hwi of cpu. Did you mean 'uart'?",
  );
});

test('a thread cannot create an object on another processor', () => {
  const outcome = runCpu((cpu, _, system) => {
    const dsp = system.processor('dsp');
    cpu.task('t', () => cpu.create(() => dsp.semaphore('theirs')));
  });
  expect(onlyFinding(outcome)).toMatchObject({
    kind: 'model-error',
    message: 'cpu.t tried to create an object on another processor, dsp.',
  });
});

test('a listener that is no function is refused', () => {
  expect(() => runCpu(() => {}, { trace: 'run.jsonl' })).toThrow(
    /The trace option is 'run.jsonl'\. Give a function/,
  );
});
