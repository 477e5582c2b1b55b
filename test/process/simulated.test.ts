import fc from 'fast-check';
import { defineSystem, PendStatus, sleep, work } from 'procsync';
import { search } from 'procsync/testing';
import { describe, expect, it } from 'vitest';
import { onlyFinding, runClean, runCpu, runSystem } from '../support/model.js';

const pair = (system) => [system.processor('a'), system.processor('b')];

describe('a keyed GateProcess', () => {
  it('lets one thread of all the processors in at a time, and nests', () => {
    const property = fc.property(fc.nat(), fc.integer({ min: 2, max: 4 }), (seed, processes) => {
      const { log, findings } = runSystem(
        (system, log) => {
          const total = system.shared('total', 0);
          for (let i = 0; i < processes; i++) {
            const process = system.processor(`p${i}`);
            const gate = process.gateProcess('gate', { key: 42 });
            process.task('adder', function* () {
              for (let round = 0; round < 3; round++) {
                const key = yield* gate.enter();
                const seen = yield* gate.hold(() => total.read());
                yield* work({ min: '1us', max: '9us' });
                yield* total.write(seen + 1);
                log(seen);
                yield* gate.leave(key);
              }
            });
          }
        },
        { seed },
      );
      expect(findings).toEqual([]);
      expect(log).toEqual(Array.from({ length: 3 * processes }, (_, i) => i));
    });
    fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it('counts processors, not handles, and goes with its last reference', () => {
    const { log } = runSystem((system, log) => {
      system.events$.subscribe((event) => event.type === 'delete' && log(event.object));
      const [a, b] = pair(system);
      const [first, second] = ['first', 'second'].map((name) => a.gateProcess(name, { key: 1 }));
      const theirs = b.gateProcess('theirs', { key: 1 });
      b.task('t', function* () {
        yield* sleep(1);
        yield* theirs.delete();
      });
      a.task('t', function* () {
        log(yield* first.getReferenceCount());
        yield* sleep(2);
        log(yield* first.getReferenceCount());
        yield* first.delete();
        yield* second.delete();
        const again = yield* a.create(() => a.gateProcess('again', { key: 1 }));
        log(yield* again.getReferenceCount());
      });
    });
    expect(log).toEqual([2, 'b.theirs', 1, 'a.first', 'gateProcess(1)', 'a.second', 1]);
  });

  it('is released when its holder is killed, and forgets the waiters of that process', () => {
    const outcome = runSystem((system, log) => {
      const [a, b] = pair(system);
      const [ours, theirs] = [a, b].map((each) => each.gateProcess('gate', { key: 1 }));
      a.fault({ kind: 'crash', at: '5ms' });
      a.task('holder', () => ours.hold(() => ours.hold(() => sleep(100))));
      a.task('waiter', () => ours.enter());
      b.task('heir', function* () {
        yield* sleep(1);
        yield* theirs.hold(function* () {
          log(yield* theirs.getReferenceCount());
        });
      });
    });
    expect(outcome.timeline).toEqual(['5 1']);
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'gate-abandoned', threads: ['a.holder'] });
  });

  it('is there again after a reset', () => {
    const { timeline } = runClean((cpu, log) => {
      const gate = cpu.gateProcess('gate', { key: 1 });
      cpu.fault({ kind: 'reset', at: '5ms' });
      cpu.task('t', () =>
        gate.hold(function* () {
          log(yield* gate.getReferenceCount());
        }),
      );
    });
    expect(timeline).toEqual(['0 1', '5 1']);
  });

  it('shows a deadlock between processes', () => {
    const outcome = runSystem((system) => {
      pair(system).forEach((process, i) => {
        const [mine, theirs] = [i, 1 - i].map((key) => process.gateProcess(`g${key}`, { key }));
        process.task('t', function* () {
          yield* mine.enter();
          yield* sleep(1);
          yield* theirs.enter();
        });
      });
    });
    expect(onlyFinding(outcome).message).toBe(
      'a.t waits for gateProcess(1), which b.t holds; b.t waits for gateProcess(0), which a.t holds.',
    );
  });

  it('lets the checker try each order in which processes get in', async () => {
    const orders = new Set();
    const model = defineSystem({ name: 'orders' }, (system) => {
      let order = '';
      for (const name of ['a', 'b', 'c']) {
        const process = system.processor(name);
        const gate = process.gateProcess('gate', { key: 1 });
        process.task('t', () =>
          gate.hold(function* () {
            if ((order += name).length === 3) orders.add(order);
          }),
        );
      }
    });
    expect((await search(model)).findings).toEqual([]);
    expect(orders.size).toBe(6);
  });

  it('cannot be deleted by the process that holds it', () => {
    const outcome = runCpu((cpu) => {
      const gate = cpu.gateProcess('gate', { key: 1 });
      cpu.task('t', () => gate.hold(() => gate.delete()));
    });
    expect(onlyFinding(outcome).message).toBe('cpu.gate cannot be deleted while cpu.t holds it.');
  });
});

