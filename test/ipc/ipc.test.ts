import { defineSystem, simulate, sleep, statusCode, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { MS, onlyFinding, runSystem } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { attach, findingOf, runCores } from './cores.js';

const PAIR = { system: { procSync: 'PAIR' } };
const NONE = { system: { procSync: 'NONE' } };

describe('the handshake', () => {
  test('the shortest one takes four calls, and the third waits for the fourth', () => {
    const caller = (remote, ticks) =>
      function* (cpu, log) {
        for (const wait of ticks) {
          yield* work(wait);
          log(`${cpu.name} ${yield* cpu.ipc.attach(remote)}`);
        }
      };
    const { timeline } = runCores({ a: caller('b', [1, 2]), b: caller('a', [2, 2]) }, PAIR);
    expect(timeline.toSorted()).toEqual([
      '1 a E_NOTREADY',
      '2 b E_NOTREADY',
      '4 a S_SUCCESS',
      '4 b S_SUCCESS',
    ]);
  });

  test('a retry loop with no sleep is a poll, so time passes until the other side boots', () => {
    const poller = (remote) =>
      function* (cpu, log) {
        while ((yield* cpu.ipc.attach(remote)) === 'E_NOTREADY');
        log('up');
      };
    const processors = { b: { boot: '5ms' } };
    const outcome = runCores({ a: poller('b'), b: poller('a') }, { ...PAIR, processors });
    expect([outcome.timeline, outcome.findings]).toEqual([['5 up', '5 up'], []]);
  });

  test('attaches are counted, and the higher id detaches first', () => {
    const { log, findings } = runCores({
      *a(cpu, log) {
        log(yield* cpu.ipc.attach('b'));
        log(yield* cpu.ipc.detach('b'));
        log(yield* cpu.ipc.detach('b'));
        yield* sleep(2);
        log(yield* cpu.ipc.detach('b'));
        log(yield* cpu.ipc.isAttached('b'));
        log(yield* cpu.ipc.stop());
      },
      *b(cpu) {
        yield* sleep(1);
        yield* cpu.ipc.detach('a');
      },
    });
    expect(log).toEqual([
      'S_ALREADYSETUP',
      'S_BUSY',
      'E_NOTREADY',
      'S_SUCCESS',
      false,
      'S_SUCCESS',
    ]);
    expect(findings).toEqual([]);
  });

  test("a detach gives the connection's memory back", () => {
    const { log } = runCores(
      {
        *a(cpu, log) {
          const heap = cpu.sharedRegion.getHeap(0);
          const free = () => heap.getStats();
          const before = (yield* free()).totalFreeSize;
          yield* attach(cpu, 'b');
          log((yield* free()).totalFreeSize < before);
          while ((yield* cpu.ipc.detach('b')) === 'E_NOTREADY') yield* sleep(1);
          log((yield* free()).totalFreeSize === before);
        },
        *b(cpu) {
          yield* attach(cpu, 'a');
          yield* cpu.ipc.detach('a');
        },
      },
      PAIR,
    );
    expect(log).toEqual([true, true]);
  });

  test('64 cores boot under ALL', { tags: 'slow' }, () => {
    let attaches = 0;
    const model = defineSystem({ name: 'many', procSync: 'ALL' }, (system) => {
      for (let id = 0; id < 64; id++) {
        const cpu = system.processor(`core${id}`);
        cpu.ipc.addUserFxn({ attach: () => void attaches++ });
        cpu.main(() => cpu.ipc.start());
      }
    });
    expect(simulate(model)).toMatchObject({ end: 'finished', findings: [] });
    expect(attaches).toBe(64 * 63);
  });

  test('an ALL core connects to a PAIR core that attaches', () => {
    const { log, findings } = runCores(
      {
        *a(cpu, log) {
          log(yield* cpu.ipc.isAttached('b'));
        },
        b: (cpu) => attach(cpu, 'a'),
      },
      { processors: { b: { procSync: 'PAIR' } } },
    );
    expect([log, findings]).toEqual([[true], []]);
  });

  test('ALL skips a remote to which there is no interrupt line', () => {
    const report = function* (cpu, log) {
      log(`${cpu.name} ${yield* cpu.ipc.isAttached('a')} ${yield* cpu.ipc.isAttached('c')}`);
    };
    const declare = ({ b, c }) => {
      b.ipc.setEntryMeta({ remoteProcId: c, hasInterruptLine: false });
      c.ipc.setEntryMeta({ remoteProcId: b, hasInterruptLine: false });
    };
    const { log, findings } = runCores({ a: null, b: report, c: null }, { declare });
    expect([log, findings]).toEqual([['b true false'], []]);
  });

  test('a region 0 with no room for a connection gives E_MEMORY', () => {
    const { log } = runCores(
      {
        *a(cpu, log) {
          log(yield* attach(cpu, 'b'));
        },
        *b(cpu) {
          for (let i = 0; i < 3; i++, yield* sleep(1)) yield* cpu.ipc.attach('a');
        },
      },
      { system: { procSync: 'PAIR', ipc: { regions: [{ id: 0, len: 1024 }] } } },
    );
    expect(log).toEqual(['E_MEMORY']);
  });
});

describe('configuration', () => {
  test('hooks run in order with their argument, may make calls, and can refuse', () => {
    const declare = ({ a }, log) => {
      const results = ['E_RESOURCE'];
      a.ipc.addUserFxn({ attach: (arg, remote) => void log(`${arg} ${remote}`) }, 'first');
      a.ipc.addUserFxn({
        *attach() {
          yield* work(1);
          return results.shift();
        },
      });
    };
    const a = function* (cpu, log) {
      log(yield* cpu.ipc.attach('b'));
      log(yield* cpu.ipc.attach('b'));
    };
    expect(runCores({ a, b: null }, { ...NONE, declare }).timeline).toEqual([
      '0 first 1',
      '1 E_RESOURCE',
      '1 first 1',
      '2 S_SUCCESS',
    ]);
  });

  test('MessageQ without Notify makes attach fail', () => {
    const declare = ({ a }) => a.ipc.setEntryMeta({ remoteProcId: 1, setupNotify: false });
    const a = function* (cpu, log) {
      log(yield* cpu.ipc.attach('b'));
    };
    expect(runCores({ a, b: null }, { ...NONE, declare }).log).toEqual(['E_FAIL']);
  });

  test('entries that disagree are a finding', () => {
    const declare = ({ a }) => a.ipc.setEntryMeta({ remoteProcId: 'b', setupMessageQ: false });
    const finding = onlyFinding(runCores({ a: null, b: null }, { declare }));
    expect(finding.message).toContain('b and a disagree about setupMessageQ');
  });

  test('without sr0MemorySetup, start waits for the host, and stop takes the grant back', () => {
    const { timeline } = runSystem(
      (system, log) => {
        const host = system.processor('host');
        const dsp = system.processor('dsp', { ipc: { sr0MemorySetup: false } });
        host.task('loader', function* () {
          yield* sleep(3);
          yield* host.ipc.grantRegion0(dsp);
        });
        dsp.task('main', function* () {
          log(yield* refusal(() => dsp.ipc.grantRegion0(dsp)));
          while ((yield* dsp.ipc.start()) === 'E_NOTREADY');
          log(yield* dsp.ipc.stop());
          log(yield* dsp.ipc.start());
        });
      },
      { system: { ipc: { hostProcId: 'host' } } },
    );
    expect(timeline).toEqual(['0 A_unchecked', '3 S_SUCCESS', '3 E_NOTREADY']);
  });

  test('a version mismatch is fatal, even to a caller that catches', () => {
    const b = (cpu) => refusal(() => attach(cpu, 'a'));
    const processors = { b: { ipc: { version: 2 } } };
    const outcome = runCores({ a: (cpu) => attach(cpu, 'b'), b }, { ...PAIR, processors });
    expect(outcome.end).toBe('failed');
    expect(onlyFinding(outcome)).toMatchObject({ id: 'E_versionMismatch', threads: ['b.main'] });
    expect(outcome.findings[0].message).toContain('creator: 1, opener: 2');
  });

  test("statuses have TI's numbers", () => {
    expect([statusCode('E_NOTREADY'), statusCode('S_BUSY'), statusCode('E_UNBLOCKED')]).toEqual([
      -11, 2, -19,
    ]);
    expect([statusCode('E_RESOURCE'), statusCode('E_RESOURCE', 'Notify')]).toEqual([-9, -10]);
  });

  test.each([
    [{ procSync: 'all' }, "Did you mean 'ALL'?"],
    [{ ipc: { trackAlocs: true } }, "Did you mean 'trackAllocs'?"],
    [{ ipc: { regions: [{ id: 0, len: 2 ** 31 }] } }, 'from 0 to 1073741824'],
    [{ ipc: { regions: [{ len: 4096 }] } }, 'the id of a region'],
    [{ ipc: { regions: [{ id: 1 }, { id: 1 }] } }, 'listed twice'],
    [{ ipc: { regions: [{ id: 0, cacheLineSize: 48 }] } }, 'power of 2'],
    [{ ipc: { regions: {} } }, 'List them'],
  ])('%j is refused where it is declared', (options: any, words) => {
    expect(() => defineSystem({ name: 'bad', ...options }, () => {})).toThrow(words);
    expect(() => runSystem((system) => void system.processor('a', options))).toThrow(words);
  });

  test("another processor's module is refused", () => {
    const finding = onlyFinding(
      runCores({ a: null, b: (_, __, a) => a.ipc.stop() }, { declare: ({ a }) => a }),
    );
    expect(finding.message).toBe('a.Ipc belongs to the processor a, but was used on b.');
  });
});

describe('what TI leaves undefined', () => {
  test('the higher id attaching first under NONE is a finding, and fails', () => {
    const b = function* (cpu, log) {
      yield* sleep(1);
      log(yield* cpu.ipc.attach('a'));
    };
    const outcome = runCores({ a: null, b }, NONE);
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'attach-order', time: MS });
    expect(outcome.log).toEqual(['E_FAIL']);
  });

  test('stopping while attached is a finding', () => {
    const finding = onlyFinding(runCores({ a: null, b: (cpu) => cpu.ipc.stop() }));
    expect(finding.message).toContain('b stopped while it was attached to a');
  });

  test("so is the owner's stopping while another is still attached to it", () => {
    const b = function* (cpu) {
      yield* sleep(1);
      yield* cpu.ipc.detach('a');
      yield* cpu.ipc.stop();
    };
    const system = { ipc: { regions: [{ id: 0, owner: 'b' }] } };
    const { message } = findingOf(runCores({ a: null, b }, { system }), 'stop-while-attached');
    expect(message).toContain('while a still counted it as attached');
  });
});
