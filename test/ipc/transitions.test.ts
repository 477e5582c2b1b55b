import { now, orThrow, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import * as machines from '../../machines/ipc/index.js';
import { MS, runSystem } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { TakenTransitions } from '../support/transitions.js';
import { attach, opened, pool, runCores, send, spawn } from './cores.js';
import { ONLY_ON_WORKERS } from './only-on-workers.js';

const taken = new TakenTransitions();
const SEEDS = [...Array(20).keys()];

/** `runCores`: the processors are attached when their bodies begin. */
function runAttached(bodies, { declare, ...options }: any = {}) {
  const tapAndDeclare = (cpus, log) => (taken.tap(cpus.a), declare?.(cpus, log));
  return runCores(bodies, { until: '1s', ...options, declare: tapAndDeclare });
}

/** Runs a `main` task on a processor for each body. Nothing has started IPC. */
function runUnstarted(bodies, { processors = {}, declare, seed, ...system }: any = {}) {
  return runSystem(
    (declared, log) => {
      const cpus = Object.fromEntries(
        Object.keys(bodies).map((name) => [name, declared.processor(name, processors[name])]),
      );
      taken.tap(cpus.a);
      declare?.(cpus, log);
      for (const [name, body] of Object.entries<any>(bodies))
        if (body) cpus[name].task('main', () => body(cpus[name], log));
    },
    { system, seed, until: '1s' },
  );
}

/** Starts a task that preempts its creator after `delay`. */
function later(cpu, delay, body, name = 'urgent') {
  return spawn(cpu, name, { priority: 5 }, function* () {
    yield* sleep(delay);
    yield* body();
  });
}

function* startAndAttach(cpu, remote) {
  yield* cpu.ipc.start();
  return yield* attach(cpu, remote);
}

describe.each(['ALL', 'PAIR', 'NONE'])('Ipc under %s', (procSync) => {
  test('a stopped module connects nobody, and starts once the host has granted region 0', () => {
    const { log } = runUnstarted(
      {
        *a({ ipc }, log) {
          log([yield* ipc.attach('b'), yield* ipc.detach('b'), yield* ipc.stop()]);
          log(yield* ipc.start());
          yield* sleep(2);
          log([yield* ipc.start(), yield* ipc.start()]);
        },
        *b({ ipc }) {
          yield* sleep(1);
          yield* ipc.grantRegion0('a');
          yield* sleep(2);
          yield* ipc.start();
        },
      },
      { procSync, processors: { a: { ipc: { sr0MemorySetup: false } } } },
    );
    expect(log).toEqual([
      ['E_FAIL', 'S_SUCCESS', 'S_SUCCESS'],
      'E_NOTREADY',
      ['S_SUCCESS', 'S_ALREADYSETUP'],
    ]);
  });

  test.each([
    ['start', 'S_ALREADYSETUP'],
    ['attach', 'E_NOTREADY'],
    ['stop', 'E_NOTREADY'],
  ])('%s from another thread, while the owner lays region 0 out, gives %s', (call, status) => {
    const statuses = SEEDS.flatMap((seed) => {
      function* a(cpu, log) {
        yield* spawn(cpu, 'starter', {}, () => cpu.ipc.start());
        while (cpu.gateMP.getDefaultRemote() === undefined) yield* cpu.yield();
        log(yield* cpu.ipc[call]('b'));
      }
      return runUnstarted(
        { a, b: null },
        { procSync, seed, processors: { a: { kernel: 'Linux' } } },
      ).log;
    });
    expect(statuses).toContain(status);
  });

  test('the owner may not stop while a lower id is attached, and may after the detach', () => {
    function* a(cpu, log) {
      yield* sleep(1);
      yield* startAndAttach(cpu, 'b');
      yield* sleep(20);
      log([yield* cpu.ipc.detach('b'), yield* cpu.ipc.detach('b')].at(-1));
    }
    function* b(cpu, log) {
      yield* cpu.ipc.start();
      yield* sleep(2);
      yield* attach(cpu, 'a');
      log(yield* refusal(() => cpu.ipc.stop()));
      yield* sleep(5);
      while (yield* cpu.ipc.isAttached('a')) yield* cpu.ipc.detach('a');
      yield* sleep(40);
      log(yield* cpu.ipc.stop());
    }
    const { log } = runUnstarted({ a, b }, { procSync, ipc: { regions: [{ id: 0, owner: 'b' }] } });
    expect(log).toEqual(['A_invalidDelete', 'S_SUCCESS', 'S_SUCCESS']);
  });
});

describe('the handshake', () => {
  test('a side that is not attached to the owner cannot attach to a third, nor leave it before', () => {
    const { log } = runUnstarted({
      *a(cpu) {
        yield* startAndAttach(cpu, 'b');
        yield* attach(cpu, 'c');
      },
      *b(cpu, log) {
        yield* cpu.ipc.start();
        log(yield* cpu.ipc.attach('c'));
        yield* attach(cpu, 'a');
        yield* attach(cpu, 'c');
        log(yield* cpu.ipc.detach('a'));
      },
      *c(cpu) {
        yield* startAndAttach(cpu, 'a');
        yield* attach(cpu, 'b');
      },
    });
    expect(log).toEqual(['E_FAIL', 'E_FAIL']);
  });

  test('attaches are counted, and the lower id cannot detach first', () => {
    function* a({ ipc }, log) {
      log([yield* ipc.attach('b'), yield* ipc.detach('b'), yield* ipc.detach('b')]);
    }
    expect(runAttached({ a, b: null }).log).toEqual([['S_ALREADYSETUP', 'S_BUSY', 'E_NOTREADY']]);
  });

  test('the higher id may detach before the lower id has seen it finish', () => {
    const { log } = runUnstarted({
      *a(cpu, log) {
        yield* later(cpu, 5, () => work('10ms'));
        log(yield* startAndAttach(cpu, 'b'));
      },
      *b(cpu, log) {
        yield* cpu.ipc.start();
        yield* sleep(2);
        yield* cpu.ipc.attach('a');
        yield* sleep(5);
        log([yield* cpu.ipc.attach('a'), yield* cpu.ipc.detach('a')]);
      },
    });
    expect(log).toEqual([['S_SUCCESS', 'S_SUCCESS'], 'S_SUCCESS']);
  });

  test('the lower id goes on spinning when the owner resets and clears its mark', () => {
    const { log, kinds } = runUnstarted(
      {
        *a(cpu, log) {
          yield* sleep(1);
          log(yield* startAndAttach(cpu, 'b'));
        },
        *b(cpu) {
          yield* cpu.ipc.start();
          yield* sleep(2);
          yield* cpu.ipc.attach('a');
        },
      },
      {
        ipc: { regions: [{ id: 0, owner: 'b' }] },
        declare: ({ b }) => b.fault({ kind: 'reset', at: '10ms' }),
      },
    );
    expect([log, kinds]).toEqual([[], ['hang']]);
  });

  test('a side cannot detach from one that has reset and asks to attach again', () => {
    const { log } = runUnstarted(
      {
        *a(cpu) {
          yield* sleep(1);
          yield* startAndAttach(cpu, 'b');
        },
        *b(cpu, log) {
          yield* startAndAttach(cpu, 'a');
          yield* sleep(20);
          log(yield* cpu.ipc.detach('a'));
        },
      },
      {
        ipc: { regions: [{ id: 0, owner: 'b' }] },
        declare: ({ a }) => a.fault({ kind: 'reset', at: '10ms' }),
      },
    );
    expect(log).toEqual(['E_NOTREADY']);
  });

  test('an attach finds that the owner has another version, or has stopped', () => {
    function* a({ ipc }) {
      yield* ipc.start();
      yield* ipc.stop();
    }
    function* b(cpu, log) {
      yield* sleep(1);
      log(yield* refusal(() => startAndAttach(cpu, 'a')));
    }
    const processors = { b: { ipc: { version: 2 } } };
    const { findings } = runUnstarted({ a, b }, { procSync: 'NONE', processors });
    expect(findings).toMatchObject([{ id: 'E_versionMismatch' }]);
    expect(runUnstarted({ a, b }, { procSync: 'NONE' }).log).toEqual(['A_internal']);
  });

  test('under ALL, start passes on the failure of a connection that cannot be set up', () => {
    function* a({ ipc }, log) {
      log(yield* ipc.start());
    }
    const declare = ({ a }) => a.ipc.setEntryMeta({ remoteProcId: 'b', setupNotify: false });
    const b = ({ ipc }) => ipc.start();
    expect(runUnstarted({ a, b }, { procSync: 'ALL', declare }).log).toEqual(['E_FAIL']);
  });

  test.each([
    ['start', 'S_ALREADYSETUP'],
    ['attach', 'E_NOTREADY'],
    ['stop', 'E_NOTREADY'],
  ])('under ALL, %s while start waits for a remote gives %s', (call, status) => {
    function* a(cpu, log) {
      yield* later(cpu, 1, function* () {
        log(yield* cpu.ipc[call]('b'));
      });
      yield* cpu.ipc.start();
    }
    expect(runUnstarted({ a, b: null }, { procSync: 'ALL' }).log).toEqual([status]);
  });

  /** Under NONE, `b` makes these calls, and its hooks do what `hook` says of each. */
  function withHooks(calls: string[], hook) {
    function* b({ ipc }, log) {
      yield* sleep(1);
      yield* ipc.start();
      for (const call of calls) {
        try {
          log(yield* ipc[call]('a'));
        } catch (error) {
          log(error.message);
        }
      }
    }
    function declare({ b }, log) {
      let count = 0;
      const run = () => hook(count++, b, log);
      b.ipc.addUserFxn({ attach: run, detach: run });
    }
    const a = (cpu) => startAndAttach(cpu, 'b');
    return runUnstarted({ a, b }, { procSync: 'NONE', declare }).log;
  }

  test('a hook that fails or throws leaves the side as it was, for another try', () => {
    const calls = ['attach', 'attach', 'attach', 'detach', 'detach', 'detach'];
    const log = withHooks(calls, (count) => {
      if (count % 3 === 1) throw new Error('thrown');
      return count % 3 === 0 ? 'E_MEMORY' : 'S_SUCCESS';
    });
    expect(log).toEqual(['E_MEMORY', 'thrown', 'S_SUCCESS', 'E_MEMORY', 'thrown', 'S_SUCCESS']);
  });

  test('an attach or a detach is not ready while another is in its hooks', () => {
    const log = withHooks(['attach', 'detach'], function* (_, { ipc }, log) {
      log([yield* ipc.attach('a'), yield* ipc.detach('a')]);
    });
    const busy = ['E_NOTREADY', 'E_NOTREADY'];
    expect(log).toEqual([busy, 'S_SUCCESS', busy, 'S_SUCCESS']);
  });
});

describe('GateMP', () => {
  const gateOf = (cpu, params) =>
    cpu.name === 'a' ? cpu.gateMP.create({ name: 'gate', ...params }) : opened(cpu.gateMP, 'gate');

  /** `b` holds a gate from 1 ms to 11 ms, and `a` runs `body` from 5 ms on. */
  function againstHolder(params, body) {
    return runAttached({
      *a(cpu, log) {
        const gate = yield* gateOf(cpu, params);
        yield* sleep(5);
        yield* body(gate, cpu, log);
      },
      *b(cpu) {
        yield* sleep(1);
        yield* (yield* gateOf(cpu, params)).hold(() => work('10ms'));
      },
    });
  }

  test.each([
    ['SYSTEM', 'THREAD'],
    ['SYSTEM', 'NONE'],
    ['CUSTOM1', 'THREAD'],
  ])('a %s gate under %s waits for its holder, and nests', (remoteProtect, localProtect) => {
    const { timeline, kinds } = againstHolder({ remoteProtect, localProtect }, (gate, _, log) =>
      gate.hold(() =>
        gate.hold(function* () {
          log(yield* gate.getHolder());
        }),
      ),
    );
    expect([timeline, kinds]).toEqual([['11 a'], []]);
  });

  test('under Peterson, the side that gave the turn away first goes in first', () => {
    const orders = SEEDS.map((seed) => {
      function* race(cpu, log) {
        const gate = yield* gateOf(cpu, { remoteProtect: 'CUSTOM1' });
        yield* sleep(5 - (yield* now()) / MS);
        yield* gate.hold(function* () {
          log(cpu.name);
          yield* work('1ms');
        });
      }
      return runAttached({ a: race, b: race }, { seed }).timeline.join();
    });
    expect(new Set(orders)).toEqual(new Set(['5 a,6 b', '5 b,6 a']));
  });

  test('a gate is closed once for each open, and deleted only when it is closed and left', () => {
    const { log } = runAttached({
      *a(cpu, log) {
        const gate = yield* gateOf(cpu, { remoteProtect: 'NONE' });
        log(yield* refusal(() => gate.close()));
        yield* gate.hold(function* () {
          log(yield* refusal(() => gate.delete()));
        });
        yield* cpu.gateMP.open('gate');
        log([yield* refusal(() => gate.delete()), yield* gate.close(), yield* gate.delete()]);
      },
    });
    expect(log).toEqual([
      'A_invalidClose',
      'A_unchecked',
      ['A_invalidDelete', 'S_SUCCESS', 'S_SUCCESS'],
    ]);
  });

  test.each([
    ['free', 'SYSTEM', 0],
    ['being spun for', 'SYSTEM', 1],
    ['being waited for under Peterson', 'CUSTOM1', 1],
  ])('a leave of a gate that is %s is reported', (_, remoteProtect, delay) => {
    const { kinds } = againstHolder({ remoteProtect, localProtect: 'NONE' }, function* (gate, cpu) {
      yield* later(cpu, delay, () => gate.leave(0));
      yield* gate.hold(() => work('1ms'));
    });
    expect(kinds).toEqual(['gate-not-owned']);
  });

  test('a gate can be deleted under a spinner, once it is closed', () => {
    const { log } = againstHolder({}, function* (gate, cpu, log) {
      yield* cpu.gateMP.open('gate');
      yield* later(cpu, 1, function* () {
        log([yield* refusal(() => gate.delete()), yield* gate.close(), yield* gate.delete()]);
      });
      yield* gate.enter();
    });
    expect(log).toEqual([['A_invalidDelete', 'S_SUCCESS', 'S_SUCCESS']]);
  });

  test.each(['NONE', 'TASKLET'])(
    "a heap's call waits for its %s gate, and goes ahead of a preempted spinner",
    (localProtect) => {
      const { timeline } = againstHolder({ localProtect }, function* (gate, cpu, log) {
        const heap = orThrow(yield* cpu.heapBufMP.create({ blockSize: 8, numBlocks: 4, gate }));
        function* alloc(who) {
          orThrow(yield* heap.alloc(8));
          log(who);
        }
        yield* later(cpu, 1, () => alloc('urgent'));
        yield* alloc('main');
        yield* gate.hold(() => alloc('holder'));
      });
      expect(timeline).toEqual(['11 urgent', '11 main', '11 holder']);
    },
  );

  test("a heap's call takes a gate that came free while a spinner was preempted", () => {
    const { timeline } = againstHolder({ localProtect: 'TASKLET' }, function* (gate, cpu, log) {
      const heap = orThrow(yield* cpu.heapBufMP.create({ blockSize: 8, numBlocks: 4, gate }));
      yield* later(cpu, 1, function* () {
        yield* work('10ms');
        log((yield* heap.alloc(8)).size);
      });
      yield* gate.leave(yield* gate.enter());
      log('entered');
    });
    expect(timeline).toEqual(['16 8', '16 entered']);
  });
});

describe('GateDualCore', () => {
  const declare = ({ a, b }) => ({ a: a.gateDualCore('gate'), b: b.gateDualCore('gate') });

  test('a core backs off while the other is inside, and both meet at the barrier', () => {
    function* both(cpu, log, gates) {
      const gate = gates[cpu.name];
      if (cpu.name === 'b') yield* sleep(1);
      yield* gate.hold(() => work('3ms'));
      log(`${cpu.name} left`);
      yield* sleep(5);
      yield* gate.sync();
      log('met');
    }
    const { timeline, kinds } = runAttached({ a: both, b: both }, { declare });
    expect([timeline, kinds]).toEqual([['3 a left', '6 b left', '11 met', '11 met'], []]);
  });

  test('it does not nest, is not deleted while held, and reports a leave without an enter', () => {
    function* a(_, log, { a: gate }) {
      yield* gate.hold(function* () {
        for (const call of ['enter', 'sync', 'delete']) log(yield* refusal(() => gate[call]()));
      });
      yield* gate.leave(0);
    }
    const b = (_, __, { b: gate }) => gate.delete();
    const { log, kinds } = runAttached({ a, b }, { declare });
    expect([log, kinds]).toEqual([
      ['A_nestedEnter', 'A_nestedEnter', 'A_unchecked'],
      ['gate-not-owned'],
    ]);
  });
});

describe('the heaps', () => {
  const LINE = 128;

  /** Runs `body` on a new heap of eight lines. */
  function onHeap(module, params, body) {
    const size =
      module === 'heapBufMP' ? { blockSize: 2 * LINE, numBlocks: 4 } : { sharedBufSize: 8 * LINE };
    return runAttached({
      *a(cpu, log) {
        yield* body(orThrow(yield* cpu[module].create({ ...size, ...params })), log);
      },
    });
  }

  function* fill(heap, size) {
    const blocks = [];
    for (let block; typeof (block = yield* heap.alloc(size)) !== 'string';) blocks.push(block);
    return blocks;
  }

  test('a HeapBufMP refuses what does not fit, and hands out again what came back', () => {
    const { log } = onHeap('heapBufMP', { exact: true }, function* (heap, log) {
      log([yield* heap.alloc(999), yield* heap.alloc(8), yield* heap.alloc(2 * LINE, 4096)]);
      const blocks = yield* fill(heap, 2 * LINE);
      yield* heap.free(blocks[2]);
      log([blocks.length, (yield* heap.alloc(2 * LINE)).address === blocks[2].address]);
    });
    expect(log).toEqual([
      ['E_sizeTooLarge', 'E_exactFail', 'E_alignTooLarge'],
      [4, true],
    ]);
  });

  test.each([
    ['heapBufMP', ['A_invBlockFreed', 'A_badAlignment']],
    ['heapMemMP', ['A_invalidFree', 'A_addrNotCacheAligned']],
  ])('a %s notices each kind of bad free', (module, assertions) => {
    const { log, kinds } = onHeap(module, {}, function* (heap, log) {
      const [block] = yield* fill(heap, 2 * LINE);
      for (const offset of [-LINE, 4])
        log(yield* refusal(() => heap.free(block.address + offset, LINE)));
      yield* heap.free(block.address + LINE, LINE);
      yield* heap.free(block);
      yield* heap.alloc(2 * LINE);
      yield* heap.free(block);
    });
    expect(log).toEqual(assertions);
    expect(kinds).toEqual(expect.arrayContaining(['double-free', 'foreign-free']));
  });

  test('a HeapMemMP asserts on an odd alignment, no size and free memory, and reports a wrong size', () => {
    const { log, kinds } = onHeap('heapMemMP', {}, function* (heap, log) {
      log([yield* refusal(() => heap.alloc(8, 3)), yield* refusal(() => heap.alloc(0))]);
      const block = yield* heap.alloc(2 * LINE);
      yield* heap.free(block, LINE);
      log(yield* refusal(() => heap.free(block)));
    });
    expect([log, kinds]).toEqual([
      [['A_align', 'A_zeroBlock'], 'A_invalidFree'],
      ['wrong-size-free'],
    ]);
  });

  test('a HeapMemMP merges a freed block with the free range on either side', () => {
    const { log } = onHeap('heapMemMP', {}, function* (heap, log) {
      const blocks = yield* fill(heap, LINE);
      for (const index of [1, 0, 2, 4, 3]) {
        yield* heap.free(blocks[index]);
        log((yield* heap.getStats()).largestFreeSize / LINE);
      }
    });
    expect(log).toEqual([1, 2, 3, 3, 5]);
  });

  test('a HeapMemMP keeps what an aligned block leaves before it and after it', () => {
    const { log } = onHeap('heapMemMP', {}, function* (heap, log) {
      const { buf, size } = yield* heap.getExtendedStats();
      const start = buf % (2 * LINE) === 0 ? LINE : 0;
      for (const left of [LINE, 0]) {
        yield* heap.restore();
        if (start > 0) yield* heap.alloc(start);
        yield* heap.alloc(size - start - LINE - left, 2 * LINE);
        log((yield* fill(heap, LINE)).length);
      }
    });
    expect(log).toEqual([2, 1]);
  });
});

describe('Notify', () => {
  const EVENT = 10;

  test('a sender learns that the event has no listener, is disabled, or that the remote has left', () => {
    const { log } = runAttached({
      *a({ notify }, log) {
        for (let i = 0; i < 4; i++) {
          yield* sleep(i === 0 ? 1 : 2);
          log(yield* notify.sendEvent('b', EVENT));
        }
      },
      *b({ notify, ipc }) {
        yield* sleep(2);
        yield* notify.registerEvent('a', EVENT, () => {});
        yield* sleep(2);
        yield* notify.disableEvent('a', EVENT);
        yield* sleep(2);
        yield* ipc.detach('a');
      },
    });
    expect(log).toEqual(['E_EVTNOTREGISTERED', 'S_SUCCESS', 'E_EVTDISABLED', 'E_NOTINITIALIZED']);
  });

  test.each([
    ['waits', true, undefined, ['5 1', '5 2'], []],
    ['gives up', true, 3, ['1 E_TIMEOUT', '5 1'], []],
    ['overwrites', false, undefined, ['5 2'], ['overwritten-notify']],
  ])('a sender that finds the slot full %s', (_, waitClear, sendEventPollCount, ...expected) => {
    const { timeline, kinds } = runAttached(
      {
        *a({ notify }, log) {
          yield* sleep(1);
          yield* notify.sendEvent('b', EVENT, 1);
          const status = yield* notify.sendEvent('b', EVENT, 2, waitClear);
          if (status !== 'S_SUCCESS') log(status);
        },
        *b({ notify }, log) {
          yield* notify.registerEvent('a', EVENT, (payload) => log(payload));
          const key = yield* notify.disable('a');
          yield* sleep(5);
          yield* notify.restore('a', key);
        },
      },
      { system: { ipc: { sendEventPollCount } } },
    );
    expect([timeline, kinds]).toEqual(expected);
  });

  test('a processor sends to itself only while the event has a listener and nothing is disabled', () => {
    const { log } = runAttached({
      *a({ notify }, log) {
        const send = () => notify.sendEvent('a', EVENT, 7);
        log(yield* send());
        yield* notify.registerEvent('a', EVENT, (payload) => log(payload));
        const key = yield* notify.disable('a');
        log(yield* send());
        yield* notify.restore('a', key);
        log(yield* send());
        yield* notify.disableEvent('a', EVENT);
        log(yield* send());
      },
    });
    expect(log).toEqual(['E_EVTNOTREGISTERED', 'E_FAIL', 7, 'S_SUCCESS', 'E_EVTDISABLED']);
  });

  test('disables nest, and are restored the innermost first', () => {
    const { log } = runAttached({
      *a({ notify }, log) {
        const [outer, inner] = [yield* notify.disable('a'), yield* notify.disable('a')];
        for (const key of [outer, inner, outer, outer])
          log(yield* refusal(() => notify.restore('a', key)));
      },
    });
    expect(log).toEqual(['A_outOfOrderNesting', undefined, undefined, 'A_outOfOrderNesting']);
  });
});

describe('MessageQ', () => {
  function onQueue(body) {
    return runAttached({
      *a(cpu, log) {
        yield* pool(cpu, 8);
        const queue = orThrow(yield* cpu.messageQ.create());
        function* get(timeout?) {
          const outcome = yield* refusal(() => queue.get(timeout));
          if (typeof outcome === 'string') return log(outcome);
          log(outcome.priority);
          yield* cpu.messageQ.free(outcome);
        }
        const put = (priority) => send(cpu, queue.queueId, { priority });
        yield* body({ cpu, queue, get, put, log });
      },
    });
  }

  test('urgent messages come first, then high ones, and a poll of an empty queue times out', () => {
    const { log } = onQueue(function* ({ get, put }) {
      for (const priority of ['NORMAL', 'HIGH', 'URGENT']) yield* put(priority);
      for (let i = 0; i < 4; i++) yield* get(0);
    });
    expect(log).toEqual(['URGENT', 'HIGH', 'NORMAL', 'E_TIMEOUT']);
  });

  test('a reader that waits is woken by a put, a timeout or an unblock', () => {
    const { timeline } = onQueue(function* ({ cpu, queue, get, put }) {
      yield* spawn(cpu, 'reader', { priority: 5 }, function* () {
        for (const timeout of [1, undefined, undefined, undefined]) yield* get(timeout);
      });
      yield* sleep(2);
      yield* put('HIGH');
      yield* put('NORMAL');
      yield* queue.unblock();
    });
    expect(timeline).toEqual(['1 E_TIMEOUT', '2 HIGH', '2 NORMAL', '2 E_UNBLOCKED']);
  });

  test('an unblock before the get is seen by it', () => {
    const { log } = onQueue(function* ({ queue, get }) {
      yield* queue.unblock();
      yield* get();
    });
    expect(log).toEqual(['E_UNBLOCKED']);
  });

  test('only one task may wait, with no lock held, and the queue outlives its wait', () => {
    const { log } = onQueue(function* ({ cpu, queue, get, log }) {
      yield* (yield* cpu.create(() => cpu.swi('swi', () => get()))).post();
      const key = yield* cpu.disable('task');
      yield* get();
      yield* cpu.restore('task', key);
      yield* spawn(cpu, 'reader', { priority: 5 }, () => queue.get(1));
      yield* get(0);
      yield* get();
      log(yield* refusal(() => queue.delete()));
    });
    expect(log).toEqual([
      'A_badContext',
      'A_pendTaskDisabled',
      'E_TIMEOUT',
      'A_unchecked',
      'A_unchecked',
    ]);
  });
});

describe('the MessageQ transport', () => {
  test('messages wait in order on one list while the receiver has its interrupts off', () => {
    const { timeline } = runAttached({
      *a(cpu) {
        yield* pool(cpu);
        const queueId = yield* opened(cpu.messageQ, 'inbox');
        yield* sleep(3);
        for (const msgId of [1, 2]) yield* send(cpu, queueId, { msgId });
      },
      *b(cpu, log) {
        const inbox = orThrow(yield* cpu.messageQ.create('inbox'));
        yield* sleep(2);
        const key = yield* cpu.notify.disable('a');
        yield* sleep(8);
        yield* cpu.notify.restore('a', key);
        for (let i = 0; i < 2; i++) log(orThrow(yield* inbox.get()).msgId);
      },
    });
    expect(timeline).toEqual(['10 1', '10 2']);
  });

  test('it refuses private memory, a message that was put, and a remote that has detached', () => {
    const { log, kinds } = runAttached({
      *a(cpu, log) {
        const { messageQ } = cpu;
        yield* pool(cpu);
        const queueId = yield* opened(messageQ, 'inbox');
        log(yield* refusal(() => messageQ.put(queueId, messageQ.staticMsgInit(64))));
        log(yield* messageQ.put(queueId, yield* send(cpu, queueId)));
        yield* sleep(10);
        log(yield* messageQ.put(queueId, orThrow(yield* messageQ.alloc(0, 64))));
      },
      *b(cpu) {
        yield* orThrow(yield* cpu.messageQ.create('inbox')).get();
        yield* sleep(1);
        yield* cpu.ipc.detach('a');
      },
    });
    expect(log).toEqual(['A_regionInvalid', 'E_FAIL', 'E_FAIL']);
    expect(kinds).toContain('use-after-put');
  });

  test.each([
    ['its own', false],
    ['one that was put before', true],
  ])('a put of %s fails if a detach overtakes it on its way into the gate', (_, isStale) => {
    const { timeline, kinds } = runAttached({
      *a(cpu) {
        yield* pool(cpu);
        yield* cpu.messageQ.create('inbox');
        yield* sleep(5);
        yield* cpu.gateMP.getDefaultRemote().hold(() => work('10ms'));
      },
      *b(cpu, log) {
        yield* pool(cpu);
        const queueId = yield* opened(cpu.messageQ, 'inbox');
        const message = yield* isStale ? send(cpu, queueId) : cpu.messageQ.alloc(0, 64);
        yield* sleep(7);
        yield* later(cpu, 1, () => cpu.ipc.detach('a'));
        log(yield* cpu.messageQ.put(queueId, message));
      },
    });
    expect(timeline).toEqual(['15 E_FAIL']);
    expect(kinds.includes('use-after-put')).toBe(isStale);
  });
});

describe('a name query', () => {
  /** `b` runs `body` at 1 ms with its part of a table, in which `a` has one name. */
  function asking(body, meanwhile?) {
    return runAttached({
      *a(cpu) {
        yield* orThrow(yield* cpu.nameServer.create('table')).add('name', 7);
        if (meanwhile) yield* meanwhile(cpu);
      },
      *b(cpu, log) {
        const table = orThrow(yield* cpu.nameServer.create('table'));
        yield* sleep(1);
        yield* body(cpu, function* (options?) {
          log(yield* refusal(() => table.get('name', options)));
        });
      },
    });
  }
  const turnDeaf = (cpu) => cpu.notify.disable('b');

  test('it is answered, if a task with no lock held asks', () => {
    const { log } = asking(function* (cpu, get) {
      yield* get();
      yield* (yield* cpu.create(() => cpu.swi('swi', () => get()))).post();
      const key = yield* cpu.disable('task');
      yield* get();
      yield* cpu.restore('task', key);
    });
    expect(log).toEqual([7, 'A_badContext', 'A_pendTaskDisabled']);
  });

  test('it times out if the remote does not answer', () => {
    expect(asking((_, get) => get({ timeout: 3 }), turnDeaf).timeline).toEqual(['4 E_TIMEOUT']);
  });

  test('a detach ends it, and the one that waits for its turn', () => {
    const { timeline } = asking(function* (cpu, get) {
      for (const name of ['first', 'second']) yield* later(cpu, 1, get, name);
      yield* sleep(5);
      yield* cpu.ipc.detach('a');
    }, turnDeaf);
    expect(timeline).toEqual(['6 E_NOTFOUND', '6 E_NOTFOUND']);
  });

  test('a remote that has detached is not asked', () => {
    const { log } = runAttached({
      *a(cpu, log) {
        for (let i = 0; i < 2; i++) {
          yield* sleep(2);
          log(yield* cpu.messageQ.open('inbox'));
        }
      },
      *b(cpu) {
        yield* cpu.messageQ.create('inbox');
        yield* cpu.messageQ.open('none');
        yield* sleep(3);
        yield* cpu.ipc.detach('a');
      },
    });
    expect(log).toEqual([0x1_0080, 'E_NOTFOUND']);
  });
});

describe('HeapMultiBufMP', () => {
  const bucketEntries = [
    { blockSize: 512, numBlocks: 1 },
    { blockSize: 100, numBlocks: 1 },
    { blockSize: 128, numBlocks: 1 },
  ];

  test('it allocates from the smallest bucket that will do, and never borrows', () => {
    const { log } = runAttached(
      {
        a: (cpu) => cpu.heapMultiBufMP.create({ name: 'heap', bucketEntries }),
        *b(cpu, log) {
          const heap = yield* opened(cpu.heapMultiBufMP, 'heap');
          const blocks = [yield* heap.alloc(8), yield* heap.alloc(128), yield* heap.alloc(129)];
          log(blocks.map(({ address }) => address - blocks[0].address));
          yield* heap.free(blocks[2]);
          log([yield* heap.alloc(8), yield* heap.alloc(513), yield* heap.getStats()]);
          yield* heap.free(blocks[0]);
          log([
            (yield* heap.alloc(8)).address === blocks[0].address,
            yield* heap.getExtendedStats(),
          ]);
        },
      },
      { system: { ipc: { trackAllocs: true } } },
    );
    expect(log).toMatchObject([
      [0, 128, 256],
      ['E_noBlocksLeft', 'E_size', { totalSize: 768, totalFreeSize: 512, largestFreeSize: 512 }],
      [
        true,
        {
          numBuckets: 2,
          blockSize: [128, 512],
          numAllocatedBlocks: [2, 0],
          maxAllocatedBlocks: [2, 1],
        },
      ],
    ]);
  });

  test('an exact one refuses other sizes, and each bad free is noticed', () => {
    const { log, kinds } = runAttached({
      *a(cpu, log) {
        const heap = yield* cpu.heapMultiBufMP.create({ bucketEntries, exact: true });
        const block = yield* heap.alloc(128);
        log(yield* heap.alloc(100));
        for (const [offset, size] of [
          [0, 0],
          [768, 128],
          [0, 512],
        ])
          log(yield* refusal(() => heap.free(block.address + offset, size)));
        yield* heap.free(block.address + 128, 128);
        for (let i = 0; i < 2; i++) yield* heap.free(block);
      },
    });
    expect(log).toEqual(['E_exactFail', 'A_nullArgument', 'A_addrNotFound', 'A_sizeNotFound']);
    expect(kinds).toEqual(expect.arrayContaining(['double-free', 'foreign-free']));
  });
});

describe('ListMP', () => {
  /** Runs `body` with an empty list and three elements. What it logs shows an element by its index. */
  function withList(body) {
    return runAttached({
      *a(cpu, log) {
        const list = orThrow(yield* cpu.listMP.create());
        const blocks = [];
        for (let i = 0; i < 3; i++) blocks.push(yield* cpu.sharedRegion.getHeap(0).alloc(16));
        const shown = (value) =>
          typeof value === 'number' ? blocks.findIndex((each) => each.address === value) : value;
        yield* body(list, blocks, (...values) => log(values.map(shown)));
      },
    }).log;
  }

  test('elements go in and come out at either end, or in the middle', () => {
    const log = withList(function* (list, [x, y, z], log) {
      log(yield* list.empty(), yield* list.getHead(), yield* list.next());
      log(yield* list.putTail(y), yield* list.putHead(x), yield* list.insert(z, y));
      log(yield* list.next(), yield* list.next(x), yield* list.next(y), yield* list.prev());
      log(yield* list.remove(z), yield* list.getTail(), yield* list.empty(), yield* list.getHead());
    });
    expect(log).toEqual([
      [true, undefined, undefined],
      ['S_SUCCESS', 'S_SUCCESS', 'S_SUCCESS'],
      [0, 2, undefined, 1],
      ['S_SUCCESS', 1, false, 0],
    ]);
  });

  test('what would corrupt it is refused', () => {
    const log = withList(function* (list, [x, y, z], log) {
      const tryEach = function* (attempts) {
        for (const attempt of attempts) log(yield* refusal(attempt));
      };
      yield* list.putTail(x);
      yield* tryEach([() => list.putTail(x), () => list.insert(y, z), () => list.remove(y)]);
      yield* x.write(0, 3);
      yield* tryEach([
        () => list.putHead(y),
        () => list.getHead(),
        () => list.remove(x),
        () => list.next(x),
      ]);
    });
    expect(log.flat()).toEqual(Array(7).fill('A_unchecked'));
  });
});

describe("a MessageQ's synchronizer", () => {
  test('a semaphore counts the puts, and the reader waits on it', () => {
    const { timeline } = runAttached(
      {
        *a(cpu, log, synchronizer) {
          yield* pool(cpu);
          const queue = yield* cpu.messageQ.create('inbox', { synchronizer });
          yield* later(cpu, 1, function* () {
            for (const priority of ['NORMAL', 'HIGH', 'URGENT'])
              yield* send(cpu, queue.queueId, { priority });
            yield* sleep(5);
            yield* queue.unblock();
          });
          for (let i = 0; i < 3; i++) log((yield* queue.get()).priority);
          log(yield* queue.get(2));
          log(yield* queue.get());
        },
      },
      { declare: ({ a }) => a.semaphore('arrived') },
    );
    expect(timeline).toEqual(['1 URGENT', '1 HIGH', '1 NORMAL', '3 E_TIMEOUT', '6 E_UNBLOCKED']);
  });

  test.each(['swi', 'event'])('with a %s, get never waits', (kind) => {
    const shared: any = {};
    const drain = function* (log) {
      log([(yield* shared.queue.get()).msgId, yield* shared.queue.get()]);
    };
    const { log } = runAttached(
      {
        *a(cpu, log, { swi, event }) {
          yield* pool(cpu);
          const synchronizer = kind === 'swi' ? swi : { event, eventId: 4 };
          shared.queue = yield* cpu.messageQ.create('inbox', { synchronizer });
          log(yield* refusal(() => shared.queue.unblock()));
          if (kind === 'event' && (yield* event.pend(0, 4)) === 4) yield* drain(log);
        },
        *b(cpu) {
          yield* pool(cpu);
          yield* sleep(1);
          yield* send(cpu, yield* opened(cpu.messageQ, 'inbox'), { msgId: 7 });
        },
      },
      {
        declare: ({ a }, log) => ({
          swi: a.swi('reader', () => drain(log)),
          event: a.event('news'),
        }),
      },
    );
    expect(log).toEqual(['A_invalidUnblock', [7, 'E_TIMEOUT']]);
  });
});

test('a line whose interrupt has been turned on inside a disable still counts its keys', () => {
  const { log } = runAttached({
    *a({ notify }, log) {
      const outer = yield* notify.disable('b');
      yield* notify.registerEvent('b', 7, () => log('event'));
      const inner = yield* notify.disable('b');
      yield* sleep(2);
      log(yield* refusal(() => notify.restore('b', outer)));
      for (const key of [inner, outer]) yield* notify.restore('b', key);
    },
    *b({ notify }) {
      yield* sleep(1);
      yield* notify.sendEvent('a', 7);
    },
  });
  expect(log).toEqual(['event', 'A_outOfOrderNesting']);
});

describe("the tests above take every transition that needs no worker's death", () => {
  test.each(Object.entries(machines))('of %s', (_, machine) => {
    expect(taken.missed(machine)).toEqual(ONLY_ON_WORKERS[machine.id] ?? []);
  });
});