describe('a GateProcess', () => {
  it.each([
    ['keyed', [0, 1, true, true, false, 1]],
    ['SYS/BIOS', [0, 1, true, true, true, 0]],
    ['GateProcessSupportNull', [0, 0, true, true, true, 0]],
    ['GateMPNull', [0, 0, true, true, true, 0]],
  ] as const)(
    'gives the keys, qualities and references of the %s delegate',
    (delegate, answers) => {
      const { log } = runClean((cpu, log) => {
        const gate = cpu.gateProcess('gate', { key: 1, delegate });
        cpu.task('t', function* () {
          const keys = [yield* gate.enter(), yield* gate.enter()];
          keys.forEach((key) => log(key));
          for (const quality of [1, 2, 3]) log(yield* gate.query(quality));
          log(yield* gate.getReferenceCount());
          for (const key of keys.reverse()) yield* gate.leave(key);
        });
      });
      expect(log).toEqual(answers);
    },
  );

  it.each([
    ['SYS/BIOS', ['key-ignored']],
    ['GateProcessSupportNull', []],
  ] as const)('keeps nobody out by its key under the %s delegate', (delegate, expected) => {
    const { timeline, kinds } = runSystem((system, log) => {
      for (const process of pair(system)) {
        const gate = process.gateProcess('gate', { key: 1, delegate });
        process.task('t', () =>
          gate.hold(function* () {
            log('in');
            yield* sleep(1);
          }),
        );
      }
    });
    expect([timeline, kinds]).toEqual([['0 in', '0 in'], expected]);
  });

  it.each([undefined, {}, { key: -1 }, { key: 1.5 }])('asserts A_invalidKey for %j', (options) => {
    expect(() => runCpu((cpu) => cpu.gateProcess('gate', options as never))).toThrow(
      'A_invalidKey',
    );
  });
});

describe('a SemProcess', () => {
  it('carries posts between the processors that share its key, and records what they reach', () => {
    const reached = new Set();
    const { timeline, findings } = runSystem((system, log) => {
      system.events$.subscribe(
        (event) => event.type === 'access' && reached.add(`${event.thread} ${event.object}`),
      );
      const [a, b] = pair(system);
      const [ours, theirs] = [a, b].map((each) => each.semProcess('jobs', { key: 7 }));
      const other = b.semProcess('other', { key: 8 });
      a.hwi('irq', { at: ['3ms'] }, () => ours.post());
      b.task('t', function* () {
        log(yield* theirs.pend());
        log(yield* other.pend(0));
        log(yield* theirs.pend('1500us'));
      });
    });
    expect([timeline, findings]).toEqual([['3 SUCCESS', '3 TIMEOUT', '5 TIMEOUT'], []]);
    expect([...reached]).toEqual(
      expect.arrayContaining(['a.irq semProcess(7)', 'a.irq b', 'b.(Clock Swi) semProcess(7)']),
    );
  });

  it('keeps a post for a process that comes later, once if it is binary', () => {
    const { log } = runCpu((cpu, log) => {
      const early = cpu.semProcess('early', { key: 7, mode: 'binary' });
      cpu.task('t', function* () {
        log(yield* early.post());
        yield* early.post();
        yield* early.delete();
        const late = yield* cpu.create(() => cpu.semProcess('late', { key: 7, count: 9 }));
        log(PendStatus[yield* late.pend(0)]);
        log(PendStatus[yield* late.pend(0)]);
      });
    });
    expect(log).toEqual([true, 1, 0]);
  });

  it('rounds a timeout down under SYS/BIOS, but not to nothing', () => {
    const { timeline } = runClean((cpu, log) => {
      const sem = cpu.semProcess('sem', { key: 7, delegate: 'SYS/BIOS' });
      cpu.task('t', function* () {
        for (const timeout of ['0us', '1us', '2999us']) log(yield* sem.pend(timeout));
      });
    });
    expect(timeline).toEqual(['0 TIMEOUT', '1 TIMEOUT', '3 TIMEOUT']);
  });

  it('refuses a timeout with no unit', () => {
    const outcome = runCpu((cpu) => {
      const sem = cpu.semProcess('sem', { key: 7 });
      cpu.task('t', () => sem.pend(500 as never));
    });
    expect(onlyFinding(outcome).cure).toContain('microseconds');
  });
});
