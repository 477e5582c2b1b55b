// Plain JavaScript with no Node built-in, because worker threads and Web Workers load it as it is.
import { defineSystem, orThrow, sleep } from 'procsync';
import { hwiFrom } from 'procsync/live';
import { AbandonedError, onDeath } from 'procsync/workers';
import { EMPTY } from 'rxjs';

export function same(actual, expected, what) {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(value));
  if (got !== wanted) throw new Error(`Expected ${wanted} as ${what}, not ${got}.`);
}

export function* found(open) {
  for (;;) {
    const outcome = yield* open();
    if (outcome !== 'E_NOTFOUND') return orThrow(outcome);
    yield* sleep(1);
  }
}

export function* until(variable, value) {
  while ((yield* variable.read()) !== value) yield* sleep(1);
}

function* thrownBy(call) {
  try {
    yield* call();
  } catch (error) {
    return error instanceof AbandonedError ? error.processor : String(error);
  }
}

/** Ends the calling worker on the spot. */
function die() {
  if (globalThis.process) process.exit(7);
  close();
}

const MORTAL = { procSync: 'ALL', findings: { 'worker-died': 'note' } };

/** Processors `a` and `b`, each with one task that starts IPC and then runs its body. */
function pair(options, declare) {
  return defineSystem({ name: 'pair', procSync: 'ALL', ...options }, (system) => {
    const [a, b] = ['a', 'b'].map((name) => system.processor(name));
    const bodies = declare({ system, a, b, stage: system.shared('stage', 0) });
    for (const processor of [a, b]) {
      processor.task('main', function* () {
        yield* processor.ipc.start();
        yield* bodies[processor.name]();
      });
    }
  });
}

/** Three processors attach, pass a message round, detach and stop. */
export const handshake = ({ procSync }) =>
  defineSystem({ name: 'handshake', procSync }, (system) => {
    const cores = ['a', 'b', 'c'].map((name) => system.processor(name));
    const turn = system.shared('turn', 0);
    const arrived = cores.map((core) => system.shared(`${core.name} has it`, false));
    cores.forEach((core, id) =>
      core.task('main', function* () {
        const others = cores.filter((other) => other !== core);
        if (procSync === 'NONE') yield* until(turn, id);
        same(yield* core.ipc.start(), 'S_SUCCESS', 'the start');
        for (const other of procSync === 'ALL' ? [] : others) {
          while ((yield* core.ipc.attach(other)) === 'E_NOTREADY') yield* sleep(1);
        }
        if (procSync === 'NONE') yield* turn.write(id + 1);
        for (const other of others) same(yield* core.ipc.isAttached(other), true, 'isAttached');

        yield* core.messageQ.registerHeap(core.sharedRegion.getHeap(0), 0);
        const inbox = orThrow(yield* core.messageQ.create(core.name));
        const next = yield* found(() => core.messageQ.open(cores[(id + 1) % 3].name));
        const message = orThrow(yield* core.messageQ.alloc(0, 64));
        yield* message.write(0, 100 + id);
        yield* core.messageQ.put(next, message);
        const received = orThrow(yield* inbox.get());
        same(yield* received.read(0), 100 + ((id + 2) % 3), 'the message');
        yield* core.messageQ.free(received);
        yield* arrived[id].write(true);
        for (const each of arrived) yield* until(each, true);

        if (procSync !== 'PAIR') return;
        for (const other of others.toReversed()) {
          while ((yield* core.ipc.detach(other)) === 'E_NOTREADY') yield* sleep(1);
          same(yield* core.ipc.isAttached(other), false, 'isAttached after the detach');
        }
      }),
    );
  });

export const increments = ({ remoteProtect, count = 2000 }) =>
  pair({ ipc: { numCustom2Locks: 1 } }, ({ system, a, b, stage }) => {
    const total = system.shared('total', 0);
    function* add(gate) {
      for (let i = 0; i < count; i++) {
        yield* gate.hold(function* () {
          yield* total.write((yield* total.read()) + 1);
        });
      }
    }
    return {
      *a() {
        const gate = orThrow(yield* a.gateMP.create({ name: 'gate', remoteProtect }));
        while ((yield* stage.read()) === 0);
        yield* add(gate);
        yield* until(stage, 2);
        same(yield* total.read(), 2 * count, 'the total');
      },
      *b() {
        const gate = yield* found(() => b.gateMP.open('gate'));
        yield* stage.write(1);
        yield* add(gate);
        yield* stage.write(2);
      },
    };
  });

