import { defineSystem, simulate, sleep, work } from 'procsync';
import { search } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { linesOf, MS, runClean, runCpu, statisticsOf, US } from '../support/model.js';

const costing = (costs, options = {}) => ({ cpu: { costs }, ...options });
const latencyOf = ({ interrupts }, id) => interrupts.find(({ thread }) => thread === id);

describe('kernel costs', () => {
  test('each dispatch and switch comes before its thread, and is kernel load', () => {
    const result = runClean(
      (cpu, log) => {
        const ready = cpu.semaphore('ready');
        const swi = cpu.swi('swi', function* () {
          log('swi');
          yield* ready.post();
        });
        cpu.hwi('hwi', { at: ['1ms'] }, function* () {
          log('hwi');
          yield* swi.post();
        });
        cpu.task('task', function* () {
          yield* ready.pend();
          log('task');
          yield* work('100us');
        });
      },
      costing({ hwiDispatch: '2us', swiDispatch: '5us', taskSwitch: '10us' }),
    );
    expect(result.timeline).toEqual(['1.002 hwi', '1.007 swi', '1.017 task']);
    expect(result.time).toBe(1127 * US);
    expect(statisticsOf(result, 'cpu.task').cpuTime).toBe(100 * US);
    expect(result.processors).toEqual([
      {
        processor: 'cpu',
        load: 147 / 1127,
        kernelLoad: 47 / 1127,
        kernelTime: { hwiDispatch: 2 * US, swiDispatch: 5 * US, taskSwitch: 40 * US, tick: 0 },
      },
    ]);
  });

  test('a return to the interrupted task is no switch', () => {
    const { timeline } = runClean(
      (cpu, log) => {
        cpu.hwi('hwi', { at: ['50us'] }, () => work('1us'));
        cpu.task('task', function* () {
          yield* work('100us');
          log('done');
        });
      },
      costing({ taskSwitch: '10us' }),
    );
    expect(timeline).toEqual(['0.111 done']);
  });

  test('an interrupt gets into a switch, and a task waits for it to end', () => {
    const { timeline } = runClean(
      (cpu, log) => {
        const go = cpu.semaphore('go');
        cpu.task('urgent', { priority: 2 }, function* () {
          yield* go.pend();
          log('urgent');
        });
        cpu.task('other', function* () {
          log('other');
        });
        cpu.hwi('hwi', { at: ['14us'] }, function* () {
          log('hwi');
          yield* go.post();
        });
      },
      costing({ taskSwitch: '10us' }),
    );
    expect(timeline).toEqual(['0.014 hwi', '0.03 urgent', '0.04 other']);
  });

  test('with a cost every tick is raised, and sleeps still end on theirs', () => {
    const result = runClean(
      (cpu, log) =>
        cpu.task('task', function* () {
          yield* sleep(3);
          log(yield* cpu.getTicks());
          yield* work('2ms');
          log(yield* cpu.getTicks());
        }),
      costing({ tick: '10us', hwiDispatch: '1us', swiDispatch: '5us' }),
    );
    expect(result.timeline).toEqual(['3.015 3', '5.035 5']);
    expect(result.processors[0].kernelTime).toMatchObject({ tick: 50 * US, swiDispatch: 5 * US });
  });

  test('without one, idle ticks take no steps', () => {
    const stepsFor = (length) =>
      runClean((cpu) => cpu.task('task', () => sleep(length)), costing({ taskSwitch: '1us' }))
        .steps;
    expect(stepsFor('1h')).toBe(stepsFor('2ms'));
  });

  test('ticks alone do not keep a run or a search going', async () => {
    const model = defineSystem({ name: 'stuck' }, (system) => {
      const cpu = system.processor('cpu', { costs: { tick: '10us' } });
      const never = cpu.semaphore('never');
      cpu.task('task', function* () {
        yield* sleep(2);
        yield* never.pend();
      });
    });
    const findings = [{ kind: 'left-blocked' }];
    expect(simulate(model)).toMatchObject({ end: 'finished', time: 2010 * US, findings });
    expect(await search(model)).toMatchObject({ verdict: 'failed', findings });
  });

  test('ticks that are lost with interrupts off are lost with a cost too', () => {
    const run = (costs) =>
      runClean((cpu, log) => {
        const gate = cpu.gateHwi('gate');
        cpu.clock('clock', { timeout: 2, start: true }, function* () {
          log(yield* cpu.getTicks());
        });
        cpu.task('task', () => gate.hold(() => work('3.5ms')));
      }, costing(costs)).timeline;
    expect([run({}), run({ tick: '1us' })]).toEqual([['4 2'], ['4.001 2']]);
  });

  test('a reset drops the kernel time that was under way', () => {
    const { timeline, processors } = runClean(
      (cpu, log) => {
        cpu.task('task', function* () {
          log('task');
        });
        cpu.fault({ kind: 'reset', at: '15us', downFor: '85us' });
      },
      costing({ taskSwitch: '10us' }),
    );
    expect(timeline).toEqual(['0.01 task', '0.11 task']);
    expect(processors[0].kernelTime.taskSwitch).toBe(35 * US);
  });

  test('costs of 0 give the trace of a model with none', () => {
    const traceOf = (cpu) => {
      const lines = [];
      const build = (cpu) => {
        cpu.hwi('hwi', { every: '300us' }, () => work('10us'));
        cpu.task('task', () => sleep(2));
      };
      runClean(build, { cpu, until: 3, trace: (line) => lines.push(line) });
      return lines;
    };
    const [plain, free] = [{}, { clockRate: '1GHz', costs: { tick: '0us' } }].map(traceOf);
    expect(free).toEqual(plain);
  });

  test.each([
    [{ costs: { tick: 120 } }, "Write '120 cycles' or '120ns'"],
    [{ costs: { tick: '1ms' } }, 'nothing else could run'],
    [{ costs: { taskSwich: '1us' } }, "Did you mean 'taskSwitch'?"],
    [{ costs: { taskSwitch: '200 cycles' } }, 'no clock rate'],
    [{ costs: { taskSwitch: '1us' }, kernel: 'Linux' }, 'at any step'],
    [{ clockRate: 150 }, "'150MHz'"],
  ])('%j is refused', (cpu: any, words) => {
    expect(() => runCpu(() => {}, { cpu })).toThrow(words);
  });
});

