import { spawnSync } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { defineSystem, now, readTrace, simulate, sleep, work } from 'procsync';
import { hwiFrom, runLive, waitFor } from 'procsync/live';
import { fromEvent, NEVER, Observable, range, Subject, take, throwError } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/command.js';

const onOneCore = (declare) =>
  defineSystem({ name: 'live' }, (system) => declare(system.processor('cpu'), system));
const never = () => new Promise(() => {});
const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === 'error');

function burn(ms) {
  for (const end = performance.now() + ms; performance.now() < end;);
}

describe('a system in real time', () => {
  it('runs its threads in the order that a simulation does', async () => {
    const model = (log) =>
      onOneCore((cpu) => {
        const ready = cpu.semaphore('ready');
        cpu.task('high', { priority: 5 }, function* () {
          for (let i = 0; i < 3; i++) log.push(`got ${yield* ready.pend()}`);
        });
        cpu.task('low', function* () {
          for (let i = 0; i < 3; i++) {
            yield* work('200us');
            yield* ready.post();
            log.push('posted');
            yield* sleep(2);
          }
        });
      });
    const [live, simulated] = [[], []];
    simulate(model(simulated));
    expect(await runLive(model(live)).result).toMatchObject({ end: 'finished', findings: [] });
    expect(live).toEqual(simulated);
    expect(live).toHaveLength(6);
  });

  it('shows an observer the messages between its objects', async () => {
    const system = onOneCore((cpu) => {
      const ready = cpu.semaphore('ready');
      cpu.task('reader', { priority: 5 }, function* () {
        yield* ready.pend();
      });
      cpu.task('writer', function* () {
        yield* ready.post();
      });
    });
    const lines = [];
    const observe = (_, messages$) =>
      messages$.subscribe(({ from, to, event }) => lines.push(`${from} ${event.type} ${to}`));
    await runLive(system, { observe }).result;
    expect(
      lines.filter((line) => / (pend|block|post|wake) /.test(line) && line.includes('cpu.ready')),
    ).toEqual([
      'cpu.reader pend cpu.ready',
      'cpu.ready block cpu.reader',
      'cpu.writer post cpu.ready',
      'cpu.ready wake cpu.reader',
    ]);
  });

  it('counts a sleep from after the slow code before it', async () => {
    let slept;
    const system = onOneCore((cpu) =>
      cpu.task('slow', function* () {
        burn(40);
        const start = performance.now();
        yield* sleep('20ms');
        slept = performance.now() - start;
      }),
    );
    const { threads } = await runLive(system).result;
    expect(slept).toBeGreaterThan(18.5);
    expect(threads[0].cpuTime).toBeGreaterThanOrEqual(39e6);
  });

  it('delivers each interrupt that fell due while the host was busy', async () => {
    let count = 0;
    const system = onOneCore((cpu) => {
      cpu.hwi('timer', { at: ['500ms', '501ms', '502ms'] }, function* () {
        count++;
      });
      cpu.task('busy', function* () {
        burn(520);
      });
    });
    expect((await runLive(system).result).findings).toEqual([]);
    expect(count).toBe(3);
  });

  it('leaves the event loop free while a thread never rests', async () => {
    const run = runLive(
      onOneCore((cpu) => {
        const own = cpu.semaphore('own');
        cpu.task('restless', function* () {
          for (;;) {
            yield* own.post();
            yield* own.pend();
          }
        });
      }),
    );
    await delay(20);
    expect((await run.stop()).end).toBe('until');
  });

  it('stops at until, and when its signal aborts', async () => {
    const system = onOneCore((cpu) => cpu.hwi('tick', { every: '2ms' }, function* () {}));
    const cut = await runLive(system, { until: '20ms' }).result;
    expect(cut.end).toBe('until');
    expect(cut.time).toBeGreaterThan(20e6);
    expect((await runLive(system, { signal: AbortSignal.timeout(5) }).result).end).toBe('until');
    expect((await runLive(system, { signal: AbortSignal.abort() }).result).steps).toBe(0);
  });

  it('finds a deadlock, with its lines under debug', async () => {
    const system = onOneCore((cpu) => {
      const [a, b] = [cpu.gateMutex('a'), cpu.gateMutex('b')];
      const [hasA, hasB] = [cpu.semaphore('hasA'), cpu.semaphore('hasB')];
      const cross = (first, mine, theirs, second) =>
        function* () {
          yield* first.enter();
          yield* mine.post();
          yield* theirs.pend();
          yield* second.enter();
        };
      cpu.task('one', cross(a, hasA, hasB, b));
      cpu.task('two', cross(b, hasB, hasA, a));
    });
    const [finding] = (await runLive(system, { debug: true }).result).findings;
    expect(finding.kind).toBe('deadlock');
    expect(finding.sites[0].file).toContain('run-live.test.ts');
  });

  it('lets a long bounded retry end, and calls an endless poll a hang', async () => {
    const polling = (rounds) =>
      onOneCore((cpu, system) => {
        const flag = system.shared('flag', false);
        cpu.task('poller', function* () {
          for (let i = 0; i < rounds && !(yield* flag.read()); i++);
        });
      });
    expect((await runLive(polling(5000)).result).findings).toEqual([]);
    expect((await runLive(polling(Infinity)).result).findings).toMatchObject([{ kind: 'hang' }]);
  });

  it('boots processors that attach to each other', async () => {
    const attached = [];
    const system = defineSystem({ name: 'pair', procSync: 'PAIR' }, (system) => {
      const cores = [system.processor('arm'), system.processor('dsp', { boot: '5ms' })];
      cores.forEach((core, i) =>
        core.task('main', function* () {
          yield* core.ipc.start();
          while ((yield* core.ipc.attach(cores[1 - i])) === 'E_NOTREADY') yield* sleep(1);
          attached.push(core.id);
        }),
      );
    });
    expect(errorsOf(await runLive(system).result)).toEqual([]);
    expect(attached.sort()).toEqual(['arm', 'dsp']);
  });

  it('shares a general-purpose host between a task that polls and one that it waits for', async () => {
    const system = defineSystem({ name: 'host' }, (system) => {
      const host = system.processor('host', { kernel: 'Linux' });
      const flag = system.shared('flag', false);
      host.task('poller', function* () {
        while (!(yield* flag.read()));
      });
      host.task('setter', function* () {
        yield* work('3ms');
        yield* flag.write(true);
      });
    });
    expect(await runLive(system).result).toMatchObject({ end: 'finished', findings: [] });
  });

  it('ends the process with the failure if nobody asked for the result', () => {
    const script = `
      import { defineSystem } from 'procsync';
      import { runLive } from 'procsync/live';
      runLive(defineSystem({ name: 'app' }, (system) =>
        system.processor('cpu').task('t', function* () { throw new Error('oops'); })));`;
    const args = ['--input-type=module', '--eval', script];
    const { status, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
    expect([status, stderr]).toEqual([1, expect.stringContaining('cpu.t threw Error: oops')]);
  });

  it.each(['trace', 'observe'])('says that its %s option is a function', (option) => {
    const system = onOneCore(() => {});
    expect(() => runLive(system, { [option]: 'run.jsonl' })).toThrow(
      `The ${option} option is 'run.jsonl'. Give a function`,
    );
  });

  it('writes a trace that reads back', async () => {
    const lines = [];
    const system = onOneCore((cpu) => cpu.task('t', () => sleep(1)));
    await runLive(system, { trace: (line) => lines.push(line) }).result;
    expect(readTrace(lines.join('\n')).events.at(-1)).toMatchObject({ type: 'end' });
  });
});

describe('waitFor', () => {
  it('blocks only its own task, and gives the value', async () => {
    const log = [];
    const system = onOneCore((cpu) => {
      cpu.task('high', { priority: 2 }, function* () {
        log.push(yield* waitFor(delay(5, 'value')));
      });
      cpu.task('low', function* () {
        log.push('low ran');
      });
    });
    expect((await runLive(system).result).findings).toEqual([]);
    expect(log).toEqual(['low ran', 'value']);
  });

  it('throws a rejection in the task', async () => {
    const system = onOneCore((cpu) =>
      cpu.task('t', () => waitFor(() => Promise.reject(new Error('offline')))),
    );
    const { end, findings } = await runLive(system).result;
    expect([end, findings[0].message]).toEqual(['failed', 'cpu.t threw Error: offline']);
  });

  it('aborts the job on a timeout, and ignores its late value', async () => {
    const log = [];
    const system = onOneCore((cpu) =>
      cpu.task('t', function* () {
        const late = (signal) =>
          new Promise((resolve) => signal.addEventListener('abort', () => resolve('late')));
        log.push(yield* waitFor(late, { timeout: '2ms' }));
        log.push(yield* waitFor(delay(5, 'second')));
      }),
    );
    await runLive(system).result;
    expect(log).toEqual([undefined, 'second']);
  });

  it.each(['stop', 'crash', 'delete'])('aborts the job on a %s', async (how) => {
    let signal;
    const system = onOneCore((cpu) => {
      const task = cpu.task('t', { priority: 2 }, () =>
        waitFor((given) => ((signal = given), never())),
      );
      if (how === 'crash') cpu.fault({ kind: 'crash', at: '300ms' });
      if (how === 'delete') cpu.task('killer', () => task.delete());
    });
    const run = runLive(system);
    await expect.poll(() => signal).toBeDefined();
    await (how === 'stop' ? run.stop() : run.result);
    expect(signal.aborted).toBe(true);
  });

  it('is refused in an interrupt', async () => {
    const system = onOneCore((cpu) => cpu.hwi('irq', { at: [300] }, () => waitFor(never)));
    expect((await runLive(system).result).findings).toMatchObject([{ kind: 'wrong-context' }]);
  });

  it('runs its stand-in in virtual time, and asks for one if it has none', () => {
    const log = [];
    const model = (options) =>
      onOneCore((cpu) =>
        cpu.task('t', function* () {
          log.push(yield* waitFor(() => expect.unreachable(), options), yield* now());
        }),
      );
    function* standIn() {
      yield* sleep('20ms');
      return 'pretend';
    }
    simulate(model({ standIn }));
    expect(log).toEqual(['pretend', 20e6]);
    expect(simulate(model({})).findings[0].cure).toContain('standIn');
  });
});

describe('hwiFrom', () => {
  it('runs once for each value of a burst, in order, even while interrupts are off', async () => {
    const seen = [];
    const system = onOneCore((cpu) => {
      hwiFrom(cpu, 'burst', { source: range(0, 500) }, function* (value) {
        seen.push(value);
      });
      cpu.task('masker', function* () {
        const key = yield* cpu.disable('hwi');
        yield* work('3ms');
        yield* cpu.restore('hwi', key);
      });
    });
    expect(await runLive(system).result).toMatchObject({ end: 'finished', findings: [] });
    expect(seen).toEqual(Array.from({ length: 500 }, (_, i) => i));
  });

  it('keeps the run open for a DOM event, which preempts a working task', async () => {
    const target = new EventTarget();
    const log = [];
    const system = onOneCore((cpu) => {
      const source = fromEvent(target, 'click').pipe(take(1));
      hwiFrom(cpu, 'click', { source }, function* ({ type }) {
        log.push(type);
      });
      cpu.task('worker', function* () {
        setTimeout(() => target.dispatchEvent(new Event('click')));
        yield* work('300ms');
        log.push('worked');
      });
    });
    expect(errorsOf(await runLive(system).result)).toEqual([]);
    expect(log).toEqual(['click', 'worked']);
  });

  it('unsubscribes when the run stops, and when the Hwi is deleted', async () => {
    const source = new Subject();
    const run = runLive(onOneCore((cpu) => hwiFrom(cpu, 'in', { source }, function* () {})));
    await expect.poll(() => source.observed).toBe(true);
    await run.stop();
    expect(source.observed).toBe(false);

    const deleting = onOneCore((cpu) => {
      const hwi = hwiFrom(cpu, 'in', { source: NEVER }, function* () {});
      cpu.task('t', () => hwi.delete());
    });
    expect((await runLive(deleting).result).end).toBe('finished');
  });

  it('fails the run when its source fails', async () => {
    const source = throwError(() => new Error('unplugged'));
    const system = onOneCore((cpu) => hwiFrom(cpu, 'in', { source }, function* () {}));
    const { findings } = await runLive(system).result;
    expect(findings[0].message).toBe('The source of cpu.in failed with Error: unplugged');
  });

  it('follows its stand-in in virtual time, and leaves the source alone', () => {
    const seen = [];
    const source = new Observable(() => void seen.push('subscribed'));
    const standIn = { at: ['1ms', '2ms'], values: ['key'] };
    simulate(
      onOneCore((cpu) =>
        hwiFrom(cpu, 'in', { source, standIn }, function* (value) {
          seen.push(value);
        }),
      ),
    );
    expect(seen).toEqual(['key', 'key']);
  });

  it('says what a source may be', () => {
    const source = new EventTarget() as never;
    const system = onOneCore((cpu) => hwiFrom(cpu, 'in', { source }, function* () {}));
    expect(() => runLive(system)).toThrow('fromEvent');
  });
});