export const notifications = ({ count = 200 }) =>
  pair({}, ({ a, b, stage }) => {
    const all = b.semaphore('all');
    return {
      *a() {
        yield* until(stage, 1);
        for (let i = 0; i < count; i++) {
          same(yield* a.notify.sendEvent(b, 10, i), 'S_SUCCESS', 'the send');
        }
      },
      *b() {
        let next = 0;
        yield* b.notify.registerEvent(a, 10, function* (payload) {
          same(payload, next++, 'the payload');
          if (next === count) yield* all.post();
        });
        yield* stage.write(1);
        yield* all.pend();
      },
    };
  });

/** `b` changes a frame in place, and `a` sees that through the view that it took before the put. */
export const noCopy = ({ module }) =>
  pair({}, ({ a, b, stage }) => ({
    *a() {
      const shape =
        module === 'heapBufMP' ? { blockSize: 65_536, numBlocks: 2 } : { sharedBufSize: 200_000 };
      const heap = orThrow(yield* a[module].create({ name: 'frames', ...shape }));
      yield* a.messageQ.registerHeap(heap, 0);
      const frame = orThrow(yield* a.messageQ.alloc(0, 65_536));
      const pixels = (yield* frame.bytes()).fill(1);
      yield* a.messageQ.put(yield* found(() => a.messageQ.open('filter')), frame);
      yield* until(stage, 1);
      same([...new Set(pixels)], [2], 'the pixels');
      same(yield* heap.getBlocks(), [], 'the blocks');
    },
    *b() {
      yield* b.messageQ.registerHeap(yield* found(() => b[module].open('frames')), 0);
      const frame = orThrow(yield* orThrow(yield* b.messageQ.create('filter')).get());
      const pixels = yield* frame.bytes();
      pixels.forEach((pixel, i) => (pixels[i] = 2 * pixel));
      yield* b.messageQ.free(frame);
      yield* stage.write(1);
    },
  }));

export const variables = () =>
  pair({}, ({ system, stage }) => {
    const values = [0.1, -0, NaN, 2 ** 53, 'naïve ☃', true, null, undefined, { list: [1, 'two'] }];
    const cell = system.shared('cell', 'initial');
    const twins = system.shared('twins', [0, 0]);
    return {
      *a() {
        for (const [i, value] of values.entries()) {
          yield* cell.write(value);
          yield* stage.write(2 * i + 1);
          yield* until(stage, 2 * i + 2);
        }
        for (let i = 1; i <= 3000; i++) yield* twins.write([i, i]);
      },
      *b() {
        for (const [i, value] of values.entries()) {
          yield* until(stage, 2 * i + 1);
          const read = yield* cell.read();
          if (typeof value === 'object') same(read, value, 'the value');
          else same(Object.is(read, value), true, `whether ${value} arrived`);
          yield* stage.write(2 * i + 2);
        }
        for (let [x, y] = [0, 0]; x < 3000; [x, y] = yield* twins.read()) same(x, y, 'a twin');
      },
    };
  });

export const release = () =>
  defineSystem({ name: 'release' }, (system) => {
    const host = system.processor('host');
    const dsp = system.processor('dsp', { boot: 'held' });
    const isLoaded = system.shared('isLoaded', false);
    host.task('loader', function* () {
      yield* sleep('30ms');
      yield* isLoaded.write(true);
      yield* dsp.release();
    });
    dsp.task('main', function* () {
      same(yield* isLoaded.read(), true, 'isLoaded');
    });
  });

export const endings = ({ ending }) =>
  pair({}, ({ a, stage }) => ({
    *a() {
      if (ending === 'blocked') yield* orThrow(yield* a.messageQ.create('silent')).get();
      if (ending === 'polling') while ((yield* stage.read()) === 0);
      if (ending === 'endless' || ending === 'throws') for (;;) yield* sleep('5ms');
    },
    *b() {
      if (ending === 'throws') throw new RangeError('out of range');
      if (ending === 'unshareable') yield* stage.write(new Map());
      if (ending === 'exits') die();
      if (ending === 'neverYields') for (;;);
    },
  }));