describe('interrupts', () => {
  test('a latency has the dispatch, a section with interrupts off and a more urgent Hwi in it', () => {
    const result = runClean(
      (cpu) => {
        cpu.hwi('low', { at: ['1ms', '5ms'] }, () => work('1us'));
        cpu.hwi('high', { at: ['1010us'], priority: 1 }, () => work('7us'));
        cpu.task('task', function* () {
          yield* work('990us');
          const key = yield* cpu.disable('hwi');
          yield* work('50us');
          yield* cpu.restore('hwi', key);
        });
      },
      costing({ hwiDispatch: '2us' }),
    );
    expect(latencyOf(result, 'cpu.high').latency.worst).toBe(32 * US);
    expect(latencyOf(result, 'cpu.low')).toMatchObject({
      raised: 2,
      lost: 0,
      latency: { least: 2 * US, mean: 26.5 * US, worst: 51 * US, worstAt: MS },
    });
    const [longest] = result.interruptsOff;
    expect(longest).toMatchObject({ thread: 'cpu.task', at: 990 * US, length: 50 * US });
    expect(linesOf({ sites: [longest.site] })).toEqual(["const key = yield* cpu.disable('hwi');"]);
  });

  test('raises that come while one is pending are counted as lost', () => {
    const result = runCpu(
      (cpu) => {
        cpu.hwi('fast', { every: '100us' }, () => work('1us'));
        cpu.hwi('slow', { at: ['50us'], mask: 'all' }, () => work('400us'));
      },
      { until: '1ms' },
    );
    expect(latencyOf(result, 'cpu.fast')).toMatchObject({ raised: 7, lost: 3 });
    expect(result.interruptsOff).toMatchObject([{ thread: 'cpu.slow', length: 400 * US }]);
  });

  test('a long section late in a run has its line, and the boot does not count', () => {
    const { interruptsOff } = runClean((cpu) => {
      const gate = cpu.gateHwi('gate');
      cpu.main(() => work('1ms'));
      cpu.task('task', function* () {
        for (let i = 0; i < 1000; i++) yield* gate.hold(() => work('1us'));
        yield* gate.hold(() => work('9us'));
      });
    });
    expect(interruptsOff).toMatchObject([{ length: 9 * US }]);
    expect(linesOf({ sites: [interruptsOff[0].site] })[0]).toContain("work('9us')");
  });
});