/** `b` is inside a gate, with two blocks and a message that it has yet to get, when it dies. */
export const abandonedGate = ({ remoteProtect = 'SYSTEM', isCaught = true, isKilled = false }) =>
  pair(MORTAL, ({ a, b, stage }) => ({
    *a() {
      const gate = orThrow(yield* a.gateMP.create({ name: 'gate', remoteProtect }));
      const heap = orThrow(yield* a.heapBufMP.create({ name: 'h', blockSize: 128, numBlocks: 4 }));
      yield* a.messageQ.registerHeap(heap, 0);
      const toB = yield* found(() => a.messageQ.open('b'));
      yield* a.messageQ.put(toB, orThrow(yield* a.messageQ.alloc(0, 64)));
      yield* stage.write(1);
      if (!isCaught) yield* gate.enter();
      same(yield* thrownBy(() => gate.enter()), 'b', 'who died');

      same(yield* gate.getHolder(), 'b', 'the holder');
      same(yield* gate.recover('b'), true, 'the recovery');
      yield* gate.leave(yield* gate.enter());
      const blocks = (yield* heap.getBlocks()).map(({ holder, use }) => `${holder} ${use}`);
      same(blocks, ['b held', 'b held', 'b queued'], 'the blocks');
      same(yield* heap.reclaim('b'), 3, 'the number reclaimed');
      const message = orThrow(yield* a.messageQ.alloc(0, 64));
      same(yield* a.messageQ.put(toB, message), 'E_FAIL', 'a put to the dead');
      yield* a.messageQ.free(message);
      same(yield* heap.getBlocks(), [], 'the blocks');
    },
    *b() {
      const heap = yield* found(() => b.heapBufMP.open('h'));
      yield* (yield* found(() => b.gateMP.open('gate'))).enter();
      yield* heap.alloc(8);
      yield* heap.alloc(8);
      yield* b.messageQ.create('b');
      yield* until(stage, 1);
      yield* sleep('10ms');
      if (!isKilled) die();
      for (;;) yield* sleep('1s');
    },
  }));

/** `b` dies inside the gate of a heap, from which `a` then allocates. */
export const abandonedHeap = ({ remoteProtect }) =>
  pair(MORTAL, ({ a, b, stage }) => ({
    *a() {
      const gate = orThrow(yield* a.gateMP.create({ name: 'gate', remoteProtect }));
      const heap = orThrow(yield* a.heapBufMP.create({ blockSize: 128, numBlocks: 1, gate }));
      yield* until(stage, 1);
      yield* heap.free(orThrow(yield* heap.alloc(8)));
      same(yield* gate.getHolder(), undefined, 'the holder');
    },
    *b() {
      yield* (yield* found(() => b.gateMP.open('gate'))).enter();
      yield* stage.write(1);
      die();
    },
  }));

/** `b` stops answering, and dies while `a` waits for it. */
export const deadPeer = ({ wait }) =>
  pair(MORTAL, ({ a, b, stage }) => ({
    *a() {
      yield* until(stage, 1);
      if (wait === 'name') return same(yield* a.messageQ.open('b'), 'E_NOTFOUND', 'the open');
      while ((yield* a.notify.sendEvent(b, 10, 0)) === 'S_SUCCESS');
    },
    *b() {
      yield* b.notify.registerEvent(a, 10, () => {});
      yield* stage.write(1);
      for (const end = performance.now() + 100; performance.now() < end;);
      die();
    },
  }));

export const deadAtBoot = ({ procSync }) =>
  defineSystem({ name: 'boot', ...MORTAL, procSync }, (system) => {
    const [a, b] = ['a', 'b'].map((name) => system.processor(name));
    a.task('main', function* () {
      function* boot() {
        yield* a.ipc.start();
        while ((yield* a.ipc.attach(b)) === 'E_NOTREADY') yield* sleep(1);
      }
      same(yield* thrownBy(boot), 'b', 'who died');
    });
    b.task('main', function* () {
      yield* sleep('10ms');
      die();
    });
  });

export const dualCore = () =>
  pair(MORTAL, ({ a, b, stage }) => {
    const [ours, theirs] = [a, b].map((core) => core.gateDualCore('gate'));
    return {
      *a() {
        yield* until(stage, 1);
        same(yield* thrownBy(() => ours.enter()), 'b', 'who died');
      },
      *b() {
        yield* theirs.enter();
        yield* stage.write(1);
        die();
      },
    };
  });

/** `b` dies once `a` has come to their barrier. */
export const deadAtBarrier = () =>
  pair(MORTAL, ({ a, b, stage }) => {
    const [ours] = [a, b].map((core) => core.gateDualCore('gate'));
    let isAtBarrier = false;
    ours.state$.subscribe(({ state }) => (isAtBarrier = state === 'atBarrier'));
    function* tellOnceAtBarrier() {
      while (!isAtBarrier) yield* sleep(5);
      yield* stage.write(1);
    }
    return {
      *a() {
        yield* a.create(() => a.task('tell', { priority: 2 }, tellOnceAtBarrier));
        same(yield* thrownBy(() => ours.sync()), 'b', 'who died');
      },
      *b() {
        yield* until(stage, 1);
        die();
      },
    };
  });

/** `a` passes on what `source` emits, and `b` scales it by a parameter. */
export const application = ({ source = EMPTY, results = [] }) =>
  defineSystem({ name: 'application' }, (system) => {
    const factor = system.parameter('factor', 1);
    const [a, b] = ['a', 'b'].map((name) => system.processor(name));
    const [question, answer] = ['question', 'answer'].map((name) => system.shared(name, null));
    const trip = system.span('trip');
    const inputs = a.mailbox('inputs', { capacity: 8 });
    const asked = a.semaphore('asked');
    system.invariant('only what was asked is answered', () => {
      return answer.value === null || asked.getSnapshot().count > 0;
    });
    hwiFrom(a, 'input', { source }, (input) => inputs.post(input, 0));
    a.task('ask', function* () {
      const input = yield* inputs.pend();
      yield* asked.post();
      yield* trip.begin();
      yield* question.write(input);
      while ((yield* answer.read()) === null);
      results.push(yield* answer.read());
    });
    b.task('scale', function* () {
      while ((yield* question.read()) === null);
      yield* answer.write(factor * (yield* question.read()));
      yield* trip.end();
    });
  });

export const crash = () =>
  defineSystem({ name: 'crash' }, (system) => {
    const [a, b] = ['a', 'b'].map((name) => system.processor(name));
    const told = a.mailbox('told');
    b.fault({ kind: 'crash', at: '10ms' });
    onDeath(a, 'undertaker', { priority: 2 }, (dead) => told.post(dead));
    a.task('main', function* () {
      same(yield* told.pend(), 'b', 'who died');
    });
  });

export function* expectWhole(heap, numBlocks) {
  same(yield* heap.getBlocks(), [], `the blocks of ${heap.id}`);
  const { totalSize, largestFreeSize } = yield* heap.getStats();
  if (numBlocks === undefined) return same(largestFreeSize, totalSize, 'the largest free range');
  const addresses = new Set();
  for (let i = 0; i < numBlocks; i++) addresses.add(orThrow(yield* heap.alloc(8)).address);
  same(addresses.size, numBlocks, 'the number of distinct blocks');
  same(yield* heap.alloc(8), 'E_noBlocksLeft', 'one more block');
}

/**
 * `b` allocates, puts and frees, and dies just before its write number `writes` to shared memory,
 * which as a rule is in the middle of a library call. It ends in good health if it makes fewer.
 */
export const diesAtWrite = ({ writes }) =>
  pair(MORTAL, ({ system, a, b }) => {
    let left = Infinity;
    system.events$.subscribe((event) => {
      if (event.type === 'access' && event.mode === 'write' && --left === 0) die();
    });
    const isDead = a.semaphore('isDead');
    onDeath(a, 'undertaker', {}, () => isDead.post());
    return {
      *a() {
        const heap = orThrow(yield* a.heapMemMP.create({ name: 'h', sharedBufSize: 4096 }));
        yield* a.messageQ.registerHeap(heap, 0);
        const inbox = orThrow(yield* a.messageQ.create('a'));
        yield* isDead.pend();
        for (let n = 0, message; (message = yield* inbox.get(0)) !== 'E_TIMEOUT'; n++) {
          same(message.msgId, n, 'the next message');
          yield* a.messageQ.free(message);
        }
        yield* heap.reclaim('b');
        yield* expectWhole(heap);
      },
      *b() {
        const heap = yield* found(() => b.heapMemMP.open('h'));
        yield* b.messageQ.registerHeap(heap, 0);
        const toA = yield* found(() => b.messageQ.open('a'));
        const blocks = [yield* heap.alloc(128), yield* heap.alloc(128)];
        left = writes;
        for (const [msgId, block] of blocks.entries()) {
          const message = orThrow(yield* b.messageQ.alloc(0, 200));
          yield* b.messageQ.put(toA, Object.assign(message, { msgId }));
          yield* heap.free(block);
        }
        if (globalThis.process) process.exit(0);
      },
    };
  });
